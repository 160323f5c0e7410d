/* Convective fluxes through a face with area vector S. */
#pragma once

#include "kernels/physics/gas.h"

POINTWISE Amounts carried_by(real mass, Vec3 velocity, real enthalpy, real pressure, Vec3 area)
{
    return amounts(mass, plus(times(mass, velocity), times(pressure, area)), mass * enthalpy);
}

/* Plain means, not distance-weighted ones: only these conserve kinetic energy. */
POINTWISE Amounts central_flux(const Physics *physics, Primitive owner, Primitive neighbour, Vec3 area)
{
    /* From sums, with all the halves taken at once. */
    Vec3 velocity = plus(owner.velocity, neighbour.velocity);
    real half_mass = 0.125f * (owner.density + neighbour.density) * dot(velocity, area);
    real enthalpy = physics->enthalpy_factor * (square(owner.sound) + square(neighbour.sound)) +
                    0.5f * (dot(owner.velocity, owner.velocity) + dot(neighbour.velocity, neighbour.velocity));
    Amounts flux = carried_by(half_mass, velocity, enthalpy, mean(owner.pressure, neighbour.pressure), area);
    flux.mass += half_mass;
    return flux;
}

POINTWISE Amounts euler_flux(const Physics *physics, Primitive q, Vec3 area)
{
    return carried_by(q.density * dot(q.velocity, area), q.velocity, total_enthalpy(physics, q), q.pressure, area);
}

/* First order, for the positivity guard. */
POINTWISE Amounts rusanov_flux(const Physics *physics, Primitive owner, Primitive neighbour, Vec3 area, real sweep)
{
    real size = root(dot(area, area)), half = splat(0.5f);
    real speed = greatest(magnitude(dot(owner.velocity, area) - sweep) + owner.sound * size,
                          magnitude(dot(neighbour.velocity, area) - sweep) + neighbour.sound * size);
    Amounts flux = amounts(splat(0), zero3(), splat(0));
    flux =
        add_weighted(flux, half, add_weighted(euler_flux(physics, owner, area), speed, conserved_of(physics, owner)));
    return add_weighted(flux, half,
                        add_weighted(euler_flux(physics, neighbour, area), -speed, conserved_of(physics, neighbour)));
}

/* In a turning frame, a face that sweeps a volume leaves that much of this behind, as the pressure works on it. */
POINTWISE Amounts swept_between(const Physics *physics, Primitive owner, Primitive neighbour)
{
    real density = mean(owner.density, neighbour.density);
    return amounts(density, times(density, mean3(owner.velocity, neighbour.velocity)),
                   density * mean(total_enthalpy(physics, owner), total_enthalpy(physics, neighbour)) -
                       mean(owner.pressure, neighbour.pressure));
}
