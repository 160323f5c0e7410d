/* The second of a stage's two kernels: all face fluxes, the Runge-Kutta update and the new primitive variables. */
#pragma once

#include "kernels/cuda/tile.cuh"

enum { FLUX_PLANES = 6 };

static size_t flux_shared_bytes(bool gradients)
{
    return TILE_CELLS * (SHARED_PRIMITIVE + FLUX_PLANES + (gradients ? SHARED_GRADIENT : 0)) * sizeof(scalar);
}

POINTWISE void flux_block(const Fields *fields, const Physics *physics, Variant variant, Sweep sweep)
{
    if (sweep.stepping && fields->clock->halt)
        return;
    const bool gradients = needs_gradients(variant.diffusion, variant.viscous);
    const Tile tile = block_tile(fields, sweep);
    const scalar *primitive = primitive_at(fields, sweep.stage);
    scalar *shared_primitive = (scalar *)shared_memory, *sums = shared_primitive + TILE_CELLS * SHARED_PRIMITIVE;
    scalar *shared_gradient = sums + TILE_CELLS * FLUX_PLANES;
    copy_in(shared_primitive, primitive + tile.first_slot * PRIMITIVE_WIDTH, PRIMITIVE_WIDTH);
    if (gradients)
        copy_in(shared_gradient, fields->gradient + tile.first_slot * GRADIENT_WIDTH, GRADIENT_WIDTH);
    for (int plane = 0; plane < FLUX_PLANES; plane++)
        sums[plane * TILE_CELLS + threadIdx.x] = 0;
    __syncthreads(); /* the tile is loaded */

    auto rows_of = [&](int index, int64_t slot) {
        return CellRows{record_of(shared_primitive, primitive, PRIMITIVE_WIDTH, index, slot),
                        record_of(shared_gradient, fields->gradient, GRADIENT_WIDTH, index, slot)};
    };
    auto add = [&](int cell, scalar sign, Flux flux) {
        store_conserved(sums + cell, add_weighted(load_conserved(sums + cell), sign, flux.out));
        sums[CONSERVED_PLANES * TILE_CELLS + cell] += flux.passage;
    };
    for_interior_faces<Flux>(
        fields, &tile,
        [&](int64_t face, FaceCells cells) {
            int64_t owner = slot_of(fields, &tile, cells.owner), neighbour = slot_of(fields, &tile, cells.neighbour);
            return interior_flux(physics, variant, rows_of(cells.owner, owner), rows_of(cells.neighbour, neighbour),
                                 load_planes3(fields->face_area + face_plane_index(face), FACE_BLOCK),
                                 gradients ? load_planes3(fields->face_offset + face_plane_index(face), FACE_BLOCK)
                                           : zero3(),
                                 variant.guarded ? fields->guard[owner] + fields->guard[neighbour] : 0);
        },
        add);
    for_boundary_faces<Flux>(
        fields, physics, &tile, shared_primitive,
        [&](Boundary boundary, int cell) {
            return boundary_flux(physics, variant, boundary, shared_gradient + cell * SHARED_GRADIENT);
        },
        add);

    int cell = threadIdx.x;
    Flux sum = {load_conserved(sums + cell), sums[CONSERVED_PLANES * TILE_CELLS + cell]};
    Update update = update_cell(physics, variant.viscous, stage_planes(fields, sweep, tile.index), cell, sum);
    if (!is_physical(update.primitive))
        record_failure(fields, sweep.stage, tile.first_slot + cell, update.primitive.density);
    store_primitive(shared_primitive + cell * SHARED_PRIMITIVE, SHARED_PRIMITIVE, update.primitive);
    __syncthreads();
    copy_out(primitive_at(fields, sweep.stage + 1) + tile.first_slot * PRIMITIVE_WIDTH, shared_primitive,
             PRIMITIVE_WIDTH);
    if (sweep.last) {
        reduce_into(&fields->tile_rate[tile.index], update.rate, Greatest());
        reduce_into(&fields->tile_sums[tile.index].of[SUM_RESIDUAL], update.residual, Total());
    }
}

template <Diffusion DIFFUSION, bool VISCOUS>
static __global__ void __launch_bounds__(TILE_CELLS, 2)
    flux_kernel(const Fields fields, const Physics physics, const Sweep sweep)
{
    flux_block(&fields, &physics, Variant{DIFFUSION, VISCOUS, false}, sweep);
}

/* Rare, so one kernel serves every variant. */
static __global__ void __launch_bounds__(TILE_CELLS, 1)
    guarded_flux_kernel(const Fields fields, const Physics physics, const Sweep sweep, const Variant variant)
{
    flux_block(&fields, &physics, Variant{variant.diffusion, variant.viscous, true}, sweep);
}
