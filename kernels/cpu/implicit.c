/* The CPU's kernels of an implicit step. Compiled once for each instruction set and precision. */
#include "kernels/cpu/kernels.h"

#include "kernels/cpu/tile.h"
#include "kernels/implicit/assembly.h"
#include "kernels/implicit/iterate.h"

#include <string.h>

static void assemble_boundary(const Fields *fields, const Physics *physics, Transport transport, int32_t tile)
{
    for (int done = 0; done < fields->tiles[tile].boundary;) {
        BoundaryBatch batch = boundary_batch(fields, physics, transport, fields->primitive_even, tile, done);
        Block blocks[LANES];
        Cells cells;
        Targets to;
        FOR_LANES (lane) {
            cells.of[lane] = batch.faces[lane < batch.count ? lane : batch.count - 1].cell;
            to.of[lane] = (float *)&blocks[lane];
        }
        boundary_blocks(fields, physics, transport, tile, cells, batch.boundary, batch.given, to);
        for (int i = 0; i < batch.count; i++)
            add_block(diagonal_of(fields, tile, cells.of[i]), 1, &blocks[i]);
        done += batch.count;
    }
}

static void matrix_tile(const Fields *fields, const Physics *physics, Transport transport, int32_t tile)
{
    FOR_VECTORS (row, fields->tiles[tile].cells)
        assemble_rows(fields, physics, transport, tile, row);
    assemble_boundary(fields, physics, transport, tile);
    factor_tile(fields, tile);
}

static void residual_tile(const Fields *fields, const Physics *physics, Transport transport, int32_t tile)
{
    const System *s = &fields->system;
    real noise = splat(0);
    FOR_VECTORS (cell, TILE_CELLS)
        noise += measure_residual(fields, physics, transport, tile, cell);
    s->tile_products[tile * (int64_t)PRODUCTS + NOISE] = lane_total(noise);
    for (int other = 0; other < MEMORY; other++)
        s->tile_products[tile * (int64_t)PRODUCTS + other] =
            other <= s->iteration->count ? lane_total(residual_product(s, tile, other)) : 0;
}

void PASTE(PASTE(cpu_implicit, INSTRUCTIONS), SCALAR_BITS)(const void *untyped_fields, const Model *model, Sweep sweep,
                                                           int32_t first, int32_t end)
{
    Fields fields;
    memcpy(&fields, untyped_fields, sizeof fields);
    const Physics physics = physics_of(model);
    const Transport transport = transport_of(model);
    float local[MOST_TILE_UNKNOWNS + 2] __attribute__((aligned(CACHE_LINE))) = {0};
    for (int32_t position = first; position < end; position++) {
        int32_t tile = fields.tile_order[position];
        if (sweep.kernel == KERNEL_RESIDUAL)
            residual_tile(&fields, &physics, transport, tile);
        else if (sweep.kernel == KERNEL_MATRIX)
            matrix_tile(&fields, &physics, transport, tile);
        else if (sweep.kernel == KERNEL_RELAX)
            relax_tile(&fields, tile, fields.tile_order[position + (position + 1 < end)], sweep.stage, local);
        else if (sweep.kernel == KERNEL_PREDICT)
            predict_tile(&fields, &physics, transport, tile);
        else if (sweep.kernel == KERNEL_CORRECT)
            correct_tile(&fields, &physics, transport, tile, sweep.stage, local);
        else
            keep_increment(&fields, &physics, transport, tile);
    }
}
