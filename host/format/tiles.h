/* Tiles as preparation makes them, the mesh file stores them, and the solver takes them. */
#pragma once

#include "kernels/tile_limits.h"
#include "kernels/vec.h"

#include <stdint.h>

/* The kinds of rows that a tile has. */
typedef enum { LIST_CELLS, LIST_FACES, LIST_HALO, LIST_BOUNDARY, LIST_LINKS, LIST_COUNT } List;

typedef struct {
    int64_t of[LIST_COUNT];
} ListRows;

typedef struct {
    double volume;
    double surface;     /* sum of |S| */
    double conductance; /* sum of |S|^2 / (d.S) */
} CellSize;

/* A neighbouring tile, and the faces shared with it. */
typedef struct {
    int64_t tile, faces;
} TileLink;

/* The rows of consecutive tiles. Tile t has rows start[t].of[list] to start[t + 1].of[list] of each array. */
typedef struct {
    int32_t count;
    ListRows *start;

    CellSize *cell_size;
    Vec *cell_centre;
    Vec (*cell_gradient_matrix)[3]; /* rows; turns the sum of S (q_N - q_O) into the gradient */

    /* In colour order. A face between two tiles is in both, the same way round. */
    FaceCells *face_cells;
    uint8_t *face_colour;
    Vec *face_area;   /* S, out of the owner */
    Vec *face_offset; /* d, from the owner's centre to the neighbour's */

    int64_t *halo_address; /* tile * TILE_CELLS + index in that tile */

    /* In some meshes only. A moment is the integral of x cross n over the face. A turn is 1 + the patch whose
     * rotational pair the cell is seen across, or 0. Such a face is listed once from each side. */
    Vec *face_moment, *boundary_moment;
    int16_t *halo_turn;

    /* By patch, then by colour. Two faces of one cell never share a colour, whatever their patches. */
    uint16_t *boundary_cell;
    uint8_t *boundary_colour;
    int32_t *boundary_patch;
    Vec *boundary_area;
    Vec *boundary_centre;
    double *boundary_distance; /* from the cell's centre, along the normal */

    TileLink *links;
} Tiles;

static inline int64_t tile_rows(const ListRows *start, int64_t tile, List list)
{
    return start[tile + 1].of[list] - start[tile].of[list];
}
