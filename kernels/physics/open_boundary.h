/* States on boundaries that the flow crosses. `normal` is a unit vector out of the domain. */
#pragma once

#include "kernels/physics/gas.h"

POINTWISE Primitive choose_state(mask condition, Primitive a, Primitive b)
{
    Primitive q = {choose(condition, a.density, b.density),
                   choose3(condition, a.velocity, b.velocity),
                   choose(condition, a.pressure, b.pressure),
                   choose(condition, a.sound, b.sound),
                   a.viscosity,
                   choose(condition, a.nu_tilde, b.nu_tilde),
                   choose(condition, a.omega, b.omega)};
    return q;
}

/* `leaving` where the gas leaves at this speed, else `entering`. Implicit steps find no solution at a jump, so for them
 * the two blend while the gas barely crosses. */
POINTWISE Primitive by_direction(const Physics *physics, real speed, Primitive leaving, Primitive entering)
{
    if (!physics->implicit && !physics->smooth_diffusion)
        return choose_state(less(splat(0), speed), leaving, entering);
    real barely = 0.02f * entering.sound * root(splat(physics->reference_mach_squared));
    real share = least(greatest(0.5f + speed / barely, splat(0)), splat(1));
    Primitive q = {between(entering.density, leaving.density, share),
                   plus(times(1 - share, entering.velocity), times(share, leaving.velocity)),
                   between(entering.pressure, leaving.pressure, share),
                   between(entering.sound, leaving.sound, share),
                   leaving.viscosity,
                   between(entering.nu_tilde, leaving.nu_tilde, share),
                   between(entering.omega, leaving.omega, share)};
    return q;
}

/* The state of the same entropy at another sound speed. The lower limit keeps a violent start short of a vacuum. */
POINTWISE Primitive at_sound_speed(const Physics *physics, Primitive q, real sound)
{
    real ratio = greatest(sound / q.sound, splat(0.125f)), compression = power(ratio, 2 * physics->enthalpy_factor);
    q.density *= compression;
    q.pressure += absolute_pressure(physics, q) * (compression * square(ratio) - 1);
    q.sound *= ratio;
    return q;
}

/* The outgoing Riemann invariant comes from inside, the incoming one from outside, and the rest from upstream.
 * `face_speed` is along the normal. */
POINTWISE Primitive farfield_state(const Physics *physics, Primitive inner, Primitive outer, Vec3 normal,
                                   real face_speed)
{
    real u_inner = dot(inner.velocity, normal), u_outer = dot(outer.velocity, normal);
    real speed = mean(u_inner, u_outer) + physics->enthalpy_factor * (inner.sound - outer.sound);
    real sound = mean(inner.sound, outer.sound) + 0.25f * physics->gamma_less_one * (u_inner - u_outer);
    Primitive q = at_sound_speed(physics, by_direction(physics, speed - face_speed, inner, outer), sound);
    q.velocity = with_normal_part(q.velocity, normal, speed);
    q = choose_state(less(inner.sound, u_inner - face_speed), inner, q);
    return choose_state(less(u_outer - face_speed, -outer.sound), outer, q);
}

/* Subsonic inflow holds the density and the velocity, hence the mass flow. The outgoing invariant sets the pressure. */
POINTWISE Primitive inflow_state(const Physics *physics, Primitive inner, Primitive given, Vec3 normal)
{
    real speed = dot(given.velocity, normal);
    real sound = inner.sound + 0.5f * physics->gamma_less_one * (dot(inner.velocity, normal) - speed);
    Primitive q = given;
    q.pressure = at_sound_speed(physics, inner, sound).pressure;
    q.sound = root(physics->gamma * absolute_pressure(physics, q) / q.density);
    return choose_state(less(speed, -given.sound), given, q);
}

/* `given` is the gas at rest, with a unit vector for its velocity: the direction in which it comes in. The speed is the
 * one that keeps both the total enthalpy and the outgoing invariant, up to the sonic one. */
POINTWISE Primitive total_inflow_state(const Physics *physics, Primitive inner, Primitive given, Vec3 normal)
{
    scalar half = 0.5f * physics->gamma_less_one;
    real reaching = inner.sound + half * dot(inner.velocity, normal), slant = -half * dot(given.velocity, normal);
    real a = square(slant) + half, b = reaching * slant, c = (reaching - given.sound) * (reaching + given.sound);
    real speed = greatest(splat(0), (root(greatest(square(b) - a * c, splat(0))) - b) / a);
    speed = least(speed, given.sound / root(splat(1 + half)));
    Primitive q = at_sound_speed(physics, given, root(square(given.sound) - half * square(speed)));
    q.velocity = times(speed, given.velocity);
    return q;
}

/* Holds the given mass flux, and the given temperature: the total one if `total`. The pressure is the cell's. */
POINTWISE Primitive mass_inflow_state(const Physics *physics, Primitive inner, Primitive given, bool total)
{
    Primitive q = given;
    real stiffness = physics->gamma * absolute_pressure(physics, inner), heat = square(given.sound);
    Vec3 mach = times(given.density * given.sound / stiffness, given.velocity); /* at the given temperature */
    if (total)
        heat *= 2 / (1 + root(1 + 2 * physics->gamma_less_one * dot(mach, mach)));
    q.pressure = inner.pressure;
    q.sound = root(heat);
    q.density = stiffness / heat;
    q.velocity = times(given.density / q.density, given.velocity);
    return q;
}

POINTWISE Primitive pressure_outflow_state(const Physics *physics, Primitive inner, Primitive given, Vec3 normal)
{
    real u_inner = dot(inner.velocity, normal), to_speed = splat(2 * physics->enthalpy_factor);
    real sound = inner.sound * power(absolute_pressure(physics, given) / absolute_pressure(physics, inner),
                                     0.5f * physics->gamma_less_one / physics->gamma);
    /* A back pressure too low to be reached chokes the outlet at the sonic state. */
    sound = greatest(sound, (u_inner + to_speed * inner.sound) / (1 + to_speed));
    real speed = u_inner + to_speed * (inner.sound - sound);
    Primitive leaving = at_sound_speed(physics, inner, sound);
    leaving.velocity = with_normal_part(inner.velocity, normal, speed);

    /* Backflow comes from gas at rest at the given state. Its pressure falls as it speeds up, which holds it back. */
    real inward = greatest(speed, -0.5f * given.sound);
    Primitive entering = at_sound_speed(
        physics, given, root(square(given.sound) - 0.5f * physics->gamma_less_one * square(least(inward, splat(0)))));
    entering.velocity = times(inward, normal);
    /* Gas at rest counts as leaving. */
    return choose_state(less(inner.sound, u_inner), inner, by_direction(physics, speed + TINY, leaving, entering));
}
