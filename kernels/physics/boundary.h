/* The state on a boundary face, and the flux through it. All lanes of a call are of one kind. */
#pragma once

#include "kernels/physics/face.h"
#include "kernels/physics/open_boundary.h"
#include "kernels/physics/wall_function.h"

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
    if (is_no_slip(kind))
        q.nu_tilde = splat(0);
    if (is_isothermal(kind)) {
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
    case BOUNDARY_TOTAL_INFLOW:
        return total_inflow_state(physics, inner, given, normal);
    case BOUNDARY_OUTFLOW:
        return inner;
    case BOUNDARY_PRESSURE_OUTFLOW:
        return pressure_outflow_state(physics, inner, given, normal);
    default:
        return closed_state(kind, inner, given, normal);
    }
}

POINTWISE Boundary load_boundary(const Physics *physics, BoundaryKind kind, Rows face, Rows given, Rows cell)
{
    Boundary b;
    Quad geometry = load_quad(face, 0);
    b.kind = kind;
    b.area = vec3(geometry.a, geometry.b, geometry.c);
    b.distance = geometry.d;
    b.size = root(dot(b.area, b.area));
    b.normal = times(1 / b.size, b.area);
    b.inner = load_primitive(cell);
    b.state = boundary_state(physics, kind, b.inner, load_primitive(given), b.normal);
    return b;
}

/* The gas between a wall and its cell's centre. */
POINTWISE real layer_viscosity(const Physics *physics, Boundary b)
{
    return mean(b.inner.viscosity, viscosity_at(physics, b.state.sound));
}

POINTWISE Vec3 slip_velocity(Boundary b)
{
    return with_normal_part(minus(b.inner.velocity, b.state.velocity), b.normal, splat(0));
}

POINTWISE WallLaw wall_law_at(Boundary b, real viscosity)
{
    Vec3 slip = slip_velocity(b);
    return spalding_solve(mean(b.inner.density, b.state.density) * root(dot(slip, slip)) * b.distance / viscosity);
}

/* For the gradient: the change from the cell to its image, twice as far as the boundary. */
POINTWISE Change boundary_change(const Physics *physics, Boundary b)
{
    Change half = change_between(b.inner, b.state);
    if (has_wall_function(b.kind) && !physics->linear_wall_gradient) {
        /* The model then sees the slope of the wall law at the cell, and not the far steeper one of a straight line. */
        WallLaw law = wall_law_at(b, layer_viscosity(physics, b));
        half.velocity = plus(half.velocity, times(1 - law.y_plus / (law.u_plus * law.slope), slip_velocity(b)));
    }
    Change change = {2 * half.density, times(splat(2), half.velocity), 2 * half.pressure, 2 * half.nu_tilde};
    return change;
}

/* What an interior face between the cell and its mirror image would have. No mass crosses such a face. */
POINTWISE real wall_pressure(const Physics *physics, Diffusion diffusion, Boundary b, Rows gradient)
{
    if (diffusion == DIFFUSE_NOTHING)
        return b.inner.pressure;
    Gradients g = load_gradients(INVISCID, gradient);
    real speed = dot(b.inner.velocity, b.normal);
    real slope = 2 * b.distance * dot(change_along(g, b.normal).velocity, b.normal);
    Primitive left = b.inner, right = b.inner;
    speed = limited(diffusion, speed, 0.5f, slope, -2 * speed);
    left.velocity = times(speed, b.normal);
    right.velocity = times(-speed, b.normal);
    return b.inner.pressure + pressure_weight(physics, diffusion, g.sensor) *
                                  ausm_pressure(physics, ausm_face(physics, left, right, b.area));
}

/* Along the wall the velocity is fixed, so only its normal derivative is left. */
OUT_OF_LINE ViscousFlux wall_viscous_flux(const Physics *physics, Boundary b)
{
    Strain none = {zero3(), splat(0)};
    real viscosity = layer_viscosity(physics, b), conductance = b.size / b.distance;
    real excess = enthalpy(physics, b.inner) - enthalpy(physics, b.state), heat = physics->inverse_prandtl * excess;
    Vec3 jump = minus(b.state.velocity, b.inner.velocity);
    ViscousFlux flux = no_viscous_flux();
    if (has_wall_function(b.kind)) {
        WallLaw law = wall_law_at(b, viscosity);
        Vec3 slip = slip_velocity(b);
        real steepening = law.y_plus / law.u_plus - 1;
        jump = minus(jump, times(steepening, slip));
        if (is_isothermal(b.kind))
            heat = thermal_wall_law(physics, law, excess, dot(slip, slip));
        flux.passage = 4 * steepening * viscosity * conductance / b.inner.density;
    }
    flux.force = viscous_force(viscosity, corrected(none, times(1 / (b.distance * b.size), jump), b.area), b.area);
    flux.energy = dot(flux.force, b.state.velocity) - viscosity * conductance * heat;
    flux.turbulence = -SA_INVERSE_SIGMA * viscosity * conductance * b.inner.nu_tilde;
    flux.spreading = SA_CB2 * SA_INVERSE_SIGMA * b.inner.density * conductance * square(b.inner.nu_tilde);
    return flux;
}

POINTWISE ViscousFlux boundary_viscous_flux(const Physics *physics, Transport transport, Boundary b, Rows gradient)
{
    if (transport == INVISCID)
        return no_viscous_flux();
    if (is_no_slip(b.kind))
        return wall_viscous_flux(physics, b);
    Gradients g = load_gradients(transport, gradient);
    Diffusivity diffusivity = diffusivity_of(physics, transport, b.inner.viscosity, g.eddy_viscosity);
    if (!is_closed(b.kind)) {
        real heating = enthalpy_change(physics, 1 / b.inner.density, enthalpy(physics, b.inner), dot(g.density, b.area),
                                       dot(g.pressure, b.area));
        return viscous_flux(diffusivity, b.state.velocity, strain_on(g, b.area), heating, b.area);
    }
    /* By symmetry there is no shear and no heat flux, only a normal stress. */
    Vec3 missed =
        minus(minus(b.state.velocity, b.inner.velocity), times(b.distance, change_along(g, b.normal).velocity));
    Strain strain = corrected(strain_on(g, b.area), times(1 / (b.distance * b.size), missed), b.area);
    ViscousFlux flux = no_viscous_flux();
    flux.force = times(dot(viscous_force(diffusivity.viscosity, strain, b.area), b.normal), b.normal);
    flux.passage = 2 * g.eddy_viscosity * b.size / (b.distance * b.inner.density);
    return flux;
}

/* What is carried is worked out last, so that it holds no registers during the wall function. */
POINTWISE Flux boundary_flux(const Physics *physics, Variant variant, Boundary b, Rows gradient)
{
    real passage = magnitude(dot(b.inner.velocity, b.area));
    real pressure = is_closed(b.kind) ? wall_pressure(physics, variant.diffusion, b, gradient) : splat(0);
    ViscousFlux viscous = boundary_viscous_flux(physics, variant.transport, b, gradient);
    Amounts convected = amounts(splat(0), times(pressure, b.area), splat(0));
    if (!is_closed(b.kind)) {
        convected = euler_flux(physics, b.state, b.area);
        /* A boundary that drives the flow may be far faster than the cell: the time step must allow for it. */
        passage = greatest(passage, magnitude(dot(b.state.velocity, b.area))) +
                  greatest(b.state.sound - b.inner.sound, splat(0)) * b.size;
    }
    Flux flux = less_viscous(variant, convected, passage, viscous);
    flux.passage = passage + viscous.passage; /* a wall function adds to it even without eddies */
    flux.out.turbulence = turbulence_flux(variant.transport, flux.out, b.inner.nu_tilde, b.state.nu_tilde);
    return flux;
}
