/* The state on a boundary face, and the flux through it. All lanes of a call are of one kind. */
#pragma once

#include "kernels/physics/face.h"
#include "kernels/physics/open_boundary.h"
#include "kernels/physics/wall_model.h"

typedef struct {
    BoundaryKind kind;
    Vec3 area, normal;
    real size, distance;
    Primitive inner, state;
    Rows record; /* the face's */
} Boundary;

typedef struct {
    Vec3 twist; /* of a moving wall: how its normal velocity would change along it, if the normal stayed as it is */
    real sweep; /* see Fields.face_sweep */
} BoundaryMotion;

POINTWISE BoundaryMotion motion_of(const Physics *physics, Rows face)
{
    BoundaryMotion motion = {zero3(), splat(0)};
    if (physics->boundary_width > AT_MOTION) {
        Quad stored = load_quad(face, AT_MOTION);
        motion.twist = first_three(stored);
        motion.sweep = stored.d;
    }
    return motion;
}

POINTWISE Primitive closed_state(BoundaryKind kind, Primitive inner, Primitive given, Vec3 normal, real face_speed)
{
    Primitive q = inner;
    q.velocity = with_normal_part(is_no_slip(kind) ? given.velocity : inner.velocity, normal, face_speed);
    if (is_no_slip(kind))
        q.nu_tilde = splat(0);
    if (is_isothermal(kind)) {
        q.sound = given.sound;
        q.density = inner.density * square(inner.sound / given.sound);
    }
    return q;
}

POINTWISE Primitive boundary_state(const Physics *physics, BoundaryKind kind, Primitive inner, Primitive given,
                                   Vec3 normal, real face_speed)
{
    switch (kind) {
    case BOUNDARY_FARFIELD:
        return farfield_state(physics, inner, given, normal, face_speed);
    case BOUNDARY_INFLOW:
        return inflow_state(physics, inner, given, normal);
    case BOUNDARY_TOTAL_INFLOW:
        return total_inflow_state(physics, inner, given, normal);
    case BOUNDARY_MASS_INFLOW:
    case BOUNDARY_TOTAL_MASS_INFLOW:
        return mass_inflow_state(physics, inner, given, kind == BOUNDARY_TOTAL_MASS_INFLOW);
    case BOUNDARY_OUTFLOW:
        return inner;
    case BOUNDARY_PRESSURE_OUTFLOW:
        return pressure_outflow_state(physics, inner, given, normal);
    default:
        return closed_state(kind, inner, given, normal, face_speed);
    }
}

POINTWISE Primitive state_on(const Physics *physics, Transport transport, Boundary b, Rows given)
{
    Primitive q = boundary_state(physics, b.kind, b.inner, load_primitive(given), b.normal,
                                 physics->rotating ? motion_of(physics, b.record).sweep / b.size : splat(0));
    if (transport == TWO_EQUATIONS && is_no_slip(b.kind)) {
        bool resolved = !has_wall_function(b.kind) && !has_wall_model(b.kind);
        q.nu_tilde = resolved ? splat(0) : b.inner.nu_tilde;
        q.omega = resolved ? sst_wall_omega(b.inner.viscosity / b.inner.density, b.distance) : b.inner.omega;
    }
    return q;
}

POINTWISE Boundary load_boundary(const Physics *physics, Transport transport, BoundaryKind kind, Rows face, Rows given,
                                 Rows cell)
{
    Boundary b;
    Quad geometry = load_quad(face, 0);
    b.kind = kind;
    b.area = vec3(geometry.a, geometry.b, geometry.c);
    b.distance = geometry.d;
    b.size = root(dot(b.area, b.area));
    b.normal = times(1 / b.size, b.area);
    b.record = face;
    b.inner = load_cell(physics, transport, cell);
    b.state = state_on(physics, transport, b, given);
    return b;
}

/* The gas between a wall and its cell's centre. */
POINTWISE real layer_viscosity(const Physics *physics, Boundary b)
{
    return mean(b.inner.viscosity, viscosity_at(physics, b.state.sound));
}

/* To the wall, from where the cell's centre would be carried if the gas turned with it. */
POINTWISE Vec3 wall_jump(const Physics *physics, Boundary b)
{
    return plus(minus(b.state.velocity, b.inner.velocity), times(b.distance, motion_of(physics, b.record).twist));
}

POINTWISE Vec3 slip_velocity(const Physics *physics, Boundary b)
{
    return with_normal_part(times(splat(-1), wall_jump(physics, b)), b.normal, splat(0));
}

POINTWISE WallLaw wall_law_at(const Physics *physics, Boundary b, real viscosity)
{
    Vec3 slip = slip_velocity(physics, b);
    return spalding_solve(mean(b.inner.density, b.state.density) * root(dot(slip, slip)) * b.distance / viscosity);
}

/* For the gradient: the change from the cell to its image, twice as far as the boundary. */
POINTWISE Change boundary_change(const Physics *physics, Boundary b)
{
    Change half = change_between(b.inner, b.state);
    if (has_wall_function(b.kind) && !physics->linear_wall_gradient) {
        /* The model then sees the slope of the wall law at the cell, and not the far steeper one of a straight line. */
        WallLaw law = wall_law_at(physics, b, layer_viscosity(physics, b));
        half.velocity =
            plus(half.velocity, times(1 - law.y_plus / (law.u_plus * law.slope), slip_velocity(physics, b)));
    }
    if (has_wall_model(b.kind)) {
        ModelledWall wall = load_modelled_wall(b.record);
        half.velocity =
            minus(plus(half.velocity, slip_velocity(physics, b)), times(b.distance * wall.fluidity, wall.stress));
    }
    Change change = {2 * half.density, times(splat(2), half.velocity), 2 * half.pressure, 2 * half.nu_tilde,
                     2 * half.omega};
    return change;
}

/* What an interior face between the cell and its mirror image would have. No mass crosses such a face. */
POINTWISE real wall_pressure(const Physics *physics, Diffusion diffusion, Boundary b, Rows gradient)
{
    if (diffusion == DIFFUSE_NOTHING)
        return b.inner.pressure;
    Gradients g = load_gradients(INVISCID, gradient);
    real speed = dot(b.inner.velocity, b.normal);
    if (is_turning(physics, diffusion))
        speed -= dot(b.state.velocity, b.normal);
    real slope = 2 * b.distance * dot(change_along(g, b.normal).velocity, b.normal);
    Primitive left = b.inner, right = b.inner;
    speed = limited(diffusion, speed, 0.5f, slope, -2 * speed);
    left.velocity = times(speed, b.normal);
    right.velocity = times(-speed, b.normal);
    return b.inner.pressure + pressure_weight(physics, diffusion, g.sensor, splat(physics->floor)) *
                                  ausm_pressure(physics, ausm_face(physics, left, right, b.area, splat(0)));
}

/* A modelled layer is turbulent by assumption, so the first cell is drawn to the turbulence of such a layer. Left to
 * itself the model would take hundreds of cell heights to make that, and a short layer would separate as a laminar one.
 */
POINTWISE ViscousFlux with_layer_turbulence(const Physics *physics, Boundary b, real friction_velocity,
                                            ViscousFlux flux)
{
    real viscosity = b.inner.viscosity / b.inner.density,
         rate = b.size * (20 * friction_velocity + 100 * viscosity / b.distance);
    flux.turbulence = physics->has_omega
                          ? splat(0)
                          : b.inner.density * rate * (KARMAN * friction_velocity * b.distance - b.inner.nu_tilde);
    flux.dissipation =
        b.inner.density * rate * (sst_first_omega(viscosity, b.distance, friction_velocity) - b.inner.omega);
    flux.spreading = splat(0);
    flux.passage += 2 * rate;
    return flux;
}

POINTWISE ViscousFlux modelled_wall_flux(const Physics *physics, Boundary b)
{
    ModelledWall wall = load_modelled_wall(b.record);
    ViscousFlux flux = no_viscous_flux();
    flux.force = times(-b.size, wall.stress);
    flux.energy = dot(flux.force, b.state.velocity) - b.size * wall.heat_flux;
    return physics->transported ? with_layer_turbulence(physics, b, wall.friction_velocity, flux) : flux;
}

/* Along the wall the velocity is fixed, so only its normal derivative is left. */
OUT_OF_LINE ViscousFlux wall_viscous_flux(const Physics *physics, Boundary b)
{
    if (has_wall_model(b.kind))
        return modelled_wall_flux(physics, b);
    Strain none = {zero3(), splat(0)};
    real viscosity = layer_viscosity(physics, b), conductance = b.size / b.distance;
    real excess = enthalpy(physics, b.inner) - enthalpy(physics, b.state), heat = physics->inverse_prandtl * excess;
    Vec3 jump = wall_jump(physics, b);
    real friction_velocity = splat(0);
    ViscousFlux flux = no_viscous_flux();
    if (has_wall_function(b.kind)) {
        WallLaw law = wall_law_at(physics, b, viscosity);
        Vec3 slip = slip_velocity(physics, b);
        real steepening = law.y_plus / law.u_plus - 1;
        friction_velocity = root(dot(slip, slip)) / law.u_plus;
        jump = minus(jump, times(steepening, slip));
        if (is_isothermal(b.kind))
            heat = thermal_wall_law(physics, law, excess, dot(slip, slip));
        flux.passage = 4 * steepening * viscosity * conductance / b.inner.density;
    }
    flux.force = viscous_force(viscosity, corrected(none, times(1 / (b.distance * b.size), jump), b.area), b.area);
    flux.energy = dot(flux.force, b.state.velocity) - viscosity * conductance * heat;
    if (physics->has_omega) {
        flux.turbulence = -viscosity * conductance * b.inner.nu_tilde;
        flux.dissipation = viscosity * conductance * (b.state.omega - b.inner.omega);
        return has_wall_function(b.kind) ? with_layer_turbulence(physics, b, friction_velocity, flux) : flux;
    }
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
    real sweep = physics->rotating ? motion_of(physics, b.record).sweep : splat(0);
    real passage = magnitude(dot(b.inner.velocity, b.area) - sweep);
    real pressure = is_closed(b.kind) ? wall_pressure(physics, variant.diffusion, b, gradient) : splat(0);
    ViscousFlux viscous = boundary_viscous_flux(physics, variant.transport, b, gradient);
    Amounts convected = amounts(splat(0), times(pressure, b.area), pressure * sweep);
    if (!is_closed(b.kind)) {
        convected = euler_flux(physics, b.state, b.area);
        if (physics->rotating)
            convected = add_weighted(convected, -sweep, swept_between(physics, b.state, b.state));
        /* A boundary that drives the flow may be far faster than the cell: the time step must allow for it. */
        passage = greatest(passage, magnitude(dot(b.state.velocity, b.area) - sweep)) +
                  greatest(b.state.sound - b.inner.sound, splat(0)) * b.size;
    }
    Flux flux = less_viscous(variant, convected, passage, viscous);
    flux.passage = passage + viscous.passage; /* a wall function adds to it even without eddies */
    flux.out = with_turbulence_carried(variant.transport, flux.out, &b.inner, &b.state);
    return flux;
}
