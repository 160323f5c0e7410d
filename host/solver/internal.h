/* The state that the solver's files share. */
#pragma once

#include "host/solver/solver.h"

struct Solver {
    Engine engine;
    bool overlap;
    int32_t border_count, probe_count, inflow_blocks;
    Records stale_images; /* the records that have changed since their images were made */
    TileHeader *headers;  /* on the host; one more than there are tiles */
    Clock clock;
    int oldest, queued;
    bool rates_are_current; /* an implicit step left those of its end */
};

static inline bool upload(Solver *solver, void *to, const void *from, size_t bytes)
{
    return solver->engine.backend->upload(&solver->engine, to, from, bytes);
}

static inline bool download(Solver *solver, void *to, const void *from, size_t bytes)
{
    return solver->engine.backend->download(&solver->engine, to, from, bytes);
}

bool solver_load_faces(Solver *solver, int32_t first_tile, const Tiles *tiles, TileSettings settings);

/* The volume that a face sweeps in unit time. */
static inline double sweep_of(const Solver *solver, TileSettings settings, Vec moment, Vec area)
{
    return vec_dot(solver->engine.model.spin, vec_sub(moment, vec_cross(settings.spin_centre, area)));
}

static inline bool upload_clock(Solver *solver)
{
    return upload(solver, solver->engine.fields.clock, &solver->clock, sizeof solver->clock);
}

static inline bool download_clock(Solver *solver)
{
    return download(solver, &solver->clock, solver->engine.fields.clock, sizeof solver->clock);
}

/* In step.c. The second waits for the halo in flight, and then sends what the sweep writes. */
bool step_sweep(Solver *solver, Sweep sweep);
bool step_sweep_and_share(Solver *solver, Sweep sweep, Records written);
bool step_share(Solver *solver, Records records);
bool step_await_halo(Solver *solver);
bool step_queue_inflow(Solver *solver);
bool step_queue_gradients(Solver *solver, Sweep sweep, bool with_walls, bool with_marks);
bool step_close(Solver *solver, int sampled_stage);
bool step_queue(Solver *solver, bool guarded);
bool step_queue_healthy(Solver *solver);
bool step_queue_primitives(Solver *solver);
bool step_queue_dry_run(Solver *solver);
bool step_queue_measurement(Solver *solver);

/* Returns when the step is done, with the clock current. */
bool implicit_step(Solver *solver);

static inline int64_t own_slots(const Solver *solver)
{
    return (int64_t)solver->engine.tile_count * TILE_CELLS;
}

static inline int solver_gradient_width(const Solver *solver)
{
    return gradient_width(transport_of(&solver->engine.model));
}

static inline void *scalar_at(const Solver *solver, void *array, int64_t index)
{
    return (char *)array + (size_t)index * solver->engine.scalar_size;
}

static inline double scalar_get(const Solver *solver, const void *array, int64_t index)
{
    return solver->engine.scalar_size == sizeof(float) ? ((const float *)array)[index] : ((const double *)array)[index];
}

static inline void scalar_set(const Solver *solver, void *array, int64_t index, double value)
{
    if (solver->engine.scalar_size == sizeof(float))
        ((float *)array)[index] = (float)value;
    else
        ((double *)array)[index] = value;
}
