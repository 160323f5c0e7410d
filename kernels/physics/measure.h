/* What is measured of cells and boundary faces. */
#pragma once

#include "kernels/physics/cell.h"

typedef struct {
    real mass, energy, kinetic, enstrophy;
} CellMeasures;

/* Also stores where a detached-eddy model is in LES mode. */
POINTWISE CellMeasures measure_cell(const Fields *fields, const Physics *physics, Transport transport, int32_t tile,
                                    int cell, CellRows own)
{
    real volume = volume_of(load_lanes(fields->cell_size + cell_plane_index(tile, SIZE_PLANES, cell)));
    const scalar *planes =
        conserved_at(fields, fields->clock->step) + cell_plane_index(tile, physics->state_planes, cell);
    Amounts state = load_unknowns(INVISCID, planes).flow;
    Gradients g = load_gradients(transport, own.gradient);
    if (fields->les_share) {
        CellLengths lengths =
            load_lengths(physics, tile_planes(fields->cell_lengths, tile, physics->length_planes), cell);
        Primitive q = load_primitive(own.primitive);
        Hybrid hybrid =
            transport == TWO_EQUATIONS ? sst_length(physics, q, g, lengths) : sa_length(physics, q, g, lengths);
        store_lanes(fields->les_share + cell_plane_index(tile, 1, cell), hybrid.les_share);
    }
    Vec3 velocity = times(1 / state.mass, state.momentum), rotation = curl(g);
    CellMeasures measures = {volume * state.mass, volume * state.energy, 0.5f * volume * dot(velocity, velocity),
                             0.5f * volume * dot(rotation, rotation)};
    return measures;
}

/* A surface record. */
typedef struct {
    Quad low, high;
} FaceMeasures;

POINTWISE FaceMeasures measure_face(const Physics *physics, Variant variant, Boundary b, Rows gradient)
{
    real pressure = is_closed(b.kind) ? wall_pressure(physics, variant.diffusion, b, gradient) : b.state.pressure;
    ViscousFlux viscous = boundary_viscous_flux(physics, variant.transport, b, gradient);
    Vec3 traction = times(-1 / b.size, viscous.force);
    Vec3 shear = is_no_slip(b.kind)  ? with_normal_part(traction, b.normal, splat(0))
                 : is_closed(b.kind) ? zero3()
                                     : b.state.velocity;
    real heat_flux = (dot(viscous.force, b.state.velocity) - viscous.energy) / b.size;
    FaceMeasures measures = {
        {pressure, shear.x, shear.y, shear.z},
        {heat_flux, b.state.density, viscosity_at(physics, b.state.sound), dot(traction, b.normal)}};
    return measures;
}

POINTWISE void add_face_sample(double *sums, double weight, const scalar *record)
{
    for (int i = 0; i < SURFACE_WIDTH; i++)
        sums[i] += weight * record[i];
    sums[MEAN_FACE_PRESSURE_SQUARED] += weight * record[AT_FACE_PRESSURE] * record[AT_FACE_PRESSURE];
}

POINTWISE CellSample cell_sample(const scalar *primitive, scalar eddy_viscosity)
{
    CellSample sample = {primitive[AT_DENSITY],  primitive[AT_U],     primitive[AT_V], primitive[AT_W],
                         primitive[AT_PRESSURE], primitive[AT_SOUND], eddy_viscosity};
    return sample;
}
