/* A calorically perfect gas: its states, and the constants that the kernels need. */
#pragma once

#include "kernels/physics/real.h"

typedef struct {
    scalar gamma, gamma_less_one, enthalpy_factor; /* the last is 1 / (gamma - 1) */
    scalar base_pressure;
    ViscosityLaw viscosity_law;
    scalar viscosity, inverse_reference_sound, sutherland_ratio, viscosity_exponent;
    scalar inverse_prandtl, largest_diffusivity; /* the last in units of the kinematic viscosity */
    scalar reference_rate_squared, reference_mach_squared;
    scalar threshold, floor, diffuses_convection, diffuses_pressure;
    bool rounds_gradients, smooth_diffusion;

    TurbulenceModel turbulence;
    bool corrects_low_reynolds, linear_wall_gradient;
    bool transported, has_omega, detached, delayed,
        improved; /* the last three: any DES, one that is shielded, and IDDES */
    bool shear_layer, blends, rotating;
    scalar shielding, turbulent_limit, laminar_limit; /* C_d, c_t^2 and c_l^2 */
    scalar subgrid_factor, spin[3];
    int length_planes, boundary_width;
    scalar inverse_turbulent_prandtl, largest_eddy_diffusivity;
    scalar prandtl, recovery_factor, thermal_offset; /* of the thermal wall law */

    Stepping stepping; /* of the Runge-Kutta stages */
    bool implicit;
    int state_planes;
    scalar sponge_target[PLANE_DISSIPATION + 1], drive_direction[3];
    double momentum_unit;
} Physics;

static inline void set_turbulence_constants(const Model *model, Physics *physics)
{
    double prandtl = model->gas.prandtl;
    physics->turbulence = model->turbulence;
    physics->linear_wall_gradient = model->linear_wall_gradient;
    physics->corrects_low_reynolds = model->corrects_low_reynolds && is_detached_eddy(model);
    physics->transported = needs_wall_distance(model);
    physics->has_omega = has_omega(model);
    physics->detached = is_detached_eddy(model);
    physics->delayed = model->turbulence != TURBULENCE_DES;
    physics->improved = is_iddes(model);
    physics->shear_layer = model->shear_layer;
    physics->blends = model->blends;
    physics->shielding = has_omega(model) ? 20 : 8;
    physics->turbulent_limit = (scalar)(has_omega(model) ? 1.87 * 1.87 : 1.63 * 1.63);
    physics->laminar_limit = (scalar)(has_omega(model) ? 5 * 5 : 3.55 * 3.55);
    physics->subgrid_factor =
        (scalar)(model->subgrid_constant * (model->turbulence == TURBULENCE_WALE ? model->subgrid_constant : 1));
    physics->length_planes = length_planes(model);
    physics->inverse_turbulent_prandtl = (scalar)(1 / model->turbulent_prandtl);
    physics->largest_eddy_diffusivity = (scalar)fmax(4.0 / 3, model->gas.gamma / model->turbulent_prandtl);
    physics->prandtl = (scalar)prandtl;
    physics->recovery_factor = (scalar)cbrt(prandtl);
    physics->thermal_offset = (scalar)(pow(3.85 * cbrt(prandtl) - 1.3, 2) + 2.12 * log(prandtl));
}

static inline void set_source_constants(const Model *model, Physics *physics)
{
    Conserved far = conserved_from_state(model, model->sponge_target);
    const double target[] = {far.density, VEC_PARTS(far.momentum), far.energy, far.turbulence, 0, far.dissipation};
    for (int i = 0; i <= PLANE_DISSIPATION; i++)
        physics->sponge_target[i] = (scalar)target[i];
    for (int axis = 0; axis < 3; axis++) {
        physics->drive_direction[axis] = (scalar)vec_part(model->drive_direction, axis);
        physics->spin[axis] = (scalar)vec_part(model->spin, axis);
    }
    physics->rotating = model->rotating;
    physics->momentum_unit = model->momentum_unit;
}

static inline Physics physics_of(const Model *model)
{
    const Gas *gas = &model->gas;
    Physics physics;
    physics.gamma = (scalar)gas->gamma;
    physics.gamma_less_one = (scalar)(gas->gamma - 1);
    physics.enthalpy_factor = (scalar)(1 / (gas->gamma - 1));
    physics.base_pressure = (scalar)model->base_pressure;
    physics.viscosity_law = gas->viscosity_law;
    physics.viscosity = (scalar)gas->viscosity;
    physics.inverse_reference_sound = (scalar)(1 / sqrt(gas->gamma * gas->gas_constant * gas->reference_temperature));
    physics.sutherland_ratio = (scalar)(gas->sutherland_temperature / gas->reference_temperature);
    physics.viscosity_exponent = (scalar)gas->viscosity_exponent;
    physics.inverse_prandtl = (scalar)(1 / gas->prandtl);
    physics.largest_diffusivity = (scalar)fmax(4.0 / 3, gas->gamma / gas->prandtl);
    physics.reference_rate_squared = (scalar)(model->reference_rate * model->reference_rate);
    physics.reference_mach_squared = (scalar)(model->reference_mach * model->reference_mach);
    physics.threshold = (scalar)model->threshold;
    physics.floor = (scalar)model->floor;
    physics.diffuses_convection = model->mode == MODE_C ? 1 : 0;
    physics.diffuses_pressure = model->mode != MODE_A ? 1 : 0;
    physics.smooth_diffusion = diffusion_of(model) == DIFFUSE_SMOOTHLY;
    physics.rounds_gradients = model->rounds_gradients;
    physics.stepping = model->implicit ? STEPPING_GLOBAL : model->stepping;
    physics.implicit = model->implicit;
    physics.state_planes = state_width(model);
    physics.boundary_width = boundary_width(model);
    set_turbulence_constants(model, &physics);
    set_source_constants(model, &physics);
    return physics;
}

/* Pressure is relative to base_pressure, here and in Amounts.energy. With SST, nu_tilde stands for k. */
typedef struct {
    real density;
    Vec3 velocity;
    real pressure, sound, viscosity, nu_tilde, omega;
} Primitive;

/* The conserved quantities: per volume as a state, per time as a flux. */
typedef struct {
    real mass;
    Vec3 momentum;
    real energy;
} Amounts;

/* The same with the turbulence variables: rho nu_tilde, or rho k and rho omega. */
typedef struct {
    Amounts flow;
    real turbulence, dissipation;
} Unknowns;

POINTWISE Amounts amounts(real mass, Vec3 momentum, real energy)
{
    Amounts a = {mass, momentum, energy};
    return a;
}

POINTWISE Amounts add_weighted(Amounts a, real weight, Amounts b)
{
    return amounts(a.mass + weight * b.mass, plus(a.momentum, times(weight, b.momentum)), a.energy + weight * b.energy);
}

POINTWISE real absolute_pressure(const Physics *physics, Primitive q)
{
    return q.pressure + physics->base_pressure;
}

POINTWISE real enthalpy(const Physics *physics, Primitive q)
{
    return physics->enthalpy_factor * square(q.sound);
}

POINTWISE real total_enthalpy(const Physics *physics, Primitive q)
{
    return enthalpy(physics, q) + 0.5f * dot(q.velocity, q.velocity);
}

/* Next to nothing in a resolved flow, and 1 where the pressure or the density trebles from one cell to the next. */
POINTWISE real violence_between(const Physics *physics, Primitive a, Primitive b)
{
    real contrast = greatest(magnitude(a.pressure - b.pressure) *
                                 reciprocal(absolute_pressure(physics, a) + absolute_pressure(physics, b)),
                             magnitude(a.density - b.density) * reciprocal(a.density + b.density));
    return least(splat(1), 4 * square(contrast));
}

POINTWISE real viscosity_at(const Physics *physics, real sound)
{
    real ratio = sound * physics->inverse_reference_sound; /* the root of T / T_ref */
    if (physics->viscosity_law == VISCOSITY_SUTHERLAND)
        return physics->viscosity * (1 + physics->sutherland_ratio) * ratio * square(ratio) /
               fused(ratio, ratio, splat(physics->sutherland_ratio));
    if (physics->viscosity_law == VISCOSITY_POWER)
        return physics->viscosity * power(ratio, 2 * physics->viscosity_exponent);
    return splat(physics->viscosity);
}

/* Every sum here is an explicit fused multiply-add. That leaves the compiler no choice, so that a restart, which comes
 * through another kernel, finds the same bits. */
POINTWISE Primitive primitive_of(const Physics *physics, Transport transport, Unknowns unknowns)
{
    Amounts state = unknowns.flow;
    Primitive q;
    real volume = 1 / state.mass;
    q.density = state.mass;
    q.velocity = times(volume, state.momentum);
    real twice_kinetic =
        fused(state.momentum.x, q.velocity.x, fused(state.momentum.y, q.velocity.y, state.momentum.z * q.velocity.z));
    real internal = fused(splat(-0.5f), twice_kinetic, state.energy);
    q.pressure = physics->gamma_less_one * internal;
    real absolute = fused(splat(physics->gamma_less_one), internal, splat(physics->base_pressure));
    q.sound = root(physics->gamma * absolute * volume);
    q.viscosity = transport != INVISCID ? viscosity_at(physics, q.sound) : splat(0);
    q.nu_tilde = is_transported(transport) ? unknowns.turbulence * volume : splat(0);
    q.omega = transport == TWO_EQUATIONS ? unknowns.dissipation * volume : splat(0);
    return q;
}

POINTWISE Amounts conserved_of(const Physics *physics, Primitive q)
{
    return amounts(q.density, times(q.density, q.velocity),
                   physics->enthalpy_factor * q.pressure + 0.5f * q.density * dot(q.velocity, q.velocity));
}

POINTWISE mask is_positive(real value)
{
    return both(less(splat(0), value), less(value, splat((scalar)INFINITY)));
}

/* A negative pressure makes the sound speed a NaN, which fails the test. */
POINTWISE mask is_physical(Primitive q)
{
    return both(both(is_positive(q.density), is_positive(q.sound)),
                less(magnitude(q.nu_tilde), splat((scalar)INFINITY)));
}

/* The viscosity and omega share a place, so only one of them is right. */
POINTWISE Primitive load_primitive(Rows rows)
{
    Quad low = load_quad(rows, 0), high = load_quad(rows, AT_PRESSURE);
    Primitive q = {low.a, {low.b, low.c, low.d}, high.a, high.b, high.c, high.d, high.c};
    return q;
}

/* With both right. */
POINTWISE Primitive load_cell(const Physics *physics, Transport transport, Rows rows)
{
    Primitive q = load_primitive(rows);
    if (transport == TWO_EQUATIONS)
        q.viscosity = viscosity_at(physics, q.sound);
    else
        q.omega = splat(0);
    return q;
}

POINTWISE void store_primitive(Transport transport, scalar *first_record, int width, Primitive q)
{
    Quad low = {q.density, q.velocity.x, q.velocity.y, q.velocity.z};
    Quad high = {q.pressure, q.sound, transport == TWO_EQUATIONS ? q.omega : q.viscosity, q.nu_tilde};
    store_records(first_record, width, low, high);
}

POINTWISE Unknowns load_unknowns(Transport transport, const scalar *planes)
{
    size_t plane = TILE_CELLS;
    Unknowns state = {amounts(load_lanes(planes), load_planes3(planes + plane, plane), load_lanes(planes + 4 * plane)),
                      is_transported(transport) ? load_lanes(planes + PLANE_TURBULENCE * plane) : splat(0),
                      transport == TWO_EQUATIONS ? load_lanes(planes + PLANE_DISSIPATION * plane) : splat(0)};
    return state;
}

POINTWISE void store_unknowns(Transport transport, scalar *planes, Unknowns state)
{
    size_t plane = TILE_CELLS;
    store_lanes(planes, state.flow.mass);
    store_lanes(planes + plane, state.flow.momentum.x);
    store_lanes(planes + 2 * plane, state.flow.momentum.y);
    store_lanes(planes + 3 * plane, state.flow.momentum.z);
    store_lanes(planes + 4 * plane, state.flow.energy);
    if (is_transported(transport))
        store_lanes(planes + PLANE_TURBULENCE * plane, state.turbulence);
    if (transport == TWO_EQUATIONS)
        store_lanes(planes + PLANE_DISSIPATION * plane, state.dissipation);
}

POINTWISE Unknowns add_unknowns(Unknowns a, real weight, Unknowns b)
{
    Unknowns sum = {add_weighted(a.flow, weight, b.flow), a.turbulence + weight * b.turbulence,
                    a.dissipation + weight * b.dissipation};
    return sum;
}

POINTWISE Unknowns flow_alone(Amounts flow)
{
    Unknowns unknowns = {flow, splat(0), splat(0)};
    return unknowns;
}
