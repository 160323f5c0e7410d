/* What the CPU kernels share: finding a tile's cells, walking its boundary, and fetching the next tile ahead of time.
 */
#pragma once

#include "kernels/physics/measure.h"

enum { CACHE_LINE = 64 };

enum { SUM_ROWS = TILE_CELLS + SPARE_ROWS };

/* Makes the compiler hold an address in a register. Left alone, it works each use out anew from the parts. */
POINTWISE void *held(const void *address)
{
    __asm__("" : "+r"(address));
    return (void *)address;
}

/* The same for a product that two sums use, which it would otherwise fuse into each. */
POINTWISE Piece held_piece(Piece value)
{
#ifdef __x86_64__
    __asm__("" : "+v"(value));
#endif
    return value;
}

/* The record of a scaled slot, or the sums of a scaled row: see FaceSlots. */
POINTWISE const scalar *record_at(const scalar *records, int width, size_t scaled_slot)
{
    return held((const char *)records + scaled_slot * (width * sizeof(scalar) / SLOT_SCALE));
}

POINTWISE void *sums_at(void *sums, size_t bytes_each, size_t scaled_row)
{
    return held((char *)sums + scaled_row * (bytes_each / ROW_SCALE));
}

POINTWISE void add_row(Row *sum, Row weights, Row term)
{
    UNROLL
    for (int i = 0; i < ROW_PIECES; i++)
        sum->piece[i] += weights.piece[i] * term.piece[i];
}

POINTWISE Row uniform_row(scalar value)
{
    Row row;
    UNROLL
    for (int i = 0; i < ROW_PIECES; i++)
        row.piece[i] = value - (Piece){0};
    return row;
}

/* The records of LANES of a tile's own cells. */
POINTWISE CellRows own_rows(const Fields *fields, Transport transport, int stage, int32_t tile, int cell)
{
    int64_t slot = (int64_t)tile * TILE_CELLS + cell;
    int width = gradient_width(transport);
    return (CellRows){consecutive_rows(primitive_at(fields, stage) + slot * PRIMITIVE_WIDTH, PRIMITIVE_WIDTH),
                      consecutive_rows(fields->gradient + slot * width, width)};
}

POINTWISE double lane_total(real values)
{
    double total = 0;
    for (int lane = 0; lane < LANES; lane++)
        total += values[lane];
    return total;
}

/* Up to LANES boundary faces of one kind. Spare lanes repeat the last face. */
typedef struct {
    int count;
    int64_t first;
    const BoundaryFace *faces;
    Boundary boundary;
    Rows gradient, given;
} BoundaryBatch;

POINTWISE BoundaryBatch boundary_batch(const Fields *fields, const Physics *physics, Transport transport,
                                       const scalar *primitive, int32_t tile, int done)
{
    const TileHeader *header = &fields->tiles[tile];
    BoundaryBatch batch;
    batch.first = header->first_boundary + done;
    batch.faces = fields->boundary_faces + batch.first;
    batch.count = 1;
    while (batch.count < LANES && done + batch.count < header->boundary &&
           batch.faces[batch.count].kind == batch.faces[0].kind)
        batch.count++;
    Rows face_rows, cell_rows;
    FOR_LANES (lane) {
        int i = lane < batch.count ? lane : batch.count - 1;
        int64_t slot = (int64_t)tile * TILE_CELLS + batch.faces[i].cell;
        face_rows.at[lane] = fields->boundary + (batch.first + i) * physics->boundary_width;
        batch.given.at[lane] = fields->given + (batch.first + i) * PRIMITIVE_WIDTH;
        cell_rows.at[lane] = primitive + slot * PRIMITIVE_WIDTH;
        batch.gradient.at[lane] = fields->gradient + slot * gradient_width(transport);
    }
    batch.boundary = load_boundary(physics, transport, batch.faces[0].kind, face_rows, batch.given, cell_rows);
    return batch;
}

/* A tile reads its cells in no order that the hardware can predict. So while one tile's faces are computed, the next
 * one's records are requested: AHEAD of its cells, and of its halo, with each block of faces. */
enum { AHEAD = FACE_BLOCK / 2 };

/* The lines of `count` cells' share of an array with `width` scalars a cell, be they records or planes. */
POINTWISE void request_cells(const scalar *array, int width, int64_t slot, int count)
{
    const char *first = held(array + slot * width);
    _Pragma("GCC unroll 32") for (int byte = 0; byte < count * width * (int)sizeof(scalar); byte += CACHE_LINE)
        __builtin_prefetch(first + byte, 0, 2);
}

POINTWISE void request_ahead(const scalar *array, int width, int32_t tile, int cell)
{
    if (cell < TILE_CELLS)
        request_cells(array, width, (int64_t)tile * TILE_CELLS + cell, AHEAD);
}

POINTWISE void request_halo(const Fields *fields, const scalar *records, int width, int32_t tile, int cell)
{
    const TileHeader *header = &fields->tiles[tile];
    if (cell >= header->halo)
        return;
    const int32_t *slots = held(fields->halo_slot + header->first_halo + cell); /* the array has room beyond its end */
    __builtin_prefetch(slots + TILE_CELLS);
    UNROLL
    for (int i = 0; i < AHEAD; i++)
        request_cells(records, width, slots[i], 1);
}

enum { FACES_AHEAD = 128 };

POINTWISE void request_faces(const scalar *block)
{
    request_cells(block, 3, FACES_AHEAD, FACE_BLOCK);
}

/* These are read in order too, but so slowly that the hardware loses their trail. */
POINTWISE void request_indices(const FaceSlots *slots, const FaceCells *rows)
{
    __builtin_prefetch(slots + FACES_AHEAD);
    __builtin_prefetch(slots + FACES_AHEAD + FACE_BLOCK / 2);
    __builtin_prefetch(rows + FACES_AHEAD);
}

/* The requests above reach only the outer caches. This brings into the first the records that faces two
 * blocks on will use. The array of slots has room beyond its end. */
POINTWISE void request_neighbours(const scalar *records, int width, const FaceSlots *slots, int count)
{
    UNROLL
    for (int i = 0; i < count; i++)
        for (int byte = 0; byte < width * (int)sizeof(scalar); byte += CACHE_LINE)
            __builtin_prefetch((const char *)record_at(records, width, slots[2 * FACE_BLOCK + i].neighbour) + byte);
}
