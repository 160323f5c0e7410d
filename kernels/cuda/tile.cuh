/* What the CUDA kernels share. A block is one tile, with a thread for each cell.
 *
 * The tile's own records are copied to shared memory in one coalesced pass, as each is used by several faces. A halo
 * cell is mostly used by one, so it is read where it lies. Shared memory then does not depend on the mesh.
 */
#pragma once

#include "kernels/physics/measure.h"

/* Odd strides spread a warp's records over all the banks. */
enum { SHARED_PRIMITIVE = PRIMITIVE_WIDTH + 1 };

EVERYWHERE int shared_gradient_width(Transport transport)
{
    return gradient_width(transport) + 1;
}

typedef struct {
    int32_t index;
    const TileHeader *header; /* a copy would hold a dozen registers throughout */
    int64_t first_slot;
} Tile;

POINTWISE Tile block_tile(const Fields *fields, Sweep sweep)
{
    int32_t index = fields->tile_order[sweep.first + blockIdx.x];
    Tile tile = {index, &fields->tiles[index], (int64_t)index * TILE_CELLS};
    return tile;
}

POINTWISE void copy_in(scalar *shared, const scalar *records, int width)
{
    for (int i = threadIdx.x; i < TILE_CELLS * width; i += TILE_CELLS)
        shared[i + i / width] = records[i];
}

POINTWISE void copy_out(scalar *records, const scalar *shared, int width)
{
    for (int i = threadIdx.x; i < TILE_CELLS * width; i += TILE_CELLS)
        records[i] = shared[i + i / width];
}

POINTWISE int64_t slot_of(const Fields *fields, const Tile *tile, int index)
{
    return index < TILE_CELLS ? tile->first_slot + index
                              : fields->halo_slot[tile->header->first_halo + index - TILE_CELLS];
}

POINTWISE Rows record_of(const scalar *shared, const scalar *records, int width, int index, int64_t slot)
{
    return index < TILE_CELLS ? shared + index * (width + 1) : records + slot * width;
}

enum { NO_COLOUR = -1 };

/* The block takes TILE_CELLS faces at a time whatever their colours, so that no thread idles through the arithmetic.
 * Only the adding goes colour by colour: no two faces of a colour share a cell, so it needs no atomics. */
template <typename Add> POINTWISE void add_by_colour(int first_colour, int last_colour, int own_colour, Add add)
{
    for (int colour = first_colour; colour <= last_colour; colour++) {
        if (colour == own_colour)
            add();
        __syncthreads(); /* between colours */
    }
}

/* Calls compute(face, cells) for each interior face, and add(cell, sign, result) for each of its cells in this tile. */
template <typename Result, typename Compute, typename Add>
POINTWISE void for_interior_faces(const Fields *fields, const Tile *tile, Compute compute, Add add)
{
    const uint8_t *colours = fields->face_colour + tile->header->first_face;
    for (int first = 0, count = tile->header->faces; first < count; first += TILE_CELLS) {
        int face = first + threadIdx.x;
        FaceCells cells = {0, 0};
        Result result = {};
        if (face < count) {
            cells = fields->face_cells[tile->header->first_face + face];
            result = compute(tile->header->first_face + face, cells);
        }
        int last = (first + TILE_CELLS < count ? first + TILE_CELLS : count) - 1;
        add_by_colour(colours[first], colours[last], face < count ? colours[face] : (int)NO_COLOUR, [&] {
            if (cells.owner < TILE_CELLS)
                add(cells.owner, (scalar)1, result);
            if (cells.neighbour < TILE_CELLS)
                add(cells.neighbour, (scalar)-1, result);
        });
    }
}

/* Calls compute(boundary, cell) for each boundary face, and add(cell, 1, result). */
template <typename Result, typename Compute, typename Add>
POINTWISE void for_boundary_faces(const Fields *fields, const Physics *physics, const Tile *tile,
                                  const scalar *shared_primitive, Compute compute, Add add)
{
    for (int first = 0; first < tile->header->boundary; first += TILE_CELLS) {
        bool active = first + (int)threadIdx.x < tile->header->boundary;
        BoundaryFace face = {0, 0, 0};
        Result result = {};
        if (active) {
            int64_t row = tile->header->first_boundary + first + threadIdx.x;
            face = fields->boundary_faces[row];
            result = compute(load_boundary(physics, (BoundaryKind)face.kind, fields->boundary + row * BOUNDARY_WIDTH,
                                           fields->given + row * PRIMITIVE_WIDTH,
                                           shared_primitive + face.cell * SHARED_PRIMITIVE),
                             face.cell);
        }
        add_by_colour(0, tile->header->boundary_colours - 1, active ? face.colour : (int)NO_COLOUR,
                      [&] { add(face.cell, (scalar)1, result); });
    }
}

typedef cub::BlockReduce<double, TILE_CELLS> TileReduce;

struct Greatest {
    __device__ double operator()(double a, double b) const
    {
        return fmax(a, b);
    }
};

struct Total {
    __device__ double operator()(double a, double b) const
    {
        return a + b;
    }
};

/* Overwrites the start of shared memory. */
template <typename Combine> POINTWISE void reduce_into(double *result, double value, Combine combine)
{
    __syncthreads();
    value = TileReduce(*(TileReduce::TempStorage *)shared_memory).Reduce(value, combine);
    if (threadIdx.x == 0)
        *result = value;
}
