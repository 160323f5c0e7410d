/* What happens to a cell once its faces are summed, and what is measured of cells and boundary faces. */
#pragma once

#include "kernels/physics/boundary.h"

typedef struct {
    Primitive primitive;
    real rate;     /* CFL / dt */
    real residual; /* volume times (d density / dt)^2 */
} Update;

/* Where one tile's stage reads and writes, each at the tile's first cell. */
typedef struct {
    const scalar *start, *size;
    scalar *end; /* NULL except in the last stage */
    scalar dt;
} StagePlanes;

POINTWISE StagePlanes stage_planes(const Fields *fields, Sweep sweep, int32_t tile)
{
    int64_t step = fields->clock->step, first = cell_plane_index(tile, CONSERVED_PLANES, 0);
    StagePlanes planes = {
        conserved_at(fields, step) + first, fields->cell_size + cell_plane_index(tile, SIZE_PLANES, 0),
        sweep.last ? conserved_at(fields, step + 1) + first : NULL, (scalar)(sweep.fraction * fields->clock->dt)};
    return planes;
}

/* The convective part of the rate comes from the faces of this stage, which saves a sweep over them. */
POINTWISE Update update_cell(const Physics *physics, bool viscous, StagePlanes planes, int cell, Flux sum)
{
    size_t plane = TILE_CELLS;
    const scalar *size = planes.size + cell;
    real inverse_volume = load_lanes(size + PLANE_INVERSE_VOLUME * plane);
    Amounts state = add_weighted(load_conserved(planes.start + cell), -planes.dt * inverse_volume, sum.out);
    Update update = {primitive_of(physics, state, viscous), splat(0), splat(0)};
    if (!planes.end)
        return update;
    store_conserved(planes.end + cell, state);
    real waves = 0.5f * (sum.passage + update.primitive.sound * load_lanes(size + PLANE_SURFACE * plane));
    if (viscous)
        waves += 2 * physics->largest_diffusivity * update.primitive.viscosity / state.mass *
                 load_lanes(size + PLANE_CONDUCTANCE * plane);
    update.rate = waves * inverse_volume;
    update.residual = sum.out.mass * inverse_volume * sum.out.mass;
    return update;
}

/* Many threads may set the clock's flag, but all to the same value. */
POINTWISE void record_failure(const Fields *fields, int stage, int64_t slot, scalar density)
{
    if (!fields->failed[slot])
        fields->failed[slot] = (uint8_t)(stage + 1 + (density > 0 ? 0 : FAILED_DENSITY));
    fields->clock->findings.failed[stage] = 1;
}

typedef struct {
    real mass, energy, kinetic, enstrophy;
} CellMeasures;

/* Padding cells have no inverse volume, and give zeros. */
POINTWISE CellMeasures measure_cell(const Fields *fields, int32_t tile, int cell, Rows gradient)
{
    real inverse_volume = load_lanes(fields->cell_size + cell_plane_index(tile, SIZE_PLANES, cell));
    real volume = choose(less(splat(0), inverse_volume), 1 / inverse_volume, splat(0));
    Amounts state =
        load_conserved(conserved_at(fields, fields->clock->step) + cell_plane_index(tile, CONSERVED_PLANES, cell));
    Vec3 velocity = times(1 / state.mass, state.momentum), rotation = curl(load_gradients(gradient));
    CellMeasures measures = {volume * state.mass, volume * state.energy, 0.5f * volume * dot(velocity, velocity),
                             0.5f * volume * dot(rotation, rotation)};
    return measures;
}

/* A surface record, and the force on the face if it belongs to a body. */
typedef struct {
    Quad low, high;
    Vec3 force;
} FaceMeasures;

POINTWISE FaceMeasures measure_face(const Physics *physics, Variant variant, Boundary b, Rows gradient)
{
    real pressure = is_closed(b.kind) ? wall_pressure(physics, variant.diffusion, b, gradient) : b.state.pressure;
    Amounts viscous = amounts(splat(0), zero3(), splat(0));
    if (variant.viscous)
        viscous = boundary_viscous_flux(physics, b, gradient);
    Vec3 shear =
        is_no_slip(b.kind) ? with_normal_part(times(-1 / b.size, viscous.momentum), b.normal, splat(0)) : zero3();
    real heat_flux = (dot(viscous.momentum, b.state.velocity) - viscous.energy) / b.size;
    FaceMeasures measures = {{pressure, shear.x, shear.y, shear.z},
                             {heat_flux, b.state.density, viscosity_at(physics, b.state.sound), splat(0)},
                             is_solid(b.kind) ? minus(times(pressure, b.area), viscous.momentum) : zero3()};
    return measures;
}
