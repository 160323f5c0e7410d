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

POINTWISE Amounts where_guarded(mask guarded, Amounts first_order, Amounts flux)
{
    return amounts(choose(guarded, first_order.mass, flux.mass), choose3(guarded, first_order.momentum, flux.momentum),
                   choose(guarded, first_order.energy, flux.energy));
}

POINTWISE Flux less_viscous(Transport transport, Amounts convected, real passage, ViscousFlux viscous)
{
    Flux flux = {{convected, -viscous.turbulence}, passage};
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

/* A face's flux is found in the steps below. A GPU thread takes its face through them all. The CPU takes several
 * batches through each in turn, which keeps its few registers from spilling and hides the roots and divisions. */
typedef struct {
    FaceShape shape;
    Primitive owner, neighbour;
    FaceSlopes slopes;
    AusmFace ausm;
    Flux flux;
} Face;

/* `offset` matters only to variants with gradients. */
POINTWISE void face_place(Variant variant, Face *f, Vec3 area, Vec3 offset)
{
    f->shape.area = area;
    f->shape.offset = offset;
    if (variant.transport == INVISCID)
        return;
    f->shape.reach = 1 / dot(offset, area);
    f->shape.conductance = f->shape.reach * dot(area, area);
}

POINTWISE void face_load_slopes(Variant variant, Face *f, Rows owner, Rows neighbour)
{
    if (needs_gradients(variant))
        face_slopes(variant.transport, &f->shape, owner, neighbour, &f->slopes);
}

POINTWISE Primitive needed_of(Transport transport, Primitive q)
{
    q.viscosity = transport == INVISCID ? splat(0) : q.viscosity;
    q.nu_tilde = transport == TRANSPORTED_EDDIES ? q.nu_tilde : splat(0);
    return q;
}

/* Once the owner and the neighbour are set. */
POINTWISE void face_scale(Variant variant, Face *f)
{
    if (variant.diffusion != DIFFUSE_NOTHING)
        ausm_scale(&f->ausm, mean(f->owner.sound, f->neighbour.sound), f->shape.area);
}

/* `guard` is non-zero if either cell is guarded. */
POINTWISE void face_smooth_flux(const Physics *physics, Variant variant, Face *f, real guard)
{
    Vec3 area = f->shape.area;
    ViscousFlux viscous = no_viscous_flux();
    if (variant.transport != INVISCID)
        viscous = interior_viscous_flux(physics, variant.transport, &f->owner, &f->neighbour, &f->slopes, &f->shape);
    Amounts convected = central_flux(physics, f->owner, f->neighbour, area);
    if (variant.guarded)
        convected =
            where_guarded(less(splat(0), guard), rusanov_flux(physics, f->owner, f->neighbour, area), convected);
    real passage = 0.5f * magnitude(dot(plus(f->owner.velocity, f->neighbour.velocity), area));
    f->flux = less_viscous(variant.transport, convected,
                           has_eddies(variant.transport) ? passage + viscous.passage : passage, viscous);
}

POINTWISE bool face_is_diffused(const Physics *physics, Variant variant, const Face *f)
{
    return variant.diffusion != DIFFUSE_NOTHING &&
           any_lane(less(splat(0), pressure_weight(physics, variant.diffusion, f->slopes.sensor)));
}

/* This step and the next are only for faces that are diffused. */
POINTWISE void face_reconstruct(const Physics *physics, Face *f)
{
    const Primitive *o = &f->owner, *n = &f->neighbour;
    const Change *a = &f->slopes.owner, *b = &f->slopes.neighbour;
    Primitive *left = &f->ausm.left, *right = &f->ausm.right;
    reconstruct(o->velocity.x, n->velocity.x, a->velocity.x, b->velocity.x, &left->velocity.x, &right->velocity.x);
    reconstruct(o->velocity.y, n->velocity.y, a->velocity.y, b->velocity.y, &left->velocity.y, &right->velocity.y);
    reconstruct(o->velocity.z, n->velocity.z, a->velocity.z, b->velocity.z, &left->velocity.z, &right->velocity.z);
    ausm_mach_numbers(physics, &f->ausm, f->shape.area);
    reconstruct(o->density, n->density, a->density, b->density, &left->density, &right->density);
    reconstruct(o->pressure, n->pressure, a->pressure, b->pressure, &left->pressure, &right->pressure);
}

POINTWISE void face_diffuse(const Physics *physics, Variant variant, Face *f, real guard)
{
    real sensor = 0.5f * f->slopes.sensor;
    Amounts out = f->flux.out.flow;
    out.momentum =
        plus(out.momentum, times(pressure_weight(physics, variant.diffusion, sensor) * ausm_pressure(physics, f->ausm),
                                 f->shape.area));
    real weight = convection_weight(physics, sensor);
    if (variant.diffusion == DIFFUSE_ALL && any_lane(less(splat(0), weight)))
        out = add_weighted(out, weight, ausm_convection(physics, f->ausm));
    f->flux.out.flow = variant.guarded ? where_guarded(less(splat(0), guard), f->flux.out.flow, out) : out;
}

POINTWISE Flux face_flux(Variant variant, const Face *f)
{
    Flux flux = f->flux;
    flux.out.turbulence = turbulence_flux(variant.transport, flux.out, f->owner.nu_tilde, f->neighbour.nu_tilde);
    return flux;
}

/* All the steps, for one face. */
POINTWISE Flux interior_flux(const Physics *physics, Variant variant, CellRows owner, CellRows neighbour, Vec3 area,
                             Vec3 offset, real guard)
{
    Face f;
    face_place(variant, &f, area, offset);
    face_load_slopes(variant, &f, owner.gradient, neighbour.gradient);
    f.owner = load_primitive(owner.primitive);
    f.neighbour = load_primitive(neighbour.primitive);
    face_scale(variant, &f);
    face_smooth_flux(physics, variant, &f, guard);
    if (face_is_diffused(physics, variant, &f)) {
        face_reconstruct(physics, &f);
        face_diffuse(physics, variant, &f, guard);
    }
    return face_flux(variant, &f);
}
