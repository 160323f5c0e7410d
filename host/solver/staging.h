/* Converts between the host's plain arrays of doubles and the solver's layout and precision. */
#pragma once

#include "host/base/pool.h"
#include "host/solver/internal.h"

/* Host memory for a part of one of the solver's arrays of scalars. Copies do nothing if the model has no such array. */
typedef struct {
    Solver *solver;
    void *device, *host;
    size_t bytes;
} Staging;

static inline bool stage(Pool *pool, Solver *solver, void *array, int64_t first, int64_t count, Staging *staging)
{
    *staging =
        (Staging){solver, array ? scalar_at(solver, array, first) : NULL,
                  pool_allocate(pool, count, solver->engine.scalar_size), (size_t)count * solver->engine.scalar_size};
    return staging->host != NULL;
}

static inline bool stage_cells(Pool *pool, Solver *solver, void *array, int width, int32_t first, int32_t count,
                               Staging *staging)
{
    return stage(pool, solver, array, cell_plane_index(first, width, 0), cell_plane_index(count, width, 0), staging);
}

static inline bool push(const Staging *s)
{
    return !s->device || upload(s->solver, s->device, s->host, s->bytes);
}

static inline bool pull(const Staging *s)
{
    return !s->device || download(s->solver, s->host, s->device, s->bytes);
}

static inline void put(const Staging *s, int64_t index, int64_t stride, const double *values, int count)
{
    for (int i = 0; i < count; i++)
        scalar_set(s->solver, s->host, index + i * stride, values[i]);
}

static inline void put_vec(const Staging *s, int64_t index, int64_t stride, Vec v)
{
    put(s, index, stride, (double[]){v.x, v.y, v.z}, 3);
}

static inline double get(const Staging *s, int64_t index)
{
    return scalar_get(s->solver, s->host, index);
}

static inline Vec get_vec(const Staging *s, int64_t index, int64_t stride)
{
    return (Vec){get(s, index), get(s, index + stride), get(s, index + 2 * stride)};
}
