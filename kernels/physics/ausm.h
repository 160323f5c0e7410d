/* The diffusive part of Liou's AUSM+-up flux, as Modesti and Pirozzoli (2017) add it to the central one.
 *
 * DIFFUSE_SMOOTHLY is a form of it whose steady equations can be solved to rounding. Its limiter and its switch have
 * no corners to chatter at, and it keeps Liou's mass flux from high pressure to low, which damps a chequered pressure.
 */
#pragma once

#include "kernels/physics/gradient.h"

#define AUSM_BETA 0.125f
#define AUSM_KP 0.25f
#define AUSM_KU 0.75f

/* The one of a and b nearer to zero, or zero if their signs differ. */
POINTWISE real minmod(real a, real b)
{
    return greatest(least(b, splat(0)), least(a, greatest(b, splat(0))));
}

POINTWISE real van_albada(real a, real b)
{
    return greatest(a * b, splat(0)) * reciprocal(square(a) + square(b) + TINY) * (a + b);
}

POINTWISE real limited(Diffusion diffusion, real value, scalar towards, real slope, real jump)
{
    if (diffusion == DIFFUSE_SMOOTHLY)
        return value + towards * van_albada(2 * slope - jump, jump);
    return value + towards * minmod(2 * slope - jump, jump);
}

/* Sets a cell's density, velocity and pressure at the face. `slope` is its gradient along d, and `towards` is 1/2 for
 * the owner, else -1/2. */
POINTWISE void reconstruct(Diffusion diffusion, Primitive *face, const Primitive *q, scalar towards,
                           const Change *slope, Change jump)
{
    face->velocity.x = limited(diffusion, q->velocity.x, towards, slope->velocity.x, jump.velocity.x);
    face->velocity.y = limited(diffusion, q->velocity.y, towards, slope->velocity.y, jump.velocity.y);
    face->velocity.z = limited(diffusion, q->velocity.z, towards, slope->velocity.z, jump.velocity.z);
    face->density = limited(diffusion, q->density, towards, slope->density, jump.density);
    face->pressure = limited(diffusion, q->pressure, towards, slope->pressure, jump.pressure);
}

/* The split polynomials enter only as differences of their two branches. Both reach their supersonic forms at |M| = 1,
 * so clamping M replaces the branch. */
POINTWISE real subsonic_part(real mach)
{
    return greatest(splat(-1), least(mach, splat(1)));
}

/* M4+ - M4- */
POINTWISE real mach_split(real mach)
{
    real m2 = square(subsonic_part(mach));
    return greatest(magnitude(mach), 0.5f * (m2 + 1) + 2 * AUSM_BETA * square(m2 - 1));
}

/* P5+ - P5-; their sum is 1. */
POINTWISE real pressure_split(real mach, real alpha)
{
    real m = subsonic_part(mach), m2 = square(m);
    return m * (1.5f - 0.5f * m2 + 2 * alpha * square(m2 - 1));
}

typedef struct {
    Primitive left, right; /* of these, only the density, the velocity and the pressure */
    real size, sound, to_mach;
    real mach_left, mach_right, mean_mach_squared;
    real scaling; /* fa */
} AusmFace;

/* The two halves of setting a face up. Each ends in a root, whose latency the caller may want to hide. */
POINTWISE void ausm_scale(AusmFace *face, real sound, Vec3 area)
{
    face->size = positive_root(dot(area, area));
    face->sound = sound;
    face->to_mach = reciprocal(face->size * sound);
}

POINTWISE void ausm_mach_numbers(const Physics *physics, AusmFace *face, Vec3 area, real sweep)
{
    face->mach_left = (dot(face->left.velocity, area) - sweep) * face->to_mach;
    face->mach_right = (dot(face->right.velocity, area) - sweep) * face->to_mach;
    face->mean_mach_squared = mean(square(face->mach_left), square(face->mach_right));
    real cutoff =
        positive_root(least(splat(1), greatest(face->mean_mach_squared, splat(physics->reference_mach_squared))));
    face->scaling = cutoff * (2 - cutoff);
}

POINTWISE AusmFace ausm_face(const Physics *physics, Primitive left, Primitive right, Vec3 area, real sweep)
{
    AusmFace face;
    face.left = left;
    face.right = right;
    ausm_scale(&face, mean(left.sound, right.sound), area);
    ausm_mach_numbers(physics, &face, area, sweep);
    return face;
}

POINTWISE real ausm_pressure(const Physics *physics, AusmFace face)
{
    real alpha = 0.1875f * (5 * square(face.scaling) - 4);
    real split_left = pressure_split(face.mach_left, alpha), split_right = pressure_split(face.mach_right, alpha);
    real upwinding =
        absolute_pressure(physics, face.right) * split_right - absolute_pressure(physics, face.left) * split_left;
    real overlap = 0.25f * (1 + split_left) * (1 - split_right); /* P5+(M_L) P5-(M_R) */
    real damping = overlap * (face.left.density + face.right.density) * face.scaling * square(face.sound) *
                   (face.mach_right - face.mach_left);
    return -0.5f * (upwinding + AUSM_KU * damping);
}

/* rho (1, u, H), from the reconstructed pressure and not the cell's sound speed. */
POINTWISE Amounts convected(const Physics *physics, Primitive q)
{
    Amounts carried = conserved_of(physics, q);
    carried.energy += q.pressure + physics->gamma * physics->enthalpy_factor * physics->base_pressure;
    return carried;
}

/* M_p */
POINTWISE real ausm_pressure_drift(AusmFace face)
{
    return -2 * AUSM_KP * greatest(1 - face.mean_mach_squared, splat(0)) * (face.right.pressure - face.left.pressure) *
           reciprocal(face.scaling * (face.left.density + face.right.density) * square(face.sound));
}

POINTWISE Amounts ausm_convection(const Physics *physics, AusmFace face)
{
    real half_jump = 0.5f * (mach_split(face.mach_right) - mach_split(face.mach_left));
    real mach = magnitude(mean(face.mach_left, face.mach_right) - half_jump + ausm_pressure_drift(face));
    real factor = -0.5f * face.sound * face.size;
    Amounts flux = amounts(splat(0), zero3(), splat(0));
    flux = add_weighted(flux, factor * (half_jump - mach), convected(physics, face.left));
    return add_weighted(flux, factor * (half_jump + mach), convected(physics, face.right));
}

POINTWISE real pressure_weight(const Physics *physics, Diffusion diffusion, real sensor, real floor)
{
    return diffusion == DIFFUSE_PRESSURE ? sensor : greatest(floor, physics->diffuses_pressure * sensor);
}

POINTWISE real convection_weight(const Physics *physics, Diffusion diffusion, real sensor, real floor, Vec3 velocity,
                                 real sound)
{
    if (diffusion != DIFFUSE_SMOOTHLY)
        return greatest(floor,
                        choose(less(splat(physics->threshold), sensor), splat(physics->diffuses_convection), splat(0)));
    /* Even in Mode B, a steady flow may pass through shocks on its way. So from Mach 0.84 to 1 it turns into Mode C. */
    real sonic =
        physics->diffuses_pressure * (dot(velocity, velocity) * reciprocal(square(sound)) - 0.7f) * (scalar)(1 / 0.3);
    real most = least(greatest(splat(physics->diffuses_convection), sonic), splat(1));
    scalar half_way = 4 * physics->threshold * physics->threshold + TINY;
    return greatest(floor, most * (1 + half_way) * square(sensor) * reciprocal(square(sensor) + half_way));
}

/* What only some runs give a face. */
typedef struct {
    real floor; /* of the diffusion's weight */
    real sweep; /* see Fields.face_sweep */
    real guard; /* non-zero if either cell is guarded */
} FaceTraits;

POINTWISE bool is_turning(const Physics *physics, Diffusion diffusion)
{
    return diffusion >= DIFFUSE_ALL && physics->rotating;
}

POINTWISE bool is_blended(const Physics *physics, Variant variant)
{
    return variant.diffusion >= DIFFUSE_ALL && has_eddies(variant.transport) && physics->blends;
}

/* Adds p_D n + f_D, as the mode and the face's sensor ask. */
POINTWISE Amounts add_ausm_diffusion(const Physics *physics, Diffusion diffusion, Amounts flux, AusmFace face,
                                     real sensor, FaceTraits traits, Vec3 area)
{
    real pressure = pressure_weight(physics, diffusion, sensor, traits.floor) * ausm_pressure(physics, face);
    flux.momentum = plus(flux.momentum, times(pressure, area));
    if (is_turning(physics, diffusion))
        flux.energy += pressure * traits.sweep;
    real weight = convection_weight(physics, diffusion, sensor, traits.floor,
                                    mean3(face.left.velocity, face.right.velocity), face.sound);
    if (diffusion >= DIFFUSE_ALL && any_lane(less(splat(0), weight)))
        flux = add_weighted(flux, weight, ausm_convection(physics, face));
    if (diffusion == DIFFUSE_SMOOTHLY)
        flux = add_weighted(flux, weight * 0.5f * face.sound * face.size * ausm_pressure_drift(face),
                            add_weighted(convected(physics, face.left), splat(1), convected(physics, face.right)));
    return flux;
}
