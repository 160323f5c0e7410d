/* The second of a stage's two kernels: all face fluxes, the Runge-Kutta update and the new primitive variables. */
#pragma once

#include "kernels/cuda/tile.cuh"

/* The unknowns, then the passage. */
EVERYWHERE int flux_planes(Transport transport)
{
    return CONSERVED_PLANES + (transport == TRANSPORTED_EDDIES) + 1;
}

static size_t flux_shared_bytes(Variant variant)
{
    int gradient = needs_gradients(variant) ? shared_gradient_width(variant.transport) : 0;
    return TILE_CELLS * (SHARED_PRIMITIVE + flux_planes(variant.transport) + gradient) * sizeof(scalar);
}

POINTWISE void flux_block(const Fields *fields, const Physics *physics, Variant variant, Sweep sweep)
{
    if (is_idle(fields->clock, sweep))
        return;
    const Transport transport = variant.transport;
    const bool gradients = needs_gradients(variant);
    const int wide = gradient_width(transport), planes = flux_planes(transport);
    const Tile tile = block_tile(fields, sweep);
    const scalar *primitive = primitive_at(fields, sweep.stage);
    scalar *shared_primitive = (scalar *)shared_memory, *sums = shared_primitive + TILE_CELLS * SHARED_PRIMITIVE;
    scalar *shared_gradient = sums + TILE_CELLS * planes, *passages = shared_gradient - TILE_CELLS;
    copy_in(shared_primitive, primitive + tile.first_slot * PRIMITIVE_WIDTH, PRIMITIVE_WIDTH);
    if (gradients)
        copy_in(shared_gradient, fields->gradient + tile.first_slot * wide, wide);
    for (int plane = 0; plane < planes; plane++)
        sums[plane * TILE_CELLS + threadIdx.x] = 0;
    __syncthreads(); /* the tile is loaded */

    auto rows_of = [&](int index, int64_t slot) {
        return CellRows{record_of(shared_primitive, primitive, PRIMITIVE_WIDTH, index, slot),
                        record_of(shared_gradient, fields->gradient, wide, index, slot)};
    };
    auto add = [&](int cell, scalar sign, Flux flux) {
        store_unknowns(transport, sums + cell, add_unknowns(load_unknowns(transport, sums + cell), sign, flux.out));
        passages[cell] += flux.passage;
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
            return boundary_flux(physics, variant, boundary, shared_gradient + cell * shared_gradient_width(transport));
        },
        add);

    int cell = threadIdx.x;
    Flux sum = {load_unknowns(transport, sums + cell), passages[cell]};
    Update update = update_cell(physics, transport, stage_planes(fields, physics, transport, sweep, tile.index), cell,
                                rows_of(cell, 0), sum);
    if (!is_physical(update.primitive))
        record_failure(fields, sweep.stage, tile.first_slot + cell, update.primitive.density, update.primitive.sound);
    store_primitive(shared_primitive + cell * SHARED_PRIMITIVE, SHARED_PRIMITIVE, update.primitive);
    __syncthreads();
    copy_out(primitive_at(fields, sweep.stage + 1) + tile.first_slot * PRIMITIVE_WIDTH, shared_primitive,
             PRIMITIVE_WIDTH);
    if (!sweep.last)
        return;
    reduce_into(&fields->tile_rate[tile.index], update.rate, Greatest());
    reduce_into(&fields->tile_sums[tile.index].of[SUM_RESIDUAL], update.residual, Total());
    if (physics->momentum_unit > 0) {
        double *momentum = &fields->tile_momentum[tile.index];
        reduce_into(momentum, update.momentum, Total());
        if (threadIdx.x == 0)
            *momentum = rint(*momentum / physics->momentum_unit);
    }
}

template <Diffusion DIFFUSION, Transport TRANSPORT>
static __global__ void __launch_bounds__(TILE_CELLS, 2)
    flux_kernel(const Fields fields, const __grid_constant__ Physics physics, const Sweep sweep)
{
    flux_block(&fields, &physics, Variant{DIFFUSION, TRANSPORT, false}, sweep);
}

/* Rare, so one kernel serves every variant. */
static __global__ void __launch_bounds__(TILE_CELLS, 1)
    guarded_flux_kernel(const Fields fields, const __grid_constant__ Physics physics, const Sweep sweep,
                        const Variant variant)
{
    flux_block(&fields, &physics, Variant{variant.diffusion, variant.transport, true}, sweep);
}
