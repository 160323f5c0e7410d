/* The whole flux through an interior face. */
#pragma once

#include "kernels/physics/ausm.h"
#include "kernels/physics/central.h"
#include "kernels/physics/viscous.h"

typedef struct {
    Unknowns out; /* of the owner */
    real passage; /* |u.S| and its like, for the time step */
} Flux;

typedef struct {
    Rows primitive, gradient;
} CellRows;

POINTWISE Amounts add_diffusion(const Physics *physics, Diffusion diffusion, Amounts flux, Primitive owner,
                                Primitive neighbour, FaceSlopes o, FaceSlopes n, Vec3 area)
{
    real sensor = mean(o.sensor, n.sensor), weight = pressure_weight(physics, diffusion, sensor);
    if (!any_lane(less(splat(0), weight)))
        return flux;
    Change jump = change_between(owner, neighbour);
    AusmFace face =
        ausm_face(physics, reconstruct(owner, 0.5f, o.slope, jump), reconstruct(neighbour, -0.5f, n.slope, jump), area);
    flux.momentum = plus(flux.momentum, times(weight * ausm_pressure(physics, face), area));
    if (diffusion != DIFFUSE_ALL)
        return flux;
    weight = convection_weight(physics, sensor);
    return any_lane(less(splat(0), weight)) ? add_weighted(flux, weight, ausm_convection(physics, face)) : flux;
}

POINTWISE Amounts where_guarded(mask guarded, Amounts first_order, Amounts flux)
{
    return amounts(choose(guarded, first_order.mass, flux.mass), choose3(guarded, first_order.momentum, flux.momentum),
                   choose(guarded, first_order.energy, flux.energy));
}

/* Carries nu_tilde upwind on the whole mass flux, and adds what diffuses. */
POINTWISE Flux complete_flux(Transport transport, Amounts convected, real passage, real inside, real outside,
                             ViscousFlux viscous)
{
    Flux flux = {{convected, splat(0)}, passage};
    if (transport != INVISCID) {
        flux.out.flow.momentum = minus(convected.momentum, viscous.force);
        flux.out.flow.energy -= viscous.energy;
    }
        if (transport == TRANSPORTED_EDDIES)
        flux.out.turbulence = convected.mass * choose(less(splat(0), convected.mass), inside, outside) - viscous.turbulence;
    return flux;
}

/* `guard` is non-zero if either cell is guarded. `offset` matters only to variants with gradients. */
POINTWISE Flux interior_flux(const Physics *physics, Variant variant, CellRows owner_rows, CellRows neighbour_rows,
                             Vec3 area, Vec3 offset, real guard)
{
    FaceShape face = face_shape(area, offset);
    FaceSlopes o = {0}, n = {0};
    if (needs_gradients(variant)) {
        o = face_slopes(load_gradients(variant.transport, owner_rows.gradient), face);
        n = face_slopes(load_gradients(variant.transport, neighbour_rows.gradient), face);
    }
    Primitive owner = load_primitive(owner_rows.primitive), neighbour = load_primitive(neighbour_rows.primitive);
    ViscousFlux viscous = no_viscous_flux();
    if (variant.transport != INVISCID)
        viscous = interior_viscous_flux(physics, variant.transport, owner, neighbour, o, n, face);
    Amounts convected = central_flux(physics, owner, neighbour, area);
    if (variant.diffusion != DIFFUSE_NOTHING)
        convected = add_diffusion(physics, variant.diffusion, convected, owner, neighbour, o, n, area);
    if (variant.guarded)
        convected = where_guarded(less(splat(0), guard), rusanov_flux(physics, owner, neighbour, area), convected);
    real passage = magnitude(dot(mean3(owner.velocity, neighbour.velocity), area));
    return complete_flux(variant.transport, convected, has_eddies(variant.transport) ? passage + viscous.passage : passage, owner.nu_tilde, neighbour.nu_tilde, viscous);
}
