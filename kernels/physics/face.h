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
    Flux flux = {{convected, -viscous.turbulence},
                 has_eddies(transport) ? passage + viscous.passage : passage,
                 variant.diffusion == DIFFUSE_SMOOTHLY ? viscous.spreading : splat(0)};
    if (transport != INVISCID) {
        flux.out.flow.momentum = minus(convected.momentum, viscous.force);
        flux.out.flow.energy -= viscous.energy;
    }
    return flux;
}

/* Upwind, on the whole mass flux. */
POINTWISE real turbulence_flux(Transport transport, Unknowns out, real inside, real outside)
{
    return transport == TRANSPORTED_EDDIES
               ? out.turbulence + out.flow.mass * choose(less(splat(0), out.flow.mass), inside, outside)
               : splat(0);
}

/* The sensor sees only compression. Smooth diffusion also upwinds any violent jump, since it has no positivity guard.
 */
POINTWISE real face_sensor(const Physics *physics, Variant variant, real sensor, Primitive owner, Primitive neighbour)
{
    if (variant.diffusion != DIFFUSE_SMOOTHLY)
        return sensor;
    return greatest(sensor, violence_between(physics, owner, neighbour));
}

POINTWISE bool is_diffused(const Physics *physics, Variant variant, real sensor)
{
    return variant.diffusion != DIFFUSE_NOTHING &&
           any_lane(less(splat(0), pressure_weight(physics, variant.diffusion, sensor)));
}

/* |u.S| */
POINTWISE real passage_between(Primitive owner, Primitive neighbour, Vec3 area)
{
    return 0.5f * magnitude(dot(plus(owner.velocity, neighbour.velocity), area));
}

/* (f_C + p_C n + f_D + p_D n - f_visc) |S|, out of the owner. `guard` is non-zero if either cell is guarded. */
POINTWISE Flux interior_flux(const Physics *physics, Variant variant, CellRows owner_rows, CellRows neighbour_rows,
                             Vec3 area, Vec3 offset, real guard)
{
    const Transport transport = variant.transport;
    FaceShape shape = face_shape(transport, area, offset);
    FaceSlopes slopes = {};
    if (needs_gradients(variant))
        face_slopes(transport, &shape, owner_rows.gradient, neighbour_rows.gradient, &slopes);
    Primitive owner = load_primitive(owner_rows.primitive), neighbour = load_primitive(neighbour_rows.primitive);

    ViscousFlux viscous = interior_viscous_flux(physics, transport, &owner, &neighbour, &slopes, &shape);
    Amounts convected = central_flux(physics, owner, neighbour, area);
    if (variant.guarded)
        convected = where_guarded(less(splat(0), guard), rusanov_flux(physics, owner, neighbour, area), convected);
    Flux flux = less_viscous(variant, convected, passage_between(owner, neighbour, area), viscous);

    slopes.sensor = face_sensor(physics, variant, slopes.sensor, owner, neighbour);
    if (is_diffused(physics, variant, slopes.sensor)) {
        Primitive left = owner, right = neighbour;
        reconstruct(variant.diffusion, &left, &owner, 0.5f, &slopes.owner, change_between(owner, neighbour));
        reconstruct(variant.diffusion, &right, &neighbour, -0.5f, &slopes.neighbour, change_between(owner, neighbour));
        Amounts diffused = add_ausm_diffusion(physics, variant.diffusion, flux.out.flow,
                                              ausm_face(physics, left, right, area), slopes.sensor, area);
        flux.out.flow = variant.guarded ? where_guarded(less(splat(0), guard), flux.out.flow, diffused) : diffused;
    }
    flux.out.turbulence = turbulence_flux(transport, flux.out, owner.nu_tilde, neighbour.nu_tilde);
    return flux;
}
