/* The GPU's kernels of kernels/blocks/. */
#pragma once

#include "kernels/blocks/images.h"
#include "kernels/blocks/inflow.h"
#include "kernels/blocks/marks.h"
#include "kernels/blocks/wall_model.h"
#include "kernels/cuda/tile.cuh"

static __global__ void __launch_bounds__(TILE_CELLS, 2)
    marks_kernel(const Fields fields, const Physics physics, const Sweep sweep, const Transport transport)
{
    if (is_idle(fields.clock, sweep))
        return;
    if (sweep.kernel == KERNEL_MARKS)
        mark_tile(&fields, &physics, transport, block_tile(&fields, sweep).index);
    else
        find_widths(&fields, &physics, transport, block_tile(&fields, sweep).index);
}

static __global__ void __launch_bounds__(TILE_CELLS, 1)
    list_kernel(const Fields fields, const Physics physics, const Sweep sweep, const Transport transport)
{
    if (is_idle(fields.clock, sweep))
        return;
    const int32_t block = sweep.first + (int32_t)blockIdx.x;
    if (sweep.kernel == KERNEL_WALL_MODEL)
        model_walls(&fields, &physics, transport, block);
    else if (sweep.kernel == KERNEL_INFLOW)
        stir_inflow(&fields, block, (ModeNow *)shared_memory);
    else
        copy_images(&fields, transport, (Records)sweep.stage, block);
}
