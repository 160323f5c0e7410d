/* What the CPU kernels share: finding a tile's cells, walking its boundary, and fetching the next tile ahead of time.
 */
#pragma once

#include "kernels/physics/measure.h"

enum { CACHE_LINE = 64 };

/* Sums meant for halo cells go to a few spare rows, which costs less than a branch. */
enum { SPARE_ROWS = 8, SUM_ROWS = TILE_CELLS + SPARE_ROWS };

/* For each index of a tile's face list: where the cell's records are, and which row takes its sums. */
typedef struct {
    int32_t tile;
    const TileHeader *header;
    uint32_t slot[TILE_CELLS + MAX_TILE_HALO];
    uint16_t sum_row[TILE_CELLS + MAX_TILE_HALO];
    int32_t known_rows;
} TileMap;

POINTWISE void map_tile(const Fields *fields, int32_t tile, TileMap *map)
{
    const TileHeader *header = map->header = &fields->tiles[tile];
    map->tile = tile;
    for (int i = 0; i < TILE_CELLS; i++)
        map->slot[i] = (uint32_t)(tile * TILE_CELLS + i);
    __builtin_memcpy(map->slot + TILE_CELLS, fields->halo_slot + header->first_halo,
                     (size_t)header->halo * sizeof(int32_t));
    for (int i = map->known_rows; i < TILE_CELLS + header->halo; map->known_rows = ++i)
        map->sum_row[i] = (uint16_t)(i < TILE_CELLS ? i : TILE_CELLS + i % SPARE_ROWS);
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
    Rows gradient;
} BoundaryBatch;

POINTWISE BoundaryBatch boundary_batch(const Fields *fields, const Physics *physics, Transport transport, const scalar *primitive, int32_t tile, int done)
{
    const TileHeader *header = &fields->tiles[tile];
    BoundaryBatch batch;
    batch.first = header->first_boundary + done;
    batch.faces = fields->boundary_faces + batch.first;
    batch.count = 1;
    while (batch.count < LANES && done + batch.count < header->boundary &&
           batch.faces[batch.count].kind == batch.faces[0].kind)
        batch.count++;
    Rows face_rows, given_rows, cell_rows;
    FOR_LANES (lane) {
        int i = lane < batch.count ? lane : batch.count - 1;
        int64_t slot = (int64_t)tile * TILE_CELLS + batch.faces[i].cell;
        face_rows.at[lane] = fields->boundary + (batch.first + i) * BOUNDARY_WIDTH;
        given_rows.at[lane] = fields->given + (batch.first + i) * PRIMITIVE_WIDTH;
        cell_rows.at[lane] = primitive + slot * PRIMITIVE_WIDTH;
        batch.gradient.at[lane] = fields->gradient + slot * gradient_width(transport);
    }
    batch.boundary = load_boundary(physics, batch.faces[0].kind, face_rows, given_rows, cell_rows);
    return batch;
}

/* A tile reads its cells in no order that the hardware can predict. So while one tile's faces are computed, the next
 * one's records are requested, a little with each batch of faces. */
typedef struct {
    int32_t tile, halo;
    const int32_t *halo_slot;
    int cell, halo_done; /* how far the requests have got */
    int cells_per_batch, halo_per_batch;
} Lookahead;

POINTWISE Lookahead look_ahead(const Fields *fields, int32_t tile, int32_t next)
{
    const TileHeader *header = &fields->tiles[next];
    int batches = fields->tiles[tile].faces / LANES + 1;
    return (Lookahead){next,
                       header->halo,
                       fields->halo_slot + header->first_halo,
                       0,
                       0,
                       (TILE_CELLS + batches - 1) / batches,
                       (header->halo + batches - 1) / batches};
}

POINTWISE void request(const void *address)
{
    __builtin_prefetch(address, 0, 2);
}

/* The lines of one cell's share of an array with `width` scalars a cell, be they records or planes. */
POINTWISE void request_cell(const scalar *array, int width, int64_t slot)
{
    UNROLL
    for (int byte = 0; byte < width * (int)sizeof(scalar); byte += CACHE_LINE)
        request((const char *)(array + slot * width) + byte);
}

POINTWISE void request_faces(const scalar *planes, int64_t face)
{
    enum { FACES_AHEAD = 128 };
    UNROLL
    for (int byte = 0; byte < 3 * VECTOR_BYTES; byte += CACHE_LINE)
        request((const char *)(planes + 3 * (face + FACES_AHEAD)) + byte);
}
