/* A run: a simulation with a folder of results. Functions that take one are collective unless they say otherwise. */
#pragma once

#include "host/run/simulation.h"

#include <stdio.h>

/* How near a steady state is. The ranges of cl and cd are taken over windows of steps. */
typedef struct {
    double peak_residual;
    double lowest[2], highest[2];
    double last_range;
    int64_t window_step; /* where the last window ended */
} Settling;

/* What a checkpoint keeps of a run, beside the clock and the cells. */
typedef struct {
    int64_t guarded_cells;
    int64_t history_step; /* of the last regular row, or -1 */
    int32_t reversed;
    double residual;
    Settling settling;
} Record;

typedef struct {
    double cl, cd;
} Monitors;

typedef struct Slice Slice;

/* A CSV file with a row for each measured step. The root writes it; all ranks hold the latest values. */
typedef struct {
    const char *path, *header;
    FILE *stream;
    double *values; /* the columns after step and time */
    int count;
} Log;

typedef struct {
    int64_t step;
    double time;
} Snapshot;

typedef struct {
    Simulation sim;
    const char *folder;
    int lock;
    Log *logs; /* the history, then the forces on each solid boundary, then the probes */
    int log_count, solid_count;
    Slice *slices; /* NULL until one is first written */
    Record record;
    bool restarted;

    Monitors monitors;
    int64_t measured_step, checkpoint_step; /* the latest of each, or -1 */
    Snapshot *snapshots;
    int64_t snapshot_count;

    /* Of this start, in wall seconds. */
    int64_t first_step;
    double first_time, loop_began, loop_seconds;
    double checkpoint_at, checkpoint_seconds, batch_seconds, progress_at;
    int stop_reason;
} Run;

static inline const Clock *clock_of(const Run *run)
{
    return solver_clock(run->sim.solver);
}

static inline bool run_is_steady(const Run *run)
{
    const Settling *s = &run->record.settling;
    const Case *setup = &run->sim.setup;
    return setup->time.window && s->window_step > 0 && s->window_step == clock_of(run)->step &&
           (run->record.residual < setup->time.residual_drop * s->peak_residual ||
            s->last_range < setup->time.force_tolerance);
}

static inline bool run_is_complete(const Run *run)
{
    return clock_of(run)->step >= run->sim.setup.time.steps || clock_of(run)->time >= run->sim.setup.time.end ||
           run_is_steady(run);
}

/* In march.c. Advances until the run is complete or stop_reason is set. */
bool run_march(Run *run);

/* Makes the monitors and the solver's views current. */
bool run_measure(Run *run);

/* In progress.c. Not collective. */
void progress_show(Run *run);
double run_ns_per_cell_stage(const Run *run);
