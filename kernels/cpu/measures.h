/* The CPU's kernels that only look at the solution: measurements and running means. */
#pragma once

#include "kernels/cpu/tile.h"

#include <string.h>

/* Stores each boundary face's surface record, or with a weight adds it to the means. */
static void measure_faces(const Fields *fields, const Physics *physics, Variant variant, int stage, int32_t tile,
                          double weight)
{
    for (int done = 0; done < fields->tiles[tile].boundary;) {
        BoundaryBatch batch =
            boundary_batch(fields, physics, variant.transport, primitive_at(fields, stage), tile, done);
        FaceMeasures measures = measure_face(physics, variant, batch.boundary, batch.gradient);
        Row rows[LANES];
        rows_of(measures.low, measures.high, rows);
        if (weight == 0)
            memcpy(fields->surface + batch.first * SURFACE_WIDTH, rows, (size_t)batch.count * sizeof *rows);
        for (int i = 0; i < batch.count && weight != 0; i++)
            add_face_sample(fields->face_means + (batch.first + i) * FACE_MEANS, weight, (const scalar *)&rows[i]);
        done += batch.count;
    }
}

static void measure_tile(const Fields *fields, const Physics *physics, Variant variant, int32_t tile)
{
    TileSums sums = {{[SUM_RESIDUAL] = fields->tile_sums[tile].of[SUM_RESIDUAL]}};
    for (int cell = 0; cell < TILE_CELLS; cell += LANES) {
        CellMeasures measures = measure_cell(fields, physics, variant.transport, tile, cell,
                                             own_rows(fields, variant.transport, 0, tile, cell));
        sums.of[SUM_MASS] += lane_total(measures.mass);
        sums.of[SUM_ENERGY] += lane_total(measures.energy);
        sums.of[SUM_KINETIC] += lane_total(measures.kinetic);
        sums.of[SUM_ENSTROPHY] += lane_total(measures.enstrophy);
    }
    fields->tile_sums[tile] = sums;
    measure_faces(fields, physics, variant, 0, tile, 0);
}

static void means_tile(const Fields *fields, const Physics *physics, Variant variant, int stage, int32_t tile)
{
    int64_t first = (int64_t)tile * TILE_CELLS;
    const scalar *primitive = primitive_at(fields, stage) + first * PRIMITIVE_WIDTH;
    double *planes = fields->cell_means + first * CELL_MEANS, weight = fields->clock->sampling.weight;
    scalar eddy_viscosity[TILE_CELLS] = {0};
    for (int cell = 0; cell < TILE_CELLS && has_eddies(variant.transport); cell++)
        eddy_viscosity[cell] = fields->gradient[(first + cell) * WIDEST_GRADIENT + AT_EDDY_VISCOSITY];
#pragma omp simd
    for (ptrdiff_t cell = 0; cell < TILE_CELLS; cell++)
        add_cell_sample(planes + cell, weight, cell_sample(primitive + cell * PRIMITIVE_WIDTH, eddy_viscosity[cell]));
    measure_faces(fields, physics, variant, stage, tile, weight);
}
