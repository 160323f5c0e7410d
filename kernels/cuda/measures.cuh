/* The kernels that only look at the solution: measurements and running means. */
#pragma once

#include "kernels/cuda/tile.cuh"

/* Calls use(row, record) for each of the tile's boundary faces. */
template <typename Use>
POINTWISE void measure_faces(const Fields *fields, const Physics *physics, Variant variant, int stage, const Tile *tile,
                             Use use)
{
    for (int i = threadIdx.x; i < tile->header->boundary; i += TILE_CELLS) {
        int64_t row = tile->header->first_boundary + i;
        BoundaryFace face = fields->boundary_faces[row];
        int64_t slot = tile->first_slot + face.cell;
        Boundary boundary = load_boundary(
            physics, variant.transport, (BoundaryKind)face.kind, fields->boundary + row * physics->boundary_width,
            fields->given + row * PRIMITIVE_WIDTH, primitive_at(fields, stage) + slot * PRIMITIVE_WIDTH);
        use(row, measure_face(physics, variant, boundary, fields->gradient + slot * gradient_width(variant.transport)));
    }
}

static __global__ void __launch_bounds__(TILE_CELLS, 1)
    measure_kernel(const Fields fields, const __grid_constant__ Physics physics, const Sweep sweep,
                   const Variant variant)
{
    const Tile tile = block_tile(&fields, sweep);
    measure_faces(&fields, &physics, variant, 0, &tile, [&](int64_t row, FaceMeasures face) {
        store_records(fields.surface + row * SURFACE_WIDTH, SURFACE_WIDTH, face.low, face.high);
    });
    int64_t slot = tile.first_slot + threadIdx.x;
    CellRows own = {fields.primitive_even + slot * PRIMITIVE_WIDTH,
                    fields.gradient + slot * gradient_width(variant.transport)};
    CellMeasures cell = measure_cell(&fields, &physics, variant.transport, tile.index, threadIdx.x, own);
    double *sums = fields.tile_sums[tile.index].of;
    reduce_into(&sums[SUM_MASS], cell.mass, Total());
    reduce_into(&sums[SUM_ENERGY], cell.energy, Total());
    reduce_into(&sums[SUM_KINETIC], cell.kinetic, Total());
    reduce_into(&sums[SUM_ENSTROPHY], cell.enstrophy, Total());
}

static __global__ void __launch_bounds__(TILE_CELLS, 2)
    means_kernel(const Fields fields, const __grid_constant__ Physics physics, const Sweep sweep, const Variant variant)
{
    if (is_idle(fields.clock, sweep))
        return;
    const Tile tile = block_tile(&fields, sweep);
    const double weight = fields.clock->sampling.weight;
    int64_t slot = tile.first_slot + threadIdx.x;
    scalar eddies = has_eddies(variant.transport) ? fields.gradient[slot * WIDEST_GRADIENT + AT_EDDY_VISCOSITY] : 0;
    add_cell_sample(fields.cell_means + cell_plane_index(tile.index, CELL_MEANS, threadIdx.x), weight,
                    cell_sample(primitive_at(&fields, sweep.stage) + slot * PRIMITIVE_WIDTH, eddies));
    measure_faces(&fields, &physics, variant, sweep.stage, &tile, [&](int64_t row, FaceMeasures face) {
        __align__(16) scalar record[SURFACE_WIDTH];
        store_records(record, SURFACE_WIDTH, face.low, face.high);
        add_face_sample(fields.face_means + row * FACE_MEANS, weight, record);
    });
}
