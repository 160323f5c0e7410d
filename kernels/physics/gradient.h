/* Cell gradients, by Green-Gauss with a correction that makes them exact for linear fields, and the shock sensor. */
#pragma once

#include "kernels/physics/gas.h"

typedef struct {
    Vec3 density, u, v, w, pressure;
    real sensor;
    Vec3 nu_tilde;
    real eddy_viscosity; /* dynamic */
    Vec3 omega;          /* not stored */
} Gradients;

/* A change in the variables that have gradients. */
typedef struct {
    real density;
    Vec3 velocity;
    real pressure, nu_tilde, omega;
} Change;

POINTWISE Change change_between(Primitive from, Primitive to)
{
    Change change = {to.density - from.density, minus(to.velocity, from.velocity), to.pressure - from.pressure,
                     to.nu_tilde - from.nu_tilde, to.omega - from.omega};
    return change;
}

POINTWISE Change add_change(Change a, real weight, Change b)
{
    Change sum = {a.density + weight * b.density, plus(a.velocity, times(weight, b.velocity)),
                  a.pressure + weight * b.pressure, a.nu_tilde + weight * b.nu_tilde, a.omega + weight * b.omega};
    return sum;
}

POINTWISE Change change_along(Gradients g, Vec3 offset)
{
    Change change = {dot(g.density, offset), vec3(dot(g.u, offset), dot(g.v, offset), dot(g.w, offset)),
                     dot(g.pressure, offset), dot(g.nu_tilde, offset), dot(g.omega, offset)};
    return change;
}

POINTWISE real divergence(Gradients g)
{
    return g.u.x + g.v.y + g.w.z;
}

POINTWISE Vec3 curl(Gradients g)
{
    return vec3(g.w.y - g.v.z, g.u.z - g.w.x, g.v.x - g.u.y);
}

POINTWISE real velocity_gradient_squared(Gradients g)
{
    return dot(g.u, g.u) + dot(g.v, g.v) + dot(g.w, g.w);
}

/* Of the symmetric part of a matrix, given by its rows, after taking `shift` off its diagonal. */
POINTWISE real symmetric_norm_squared(Vec3 x, Vec3 y, Vec3 z, real shift)
{
    return square(x.x - shift) + square(y.y - shift) + square(z.z - shift) +
           0.5f * (square(x.y + y.x) + square(x.z + z.x) + square(y.z + z.y));
}

/* 2 Sij Sij */
POINTWISE real strain_rate_squared(Gradients g)
{
    return 2 * symmetric_norm_squared(g.u, g.v, g.w, splat(0));
}

/* Near 1 where compression outweighs rotation. It is deaf to rates below `faint`. */
POINTWISE real shock_sensor(Gradients g, real faint_squared)
{
    real expansion = divergence(g);
    Vec3 rotation = curl(g);
    return greatest(splat(0), -expansion / root(square(expansion) + dot(rotation, rotation) + faint_squared));
}

typedef struct {
    Vec3 x, y, z;
} Matrix3;

POINTWISE Vec3 transform(Matrix3 rows, real x, real y, real z)
{
    Vec3 v = vec3(x, y, z);
    return vec3(dot(rows.x, v), dot(rows.y, v), dot(rows.z, v));
}

POINTWISE Matrix3 load_matrix(const scalar *planes)
{
    size_t plane = TILE_CELLS;
    Matrix3 m = {load_planes3(planes, plane), load_planes3(planes + 3 * plane, plane),
                 load_planes3(planes + 6 * plane, plane)};
    return m;
}

/* `x`, `y` and `z` are the sums over a cell's faces of that part of S times the change across the face. */
POINTWISE Gradients gradients_of(Matrix3 m, Change x, Change y, Change z)
{
    Gradients g = {transform(m, x.density, y.density, z.density),
                   transform(m, x.velocity.x, y.velocity.x, z.velocity.x),
                   transform(m, x.velocity.y, y.velocity.y, z.velocity.y),
                   transform(m, x.velocity.z, y.velocity.z, z.velocity.z),
                   transform(m, x.pressure, y.pressure, z.pressure),
                   splat(0),
                   transform(m, x.nu_tilde, y.nu_tilde, z.nu_tilde),
                   splat(0),
                   transform(m, x.omega, y.omega, z.omega)};
    return g;
}

POINTWISE Gradients load_gradients(Transport transport, Rows rows)
{
    Quad p = load_quad(rows, 0), q = load_quad(rows, 4), r = load_quad(rows, 8), s = load_quad(rows, 12);
    Quad t = {splat(0), splat(0), splat(0), splat(0)};
    if (has_eddies(transport))
        t = load_quad(rows, AT_NU_TILDE_GRADIENT);
    Gradients g = {
        {p.d, q.d, r.d}, first_three(p), first_three(q), first_three(r), first_three(s), s.d, first_three(t), t.d,
        zero3()};
    return g;
}

POINTWISE Quad stored_form(const Physics *physics, Vec3 v, real fourth)
{
    if (SCALAR_BITS == 64 && physics->rounds_gradients)
        return joined(vec3(as_single(v.x), as_single(v.y), as_single(v.z)), as_single(fourth));
    return joined(v, fourth);
}

POINTWISE void store_gradients(const Physics *physics, Transport transport, scalar *first_record, Gradients g)
{
    int width = gradient_width(transport);
    store_records(first_record, width, stored_form(physics, g.u, g.density.x), stored_form(physics, g.v, g.density.y));
    Quad pressure = stored_form(physics, g.pressure, g.sensor);
    store_records(first_record + 8, width, stored_form(physics, g.w, g.density.z), pressure);
    if (has_eddies(transport))
        store_records(first_record + 12, width, pressure, stored_form(physics, g.nu_tilde, g.eddy_viscosity));
}
