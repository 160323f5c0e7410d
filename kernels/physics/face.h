/* The whole flux through an interior face. */
#pragma once

#include "kernels/physics/ausm.h"
#include "kernels/physics/central.h"
#include "kernels/physics/viscous.h"

typedef struct {
    Unknowns out;   /* of the owner */
    real passage;   /* |u.S| and its like, for the time step */
    real spreading; /* see ViscousFlux */
} Flux;

typedef struct {
    Rows primitive, gradient;
} CellRows;

POINTWISE Amounts where_guarded(mask guarded, Amounts first_order, Amounts flux)
{
    return amounts(choose(guarded, first_order.mass, flux.mass), choose3(guarded, first_order.momentum, flux.momentum),
                   choose(guarded, first_order.energy, flux.energy));
}

POINTWISE Flux less_viscous(Variant variant, Amounts convected, real passage, ViscousFlux viscous)
{
    const Transport transport = variant.transport;
    Flux flux = {{convected, -viscous.turbulence, -viscous.dissipation},
                 has_eddies(transport) ? passage + viscous.passage : passage,
                 variant.diffusion == DIFFUSE_SMOOTHLY ? viscous.spreading : splat(0)};
    if (transport != INVISCID) {
        flux.out.flow.momentum = minus(convected.momentum, viscous.force);
        flux.out.flow.energy -= viscous.energy;
    }
    return flux;
}

/* Upwind, on the whole mass flux. */
POINTWISE Unknowns with_turbulence_carried(Transport transport, Unknowns out, const Primitive *inside,
                                           const Primitive *outside)
{
    mask leaving = less(splat(0), out.flow.mass);
    out.turbulence = is_transported(transport)
                         ? out.turbulence + out.flow.mass * choose(leaving, inside->nu_tilde, outside->nu_tilde)
                         : splat(0);
    out.dissipation = transport == TWO_EQUATIONS
                          ? out.dissipation + out.flow.mass * choose(leaving, inside->omega, outside->omega)
                          : splat(0);
    return out;
}

/* A cell's sums have one place for omega's flux, which leaves one cell for the other, or else for the spreading, which
 * both get. */
POINTWISE real last_sum(Transport transport, Flux flux)
{
    return transport == TWO_EQUATIONS ? flux.out.dissipation : flux.spreading;
}

/* The sensor sees only compression. Smooth diffusion also upwinds any violent jump, since it has no positivity guard.
 */
POINTWISE real face_sensor(const Physics *physics, Variant variant, real sensor, Primitive owner, Primitive neighbour)
{
    if (variant.diffusion != DIFFUSE_SMOOTHLY)
        return sensor;
    return greatest(sensor, violence_between(physics, owner, neighbour));
}

POINTWISE bool is_diffused(const Physics *physics, Variant variant, real sensor, real floor)
{
    return variant.diffusion != DIFFUSE_NOTHING &&
           any_lane(less(splat(0), pressure_weight(physics, variant.diffusion, sensor, floor)));
}

/* |u.S|, relative to the face. */
POINTWISE real passage_between(Primitive owner, Primitive neighbour, Vec3 area, real sweep)
{
    return 0.5f * magnitude(dot(plus(owner.velocity, neighbour.velocity), area) - 2 * sweep);
}

/* f_C + p_C n, or where the guard asks a flux of first order. */
POINTWISE Amounts convected_between(const Physics *physics, Variant variant, Primitive owner, Primitive neighbour,
                                    Vec3 area, FaceTraits traits)
{
    Amounts flux = central_flux(physics, owner, neighbour, area);
    if (variant.guarded)
        flux = where_guarded(less(splat(0), traits.guard), rusanov_flux(physics, owner, neighbour, area, traits.sweep),
                             flux);
    if (is_turning(physics, variant.diffusion))
        flux = add_weighted(flux, -traits.sweep, swept_between(physics, owner, neighbour));
    return flux;
}

/* (f_C + p_C n + f_D + p_D n - f_visc) |S|, out of the owner. */
POINTWISE Flux interior_flux(const Physics *physics, Variant variant, CellRows owner_rows, CellRows neighbour_rows,
                             Vec3 area, Vec3 offset, FaceTraits traits)
{
    const Transport transport = variant.transport;
    FaceShape shape = face_shape(transport, area, offset);
    FaceSlopes slopes = {};
    if (needs_gradients(variant))
        face_slopes(transport, &shape, owner_rows.gradient, neighbour_rows.gradient, &slopes);
    Primitive owner = load_primitive(owner_rows.primitive), neighbour = load_primitive(neighbour_rows.primitive);

    ViscousFlux viscous = interior_viscous_flux(physics, transport, &owner, &neighbour, &slopes, &shape);
    Flux flux = less_viscous(variant, convected_between(physics, variant, owner, neighbour, area, traits),
                             passage_between(owner, neighbour, area, traits.sweep), viscous);

    slopes.sensor = face_sensor(physics, variant, slopes.sensor, owner, neighbour);
    if (is_diffused(physics, variant, slopes.sensor, traits.floor)) {
        Primitive left = owner, right = neighbour;
        reconstruct(variant.diffusion, &left, &owner, 0.5f, &slopes.owner, change_between(owner, neighbour));
        reconstruct(variant.diffusion, &right, &neighbour, -0.5f, &slopes.neighbour, change_between(owner, neighbour));
        Amounts diffused =
            add_ausm_diffusion(physics, variant.diffusion, flux.out.flow,
                               ausm_face(physics, left, right, area, traits.sweep), slopes.sensor, traits, area);
        flux.out.flow =
            variant.guarded ? where_guarded(less(splat(0), traits.guard), flux.out.flow, diffused) : diffused;
    }
    flux.out = with_turbulence_carried(transport, flux.out, &owner, &neighbour);
    return flux;
}
