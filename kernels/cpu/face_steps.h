/* interior_flux() of kernels/physics/face.h, cut into steps. The CPU takes several batches of faces through each in
 * turn, which keeps its few registers from spilling and hides the roots and divisions. The tests hold it to the CUDA
 * kernels, which call that function itself. */
#pragma once

#include "kernels/physics/face.h"

typedef struct {
    FaceShape shape;
    Primitive owner, neighbour;
    FaceSlopes slopes;
    FaceTraits traits;
    AusmFace ausm;
    Flux flux;
} Face;

/* Stores nothing that the model will not read. */
POINTWISE void keep_needed(Transport transport, Primitive *kept, Primitive q)
{
    kept->density = q.density;
    kept->velocity = q.velocity;
    kept->pressure = q.pressure;
    kept->sound = q.sound;
    if (transport == TWO_EQUATIONS)
        kept->omega = q.omega;
    else if (transport != INVISCID)
        kept->viscosity = q.viscosity;
    if (is_transported(transport))
        kept->nu_tilde = q.nu_tilde;
}

/* The plain variants know theirs without looking. */
POINTWISE FaceTraits traits_of(const Physics *physics, Variant variant, const Face *f)
{
    FaceTraits traits = {is_blended(physics, variant) ? f->traits.floor : splat(physics->floor),
                         is_turning(physics, variant.diffusion) ? f->traits.sweep : splat(0),
                         variant.guarded ? f->traits.guard : splat(0)};
    return traits;
}

POINTWISE void face_load(Variant variant, Face *f, Rows owner, Rows neighbour, Vec3 area, Vec3 offset)
{
    f->shape = face_shape(variant.transport, area, offset);
    keep_needed(variant.transport, &f->owner, load_primitive(owner));
    keep_needed(variant.transport, &f->neighbour, load_primitive(neighbour));
    if (variant.diffusion != DIFFUSE_NOTHING)
        ausm_scale(&f->ausm, mean(f->owner.sound, f->neighbour.sound), area);
}

POINTWISE bool face_is_diffused(const Physics *physics, Variant variant, const Face *f)
{
    return is_diffused(physics, variant, f->slopes.sensor, traits_of(physics, variant, f).floor);
}

/* Without viscosity, only a face that is diffused needs more than the sensor. */
POINTWISE void face_load_slopes(const Physics *physics, Variant variant, Face *f, Rows owner, Rows neighbour)
{
    if (variant.transport == INVISCID && variant.diffusion != DIFFUSE_SMOOTHLY) {
        f->slopes.sensor = mean(load_quad(owner, AT_PRESSURE_GRADIENT).d, load_quad(neighbour, AT_PRESSURE_GRADIENT).d);
        if (!face_is_diffused(physics, variant, f))
            return;
    }
    face_slopes(variant.transport, &f->shape, owner, neighbour, &f->slopes);
    f->slopes.sensor = face_sensor(physics, variant, f->slopes.sensor, f->owner, f->neighbour);
}

POINTWISE void face_smooth_flux(const Physics *physics, Variant variant, Face *f)
{
    Vec3 area = f->shape.area;
    ViscousFlux viscous =
        interior_viscous_flux(physics, variant.transport, &f->owner, &f->neighbour, &f->slopes, &f->shape);
    FaceTraits traits = traits_of(physics, variant, f);
    f->flux = less_viscous(variant, convected_between(physics, variant, f->owner, f->neighbour, area, traits),
                           passage_between(f->owner, f->neighbour, area, traits.sweep), viscous);
}

/* This step and the next are only for faces that are diffused. */
POINTWISE void face_reconstruct(const Physics *physics, Variant variant, Face *f)
{
    Change jump = change_between(f->owner, f->neighbour);
    reconstruct(variant.diffusion, &f->ausm.left, &f->owner, 0.5f, &f->slopes.owner, jump);
    reconstruct(variant.diffusion, &f->ausm.right, &f->neighbour, -0.5f, &f->slopes.neighbour, jump);
    ausm_mach_numbers(physics, &f->ausm, f->shape.area, traits_of(physics, variant, f).sweep);
}

POINTWISE void face_diffuse(const Physics *physics, Variant variant, Face *f)
{
    Amounts smooth = f->flux.out.flow;
    Amounts diffused = add_ausm_diffusion(physics, variant.diffusion, smooth, f->ausm, f->slopes.sensor,
                                          traits_of(physics, variant, f), f->shape.area);
    f->flux.out.flow = variant.guarded ? where_guarded(less(splat(0), f->traits.guard), smooth, diffused) : diffused;
}

POINTWISE Flux face_flux(Variant variant, const Face *f)
{
    Flux flux = f->flux;
    flux.out = with_turbulence_carried(variant.transport, flux.out, &f->owner, &f->neighbour);
    return flux;
}
