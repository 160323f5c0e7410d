/* Local time steps, for steady flow. Each turns a cell's rate of change into its change at a CFL number of 1.
 *
 * `drift` is the part of the cell's rate that is not sound: convection, diffusion and the sponge. */
#pragma once

#include "kernels/physics/gas.h"

/* The slow waves may be upwinded, and the four stages then bear a CFL number of 1.39. */
#define UPWIND_CFL 1.3

/* A long step changes the density, or the Mach number, by at most about its reciprocal. */
#define VIOLENCE_WEIGHT 20

POINTWISE Unknowns plain_local_step(Unknowns gain, real rate, real stiffness)
{
    Unknowns none = flow_alone(amounts(splat(0), zero3(), splat(0)));
    Unknowns change = add_unknowns(none, 1 / rate, gain);
    change.turbulence = gain.turbulence / (rate + stiffness);
    change.dissipation = gain.dissipation / (rate + stiffness);
    return change;
}

POINTWISE Vec3 solve_symmetric(Vec3 x, Vec3 y, Vec3 z, Vec3 right)
{
    Vec3 yz = cross(y, z);
    return times(1 / dot(x, yz), vec3(dot(yz, right), dot(cross(z, x), right), dot(cross(x, y), right)));
}

/* Sound across a thin cell limits only the pressure and the velocity across it. So the velocity along the cell, the
 * entropy and nu_tilde get the far longer steps that their own waves allow: a block-Jacobi preconditioner. */
POINTWISE Unknowns preconditioned_step(const Physics *physics, Primitive q, Unknowns gain, real drift, real rate,
                                       real stiffness, const scalar *shape_planes)
{
    size_t plane = TILE_CELLS;
    Vec3 u = q.velocity;
    real kinetic = 0.5f * dot(u, u), softness = 1 / square(q.sound), mass = gain.flow.mass;
    real pressure = physics->gamma_less_one * (gain.flow.energy - dot(u, gain.flow.momentum) + kinetic * mass);
    Vec3 push = minus(gain.flow.momentum, times(mass, u));
    /* The long steps rest on a linearisation. Where the flow changes violently, as at the start, they fade away. */
    real violence = (magnitude(mass) + root(softness * dot(push, push))) / q.density;
    drift = least(rate, drift + VIOLENCE_WEIGHT * violence);
    real slow = drift + q.sound * load_lanes(shape_planes + PLANE_LEAST_EIGENVALUE * plane);
    real entropy = (mass - softness * pressure) / slow;
    real nu_tilde = (gain.turbulence - q.nu_tilde * mass) / (slow + stiffness);
    real omega = (gain.dissipation - q.omega * mass) / (slow + stiffness);

    /* In units of the rate, so that the determinant is in range. */
    real dt = 1 / rate, own = drift * dt;
    Vec3 diagonal = plus(times(q.sound * dt, load_planes3(shape_planes, plane)), vec3(own, own, own));
    Vec3 off = times(q.sound * dt, load_planes3(shape_planes + 3 * plane, plane));
    Vec3 velocity = solve_symmetric(vec3(diagonal.x, off.x, off.y), vec3(off.x, diagonal.y, off.z),
                                    vec3(off.y, off.z, diagonal.z), times(dt, push));

    pressure *= dt;
    mass = entropy + softness * pressure;
    Unknowns change = {amounts(mass, plus(velocity, times(mass, u)),
                               physics->enthalpy_factor * pressure + dot(u, velocity) + kinetic * mass),
                       nu_tilde + q.nu_tilde * mass, omega + q.omega * mass};
    return change;
}
