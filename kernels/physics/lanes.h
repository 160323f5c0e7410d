/* Fetches cells that need not follow each other, for code that is written once over a whole tile. */
#pragma once

#include "kernels/physics/real.h"

/* The cell of a tile in each lane. */
typedef struct {
    int of[LANES];
} Cells;

POINTWISE Cells consecutive_cells(int first)
{
    Cells cells;
    FOR_LANES (lane)
        cells.of[lane] = first + lane;
    return cells;
}

POINTWISE real gather_plane(const scalar *planes, int plane, Cells cells)
{
    real values = splat(0);
    FOR_LANES (lane)
        LANE(values, lane) = planes[plane * TILE_CELLS + cells.of[lane]];
    return values;
}

POINTWISE Rows gather_rows(const scalar *records, int width, int32_t tile, Cells cells)
{
    Rows rows;
    FOR_LANES (lane)
        ROW(rows, lane) = records + ((int64_t)tile * TILE_CELLS + cells.of[lane]) * width;
    return rows;
}
