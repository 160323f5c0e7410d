/* What the kernels ask of a tile. */
#pragma once

#include <stdint.h>

enum {
    TILE_CELLS = 256,      /* at most; also the threads of a CUDA block */
    MAX_TILE_HALO = 16128, /* cells of other tiles that one tile touches */
    LEAST_STRETCH = 4,     /* of a line of cells: its coupling along itself, over that across */
    MAX_CELL_FACES = 120   /* so that greedy colouring stays below 256 colours */
};

/* Indices within a tile. Below TILE_CELLS: its own cell. From there on: an entry of its halo. */
typedef struct {
    uint16_t owner, neighbour;
} FaceCells;
