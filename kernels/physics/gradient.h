/* Cell gradients, by Green-Gauss with a correction that makes them exact for linear fields, and the shock sensor. */
#pragma once

#include "kernels/physics/gas.h"

typedef struct {
    Vec3 density, u, v, w, pressure;
    real sensor;
    Vec3 nu_tilde;
    real eddy_viscosity; /* dynamic */
} Gradients;

/* A change in the variables that have gradients. */
typedef struct {
    real density;
    Vec3 velocity;
    real pressure, nu_tilde;
} Change;

POINTWISE Change change_between(Primitive from, Primitive to)
{
    Change change = {to.density - from.density, minus(to.velocity, from.velocity), to.pressure - from.pressure,
                     to.nu_tilde - from.nu_tilde};
    return change;
}

POINTWISE Change change_along(Gradients g, Vec3 offset)
{
    Change change = {dot(g.density, offset), vec3(dot(g.u, offset), dot(g.v, offset), dot(g.w, offset)),
                     dot(g.pressure, offset), dot(g.nu_tilde, offset)};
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

/* Near 1 where compression outweighs rotation. */
POINTWISE real shock_sensor(const Physics *physics, Gradients g)
{
    real expansion = divergence(g);
    Vec3 rotation = curl(g);
    return greatest(splat(0),
                    -expansion / root(square(expansion) + dot(rotation, rotation) + physics->reference_rate_squared));
}

typedef struct {
    Vec3 x, y, z;
} Matrix3;

POINTWISE Vec3 transform(Matrix3 rows, real x, real y, real z)
{
    Vec3 v = vec3(x, y, z);
    return vec3(dot(rows.x, v), dot(rows.y, v), dot(rows.z, v));
}

/* `x`, `y` and `z` are the sums over a cell's faces of that part of S times the change across the face. */
POINTWISE Gradients gradients_of(const Physics *physics, const scalar *matrix_planes, Change x, Change y, Change z)
{
    size_t plane = TILE_CELLS;
    Matrix3 m = {load_planes3(matrix_planes, plane), load_planes3(matrix_planes + 3 * plane, plane),
                 load_planes3(matrix_planes + 6 * plane, plane)};
    Gradients g = {
        transform(m, x.density, y.density, z.density),          transform(m, x.velocity.x, y.velocity.x, z.velocity.x),
        transform(m, x.velocity.y, y.velocity.y, z.velocity.y), transform(m, x.velocity.z, y.velocity.z, z.velocity.z),
        transform(m, x.pressure, y.pressure, z.pressure),       splat(0),
        transform(m, x.nu_tilde, y.nu_tilde, z.nu_tilde),       splat(0)};
    g.sensor = shock_sensor(physics, g);
    return g;
}

POINTWISE Gradients load_gradients(Transport transport, Rows rows)
{
    Quad p = load_quad(rows, 0), q = load_quad(rows, 4), r = load_quad(rows, 8), s = load_quad(rows, 12);
    Quad t = {splat(0), splat(0), splat(0), splat(0)};
    if (has_eddies(transport))
        t = load_quad(rows, AT_NU_TILDE_GRADIENT);
    Gradients g = {
        {p.d, q.d, r.d}, first_three(p), first_three(q), first_three(r), first_three(s), s.d, first_three(t), t.d};
    return g;
}

POINTWISE void store_gradients(Transport transport, scalar *first_record, Gradients g)
{
    int width = gradient_width(transport);
    Quad p = joined(g.u, g.density.x), q = joined(g.v, g.density.y), r = joined(g.w, g.density.z);
    Quad s = joined(g.pressure, g.sensor), t = joined(g.nu_tilde, g.eddy_viscosity);
    store_records(first_record, width, p, q);
    store_records(first_record + 8, width, r, s);
    if (has_eddies(transport))
        store_records(first_record + 12, width, s, t);
}
