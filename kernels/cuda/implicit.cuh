/* The GPU's kernels of an implicit step. */
#pragma once

#include "kernels/cuda/tile.cuh"
#include "kernels/implicit/assembly.h"
#include "kernels/implicit/iterate.h"

/* A level of the factorisation has few rows. So a tile gets one warp, and a multiprocessor takes many tiles. */
enum { LEVEL_THREADS = 32, VECTOR_BYTES = MOST_TILE_UNKNOWNS * sizeof(float) };

static __global__ void __launch_bounds__(TILE_CELLS, 1)
    assembly_kernel(const __grid_constant__ Fields fields, const __grid_constant__ Physics physics, const Sweep sweep,
                    const Transport transport)
{
    if (!is_idle(fields.clock, sweep))
        assemble_rows(&fields, &physics, transport, block_tile(&fields, sweep).index, (int)threadIdx.x);
}

/* Each thread has a Block in shared memory. */
static __global__ void __launch_bounds__(TILE_CELLS, 1)
    boundary_assembly_kernel(const __grid_constant__ Fields fields, const __grid_constant__ Physics physics,
                             const Sweep sweep, const Transport transport)
{
    if (is_idle(fields.clock, sweep))
        return;
    const Tile tile = block_tile(&fields, sweep);
    for_boundary_faces<Block *>(
        &fields, &physics, transport, &tile, fields.primitive_even + tile.first_slot * PRIMITIVE_WIDTH, PRIMITIVE_WIDTH,
        [&](Boundary boundary, int cell, Rows given) {
            Block *block = (Block *)shared_memory + threadIdx.x;
            boundary_blocks(&fields, &physics, transport, tile.index, Cells{{cell}}, boundary, given,
                            Targets{{(float *)block}});
            return block;
        },
        [&](int cell, const Block *block) { add_block(diagonal_of(&fields, tile.index, cell), 1, block); });
}

static __global__ void __launch_bounds__(LEVEL_THREADS)
    factor_kernel(const Fields fields, const Physics, const Sweep sweep)
{
    if (!is_idle(fields.clock, sweep))
        factor_tile(&fields, block_tile(&fields, sweep).index);
}

static __global__ void __launch_bounds__(LEVEL_THREADS)
    relax_kernel(const Fields fields, const Physics, const Sweep sweep)
{
    if (!is_idle(fields.clock, sweep))
        relax_tile(&fields, block_tile(&fields, sweep).index, 0, sweep.stage, (float *)shared_memory);
}

static __global__ void __launch_bounds__(TILE_CELLS, 2)
    residual_kernel(const Fields fields, const Physics physics, const Sweep sweep, const Transport transport)
{
    if (is_idle(fields.clock, sweep))
        return;
    const System *s = &fields.system;
    const int32_t tile = block_tile(&fields, sweep).index;
    reduce_into(&s->tile_products[tile * (int64_t)PRODUCTS + NOISE],
                measure_residual(&fields, &physics, transport, tile, (int)threadIdx.x), Total());
    for (int other = 0; other < MEMORY; other++) {
        double *product = &s->tile_products[tile * (int64_t)PRODUCTS + other];
        if (other <= s->iteration->count)
            reduce_into(product, residual_product(s, tile, other), Total());
        else if (threadIdx.x == 0)
            *product = 0;
    }
}

static __global__ void __launch_bounds__(TILE_CELLS, 2)
    move_kernel(const Fields fields, const Physics physics, const Sweep sweep, const Transport transport)
{
    if (is_idle(fields.clock, sweep))
        return;
    const int32_t tile = block_tile(&fields, sweep).index;
    if (sweep.kernel == KERNEL_CORRECT)
        correct_tile(&fields, &physics, transport, tile, sweep.stage, (float *)shared_memory);
    else if (sweep.kernel == KERNEL_PREDICT)
        predict_tile(&fields, &physics, transport, tile);
    else
        keep_increment(&fields, &physics, transport, tile);
}

static bool load_implicit_kernels()
{
    return load_kernels(assembly_kernel, boundary_assembly_kernel, factor_kernel, relax_kernel, residual_kernel,
                        move_kernel);
}

static bool launch_implicit(const Fields &fields, const Physics &physics, Transport transport, Sweep sweep,
                            cudaStream_t stream)
{
    auto run = [&](auto kernel, int threads, size_t shared_bytes, auto... more) {
        return launch(kernel, sweep.count, threads, shared_bytes, stream, fields, physics, sweep, more...);
    };
    switch (sweep.kernel) {
    case KERNEL_MATRIX:
        return run(assembly_kernel, TILE_CELLS, 0, transport) &&
               run(boundary_assembly_kernel, TILE_CELLS, TILE_CELLS * sizeof(Block), transport) &&
               run(factor_kernel, LEVEL_THREADS, 0);
    case KERNEL_RELAX:
        return run(relax_kernel, LEVEL_THREADS, VECTOR_BYTES);
    case KERNEL_RESIDUAL:
        return run(residual_kernel, TILE_CELLS, sizeof(TileReduce::TempStorage), transport);
    default:
        return run(move_kernel, TILE_CELLS, VECTOR_BYTES, transport);
    }
}
