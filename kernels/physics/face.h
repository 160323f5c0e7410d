/* The whole flux through an interior face. */
#pragma once

#include "kernels/physics/ausm.h"
#include "kernels/physics/central.h"
#include "kernels/physics/viscous.h"

/* Constant in each compiled kernel, so that the tests on it disappear. */
typedef struct {
    Diffusion diffusion;
    bool viscous, guarded;
} Variant;

typedef struct {
    Amounts out;  /* of the owner */
    real passage; /* |u.S|, for the time step */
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

/* `guard` is non-zero if either cell is guarded. `offset` matters only to variants with gradients. */
POINTWISE Flux interior_flux(const Physics *physics, Variant variant, CellRows owner_rows, CellRows neighbour_rows,
                             Vec3 area, Vec3 offset, real guard)
{
    bool gradients = needs_gradients(variant.diffusion, variant.viscous);
    FaceSlopes o = {0}, n = {0};
    if (gradients) {
        o = face_slopes(load_gradients(owner_rows.gradient), area, offset);
        n = face_slopes(load_gradients(neighbour_rows.gradient), area, offset);
    }
    Primitive owner = load_primitive(owner_rows.primitive, 0), neighbour = load_primitive(neighbour_rows.primitive, 0);
    Amounts viscous = amounts(splat(0), zero3(), splat(0));
    if (variant.viscous)
        viscous = interior_viscous_flux(physics, owner, neighbour, o, n, area, offset);

    Flux flux = {central_flux(physics, owner, neighbour, area),
                 magnitude(dot(mean3(owner.velocity, neighbour.velocity), area))};
    if (variant.viscous) {
        flux.out.momentum = minus(flux.out.momentum, viscous.momentum);
        flux.out.energy -= viscous.energy;
    }
    if (variant.diffusion != DIFFUSE_NOTHING)
        flux.out = add_diffusion(physics, variant.diffusion, flux.out, owner, neighbour, o, n, area);
    if (variant.guarded)
        flux.out =
            where_guarded(less(splat(0), guard),
                          add_weighted(rusanov_flux(physics, owner, neighbour, area), splat(-1), viscous), flux.out);
    return flux;
}
