/* What the CUDA kernels share. A block is one tile, with a thread for each cell.
 *
 * The tile's own records are copied to shared memory in one coalesced pass, as each is used by several faces. A halo
 * cell is mostly used by one, so it is read where it lies. Shared memory then does not depend on the mesh.
 */
#pragma once

#include "kernels/physics/measure.h"

/* A stride of an odd number of chunks spreads eight consecutive records over all the banks. */
EVERYWHERE constexpr int shared_stride(int width)
{
    return ((width + CHUNK_WIDTH - 1) / CHUNK_WIDTH | 1) * CHUNK_WIDTH;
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

/* Hides from the compiler that it has seen this number before, or it would keep all that follows from it in registers.
 */
POINTWISE int thread_anew()
{
    int thread = (int)threadIdx.x;
#ifdef __CUDA_ARCH__
    asm volatile("mov.u32 %0, %%tid.x;" : "=r"(thread));
#endif
    return thread;
}

/* Starts a copy that passes no register. await_copies() completes it. */
POINTWISE void start_copy(void *shared, const void *chunk)
{
    __pipeline_memcpy_async(shared, chunk, sizeof(Chunk));
}

POINTWISE void await_copies()
{
    __pipeline_commit();
    __pipeline_wait_prior(0);
    __syncthreads();
}

/* Calls move(place in shared memory, place in global memory) for the block's chunks of a tile's records. */
template <typename Move> POINTWISE void for_chunks(int stride, int width, Move move)
{
    for (int turn = 0; turn < width / CHUNK_WIDTH; turn++) {
        unsigned i = (turn * TILE_CELLS + threadIdx.x) * CHUNK_WIDTH;
        move(i + i / width * (stride - width), i);
    }
}

POINTWISE void copy_in(scalar *shared, int stride, const scalar *records, int width)
{
    for_chunks(stride, width, [&](unsigned to, unsigned from) { start_copy(shared + to, records + from); });
}

POINTWISE void copy_out(scalar *records, int width, const scalar *shared, int stride)
{
    for_chunks(stride, width,
               [&](unsigned from, unsigned to) { *(Chunk *)(records + to) = *(const Chunk *)(shared + from); });
}

enum { NO_COLOUR = -1 };

/* The block takes TILE_CELLS faces at a time whatever their colours, so that no thread idles through the arithmetic.
 * Only the adding goes colour by colour: no two faces of a colour share a cell, so it needs no atomics. */
template <typename Add> POINTWISE void add_by_colour(int first_colour, int last_colour, int own_colour, Add add)
{
#pragma unroll 1
    for (int colour = first_colour; colour <= last_colour; colour++) {
        if (colour == own_colour)
            add();
        __syncthreads(); /* between colours */
    }
}

/* Calls compute(boundary, cell, given state) for each boundary face, and add(cell, result). */
template <typename Result, typename Compute, typename Add>
POINTWISE void for_boundary_faces(const Fields *fields, const Physics *physics, Transport transport, const Tile *tile,
                                  const scalar *primitive, int stride, Compute compute, Add add)
{
    for (int first = 0; first < tile->header->boundary; first += TILE_CELLS) {
        bool active = first + (int)threadIdx.x < tile->header->boundary;
        BoundaryFace face = {0, 0, 0};
        Result result = {};
        if (active) {
            int64_t row = tile->header->first_boundary + first + threadIdx.x;
            face = fields->boundary_faces[row];
            result = compute(load_boundary(physics, transport, (BoundaryKind)face.kind,
                                           fields->boundary + row * physics->boundary_width,
                                           fields->given + row * PRIMITIVE_WIDTH, primitive + face.cell * stride),
                             face.cell, fields->given + row * PRIMITIVE_WIDTH);
        }
        add_by_colour(0, tile->header->boundary_colours - 1, active ? face.colour : (int)NO_COLOUR,
                      [&] { add(face.cell, result); });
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
