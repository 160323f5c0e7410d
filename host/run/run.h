/* A run: a simulation with a folder of results. Functions that take one are collective unless they say otherwise. */
#pragma once

#include "host/output/checkpoint.h"
#include "host/output/extracts.h"
#include "host/output/monitors.h"
#include "host/output/shared_file.h"
#include "host/output/snapshots.h"
#include "host/output/summary.h"
#include "host/run/forecast.h"

typedef struct {
    Simulation sim;
    Results results;
    Spool spool;
    Checkpointing checkpointing;
    char *summary; /* as of the checkpoint on its way */
    Report report; /* the latest */
    WallTime wall_time;
    int lock;
    Monitors monitors;
    Series snapshots;
    Slices slices;
    Forecast forecast;
    Record record;
    bool restarted;
    int64_t measured_step, checkpoint_step; /* the latest of each, or -1 */

    /* Of this start, in wall seconds. */
    int64_t first_step, first_iteration, next_unconverged_warning;
    double first_time, loop_began, loop_seconds;
    double checkpoint_at, batch_seconds, progress_at;
    int stop_reason;
} Run;

static inline const Clock *run_clock(const Run *run)
{
    return solver_clock(run->sim.solver);
}

static inline bool run_is_steady(const Run *run)
{
    const Settling *s = &run->record.settling;
    const Case *setup = &run->sim.setup;
    return setup->time.window && s->window_step > 0 && s->window_step == run_clock(run)->step &&
           (run->record.residual < setup->time.residual_drop * s->peak_residual ||
            s->last_range < setup->time.force_tolerance);
}

static inline bool run_is_complete(const Run *run)
{
    return run_clock(run)->step >= run->sim.setup.time.steps || run_clock(run)->time >= run->sim.setup.time.end ||
           run_is_steady(run);
}

/* In march.c. Advances until the run is complete or stop_reason is set. */
bool run_march(Run *run);

/* In record.c. Takes the solver's oldest batch, and updates the monitors if it was measured. */
bool run_collect(Run *run);

/* Makes the monitors and the solver's views current. */
bool run_measure(Run *run);
bool run_checkpoint(Run *run);

/* `message` says why a run did not finish, or is NULL. */
bool run_summarise(Run *run, const char *status, const char *message);

/* In throttle.c. Every so many steps, outlets with a mass flow adjust their pressure; 0 if there are none. */
int64_t throttle_period(const Run *run);
bool throttle_adjust(Run *run);
void throttle_report(const Run *run);

/* In progress.c. Not collective. */
void progress_show(Run *run);
double run_ns_per_cell_stage(const Run *run); /* an implicit iteration counts as a stage */

static inline const char *run_stage_name(const Run *run)
{
    return run->sim.setup.model.implicit ? "iteration" : "stage";
}
