/* The state on a boundary face, and the flux through it. All lanes of a call are of one kind. */
#pragma once

#include "kernels/physics/face.h"
#include "kernels/physics/open_boundary.h"

typedef struct {
    BoundaryKind kind;
    Vec3 area, normal;
    real size, distance;
    Primitive inner, state;
} Boundary;

POINTWISE Primitive closed_state(BoundaryKind kind, Primitive inner, Primitive given, Vec3 normal)
{
    Primitive q = inner;
    q.velocity = with_normal_part(is_no_slip(kind) ? given.velocity : inner.velocity, normal, splat(0));
    if (kind == BOUNDARY_ISOTHERMAL_WALL) {
        q.sound = given.sound;
        q.density = inner.density * square(inner.sound / given.sound);
    }
    return q;
}

POINTWISE Primitive boundary_state(const Physics *physics, BoundaryKind kind, Primitive inner, Primitive given,
                                   Vec3 normal)
{
    switch (kind) {
    case BOUNDARY_FARFIELD:
        return farfield_state(physics, inner, given, normal);
    case BOUNDARY_INFLOW:
        return inflow_state(physics, inner, given, normal);
    case BOUNDARY_OUTFLOW:
        return inner;
    case BOUNDARY_PRESSURE_OUTFLOW:
        return pressure_outflow_state(physics, inner, given, normal);
    default:
        return closed_state(kind, inner, given, normal);
    }
}

POINTWISE Boundary load_boundary(const Physics *physics, BoundaryKind kind, Rows face, Rows cell)
{
    Boundary b;
    Quad geometry = load_quad(face, 0);
    b.kind = kind;
    b.area = vec3(geometry.a, geometry.b, geometry.c);
    b.distance = geometry.d;
    b.size = root(dot(b.area, b.area));
    b.normal = times(1 / b.size, b.area);
    b.inner = load_primitive(cell, 0);
    b.state = boundary_state(physics, kind, b.inner, load_primitive(face, AT_GIVEN), b.normal);
    return b;
}

/* For the gradient: the change from the cell to its image, twice as far as the boundary. */
POINTWISE Change boundary_change(Boundary b)
{
    Change half = change_between(b.inner, b.state);
    Change change = {2 * half.density, times(splat(2), half.velocity), 2 * half.pressure};
    return change;
}

/* What an interior face between the cell and its mirror image would have. No mass crosses such a face. */
POINTWISE real wall_pressure(const Physics *physics, Diffusion diffusion, Boundary b, Rows gradient)
{
    if (diffusion == DIFFUSE_NOTHING)
        return b.inner.pressure;
    Gradients g = load_gradients(gradient);
    real speed = dot(b.inner.velocity, b.normal);
    real slope = 2 * b.distance * dot(change_along(g, b.normal).velocity, b.normal);
    Primitive left = b.inner, right = b.inner;
    speed = limited(speed, 0.5f, slope, -2 * speed);
    left.velocity = times(speed, b.normal);
    right.velocity = times(-speed, b.normal);
    return b.inner.pressure + pressure_weight(physics, diffusion, g.sensor) *
                                  ausm_pressure(physics, ausm_face(physics, left, right, b.area));
}

POINTWISE Amounts boundary_viscous_flux(const Physics *physics, Boundary b, Rows gradient)
{
    Vec3 jump = minus(b.state.velocity, b.inner.velocity);
    real reach = 1 / (b.distance * b.size);
    if (is_no_slip(b.kind)) {
        /* Along the wall the velocity is fixed, so only its normal derivative is left. */
        Strain none = {zero3(), splat(0)};
        real viscosity = mean(b.inner.viscosity, viscosity_at(physics, b.state.sound));
        real heating = (enthalpy(physics, b.state) - enthalpy(physics, b.inner)) * b.size / b.distance;
        return viscous_flux(physics, viscosity, b.state.velocity, corrected(none, times(reach, jump), b.area), heating,
                            b.area);
    }
    Gradients g = load_gradients(gradient);
    if (is_closed(b.kind)) {
        /* By symmetry there is no shear and no heat flux, only a normal stress. */
        Vec3 missed = minus(jump, times(b.distance, change_along(g, b.normal).velocity));
        Vec3 force =
            viscous_force(b.inner.viscosity, corrected(strain_on(g, b.area), times(reach, missed), b.area), b.area);
        return amounts(splat(0), times(dot(force, b.normal), b.normal), splat(0));
    }
    real heating = enthalpy_change(physics, b.inner.density, enthalpy(physics, b.inner), dot(g.density, b.area),
                                   dot(g.pressure, b.area));
    return viscous_flux(physics, b.inner.viscosity, b.state.velocity, strain_on(g, b.area), heating, b.area);
}

POINTWISE Flux boundary_flux(const Physics *physics, Variant variant, Boundary b, Rows gradient)
{
    Flux flux = {euler_flux(physics, b.state, b.area), magnitude(dot(b.state.velocity, b.area))};
    if (is_closed(b.kind)) {
        flux.out = amounts(splat(0), times(wall_pressure(physics, variant.diffusion, b, gradient), b.area), splat(0));
        flux.passage = magnitude(dot(b.inner.velocity, b.area));
    } else {
        /* A boundary that drives the flow may be far faster than the cell: the time step must allow for it. */
        flux.passage = greatest(flux.passage, magnitude(dot(b.inner.velocity, b.area))) +
                       greatest(b.state.sound - b.inner.sound, splat(0)) * b.size;
    }
    if (variant.viscous)
        flux.out = add_weighted(flux.out, splat(-1), boundary_viscous_flux(physics, b, gradient));
    return flux;
}
