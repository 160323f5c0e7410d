/* The time loop. The solver runs ahead by itself to the next event; the host follows, writing history. */
#include "host/base/stop.h"
#include "host/base/text.h"
#include "host/run/run.h"

static int64_t next_multiple(int64_t step, int64_t period)
{
    return period ? (step / period + 1) * period : INT64_MAX;
}

static bool is_multiple(int64_t step, int64_t period)
{
    return period && step % period == 0;
}

/* In intervals. An end of 1.2 is the twelfth snapshot of 0.1, though the two differ in the last bit. */
static const double SAME_TIME = 1e-9;

static double next_event_time(const Run *run)
{
    const Case *setup = &run->sim.setup;
    double now = run_clock(run)->time, interval = setup->output.snapshot_time;
    double next = fmin(setup->time.end, run->record.reversed ? INFINITY : setup->time.reverse_at);
    double snapshot = interval > 0 ? (floor(now / interval + SAME_TIME) + 1) * interval : INFINITY;
    double sample = sounds_next_time(&run->results, run->record.sounds);
    next = snapshot < next - SAME_TIME * interval ? snapshot : next;
    return sample < next - SAME_TIME * (sample - now) ? sample : next;
}

static int64_t next_event_step(const Run *run)
{
    const Case *setup = &run->sim.setup;
    int64_t step = run_clock(run)->step;
    const int64_t periods[] = {setup->output.snapshot_steps, setup->output.slice_steps,   setup->checkpoint.steps,
                               setup->time.window,           setup->output.surface_steps, throttle_period(run)};
    int64_t next = setup->time.steps;
    for (int i = 0; i < COUNT_OF(periods); i++)
        next = smaller(next, next_multiple(step, periods[i]));
    FOR_EXTRACTS(setup, EXTRACT_ISOSURFACE)
    next = smaller(next, next_multiple(step, extract->count));
    return next;
}

static bool snapshot_is_due(const Run *run)
{
    const Clock *clock = run_clock(run);
    double interval = run->sim.setup.output.snapshot_time;
    if (run->snapshots.count && run->snapshots.of[run->snapshots.count - 1].step == clock->step)
        return false;
    return is_multiple(clock->step, run->sim.setup.output.snapshot_steps) ||
           (interval > 0 && fabs(clock->time / interval - round(clock->time / interval)) <= SAME_TIME);
}

static bool row_is_due(const Run *run)
{
    int64_t step = run_clock(run)->step;
    return step > run->record.history_step && is_multiple(step, run->sim.setup.output.history_steps);
}

/* Only at steps that every run measures, however often it was restarted. */
static void note_settling(Run *run, bool window_ends)
{
    Settling *s = &run->record.settling;
    const double forces[] = {run->monitors.cl, run->monitors.cd};
    double range = 0;
    s->peak_residual = fmax(s->peak_residual, run->record.residual);
    for (int i = 0; i < COUNT_OF(forces); i++) {
        bool first = run_clock(run)->step == 0;
        s->lowest[i] = first ? forces[i] : fmin(s->lowest[i], forces[i]);
        s->highest[i] = first ? forces[i] : fmax(s->highest[i], forces[i]);
        range = fmax(range, s->highest[i] - s->lowest[i]);
        if (window_ends)
            s->lowest[i] = s->highest[i] = forces[i];
    }
    if (window_ends) {
        s->last_range = range;
        s->window_step = run_clock(run)->step;
    }
}

static bool write_regular_row(Run *run)
{
    note_settling(run, false);
    run->record.history_step = run_clock(run)->step;
    return logs_append(&run->results, &run->monitors.logs);
}

/* Each rank has its own signals and its own wall clock, so they vote. */
static bool poll_wall_clock(Run *run, bool *checkpoint_due)
{
    double minutes = run->sim.setup.checkpoint.minutes;
    /* Files that are on their way may have to be waited for, before the last checkpoint. */
    double winding_up = (2 + run->spool.count) * run->checkpointing.seconds +
                        (solver_queue_depth(run->sim.solver) + 2) * run->batch_seconds;
    double votes[] = {stop_reason(winding_up), minutes > 0 && wall_seconds() - run->checkpoint_at >= 60 * minutes};
    TRY(ranks_max(votes, COUNT_OF(votes)));
    run->stop_reason = run->stop_reason ? run->stop_reason : (int)votes[0];
    *checkpoint_due |= votes[1] != 0;
    double began = wall_seconds();
    TRY(spool_publish(&run->results, false));
    run->wall_time.output += wall_seconds() - began;
    return true;
}

static void note_unconverged(Run *run)
{
    const Implicit *implicit = &run_clock(run)->implicit;
    if (implicit->unconverged < run->next_unconverged_warning || implicit->drop <= implicit->wanted_drop ||
        !implicit->unconverged)
        return;
    run->next_unconverged_warning = 10 * implicit->unconverged;
    warn("step %lld did not converge: its residual fell to %.2g in %d iterations, and not to %.2g. That makes %lld "
         "such steps. Try a smaller time.dt, or scheme.floor = 0.1",
         (long long)run_clock(run)->step, implicit->drop, implicit->iterations, implicit->wanted_drop,
         (long long)implicit->unconverged);
}

/* Keeps the solver's queue full until it halts or the host wants it, and then lets the queue run dry. */
static bool advance(Run *run, bool *checkpoint_due)
{
    Solver *solver = run->sim.solver;
    const Clock *clock = run_clock(run);
    int64_t planned = clock->step, period = run->sim.setup.output.history_steps;
    for (int queued = 0;; queued--) {
        double began = wall_seconds();
        bool wanted = clock->halt || run->stop_reason || *checkpoint_due;
        for (; !wanted && queued < solver_queue_depth(solver) && planned < clock->stop_step; queued++) {
            int64_t end = smaller(planned + solver_batch_steps(solver),
                                  smaller(next_multiple(planned, period), clock->stop_step));
            TRY(solver_queue(solver, (int)(end - planned), is_multiple(end, period)));
            planned = end;
        }
        if (!queued)
            return true;
        TRY(run_collect(run) && forecast_extend(&run->sim, &run->forecast));
        if (run->measured_step == clock->step && row_is_due(run))
            TRY(write_regular_row(run));
        run->batch_seconds = fmax(wall_seconds() - began, 0.9 * run->batch_seconds);
        note_unconverged(run);
        progress_show(run);
        TRY(poll_wall_clock(run, checkpoint_due));
    }
}

static bool reverse_velocity(Run *run)
{
    SCOPED_POOL pool = {0};
    Solver *solver = run->sim.solver;
    Conserved *cells = NULL;
    ALLOCATE(&pool, cells, MAX_BATCH_CELLS);
    FOR_BATCHES (batch, &run->sim.share) {
        TRY(solver_get_cells(solver, batch->first, batch->count, cells));
        for (int64_t i = 0; i < batch->cells; i++)
            cells[i].momentum = vec_scale(-1, cells[i].momentum);
        TRY(solver_put_cells(solver, batch->first, batch->count, cells));
    }
    run->record.reversed = true;
    say("reversed the velocity at t = %g", run_clock(run)->time);
    Clock clock = *run_clock(run);
    clock.implicit.known_steps = 0;
    return solver_start(solver, &clock);
}

static bool write_series(Run *run)
{
    const int64_t step = run_clock(run)->step;
    const Case *setup = &run->sim.setup;
    const double began = wall_seconds();
    if (is_multiple(step, setup->output.slice_steps))
        TRY(run_measure(run) && slices_write(&run->results, &run->slices, true));
    if (is_multiple(step, setup->output.surface_steps))
        TRY(run_measure(run) && surfaces_write(&run->results, true));
    FOR_EXTRACTS(setup, EXTRACT_ISOSURFACE)
    TRY(!is_multiple(step, extract->count) || (run_measure(run) && isosurface_write(&run->results, extract, true)));
    if (snapshot_is_due(run))
        TRY(run_measure(run) && snapshot_write(&run->results, &run->snapshots));
    if (sounds_next_time(&run->results, run->record.sounds) <= run_clock(run)->time + 1e-6 * run_clock(run)->last_dt)
        TRY(run_measure(run) && sounds_sample(&run->results, run->record.sounds, &run->report));
    run->wall_time.output += wall_seconds() - began;
    return true;
}

static bool handle_events(Run *run, bool checkpoint_due)
{
    const Clock *clock = run_clock(run);
    if (row_is_due(run))
        TRY(run_measure(run) && write_regular_row(run));
    if (clock->step > run->record.settling.window_step && is_multiple(clock->step, run->sim.setup.time.window)) {
        TRY(run_measure(run));
        note_settling(run, true);
    }
    TRY(write_series(run));
    if (clock->step > run->record.throttled_step && is_multiple(clock->step, throttle_period(run))) {
        run->record.throttled_step = clock->step;
        TRY(run_measure(run) && throttle_adjust(run));
    }
    if (!run->record.reversed && clock->time >= run->sim.setup.time.reverse_at)
        TRY(reverse_velocity(run));
    if (checkpoint_due || (clock->step > 0 && is_multiple(clock->step, run->sim.setup.checkpoint.steps)))
        TRY(run_checkpoint(run));
    return true;
}

static bool recover(Run *run)
{
    const Clock *clock = run_clock(run);
    if (clock->halt == HALT_NEGATIVE) {
        int64_t before = run->record.guarded_cells;
        TRY(guard_redo_step(&run->sim, &run->record.guarded_cells));
        /* Every use is counted in the progress lines and the summary; the first ones also get a line. */
        if (before < 100)
            say("step %lld was redone with a first-order flux around %lld cells, to keep them positive",
                (long long)clock->step, (long long)(run->record.guarded_cells - before));
    }
    if (clock->halt != HALT_COLLAPSED && clock->halt != HALT_UNSOLVED)
        return true;
    Place place;
    return describe_limiting_cell(&run->sim, &place) &&
           ranks_agree(
               FAIL(STATUS_DIVERGED, "diverged at step %lld, t = %.6g: %s at %s", (long long)clock->step, clock->time,
                    clock->halt == HALT_UNSOLVED ? "no damping made the implicit step converge. The stiffest cell is"
                                                 : "the stable time step has shrunk a million times",
                    place.text));
}

static bool rescue(Run *run)
{
    if (last_error()->status != STATUS_DIVERGED || run->record.rescued || !simulation_can_be_rescued(&run->sim))
        return false;
    warn("%s. The run begins again from its initial state, with scheme.diffusion = smooth. Set that in the case, or "
         "time.method = implicit",
         last_error()->message);
    run->record.rescued = true;
    run->record.settling.peak_residual = 0;
    run->measured_step = -1;
    return simulation_rescue(&run->sim);
}

bool run_march(Run *run)
{
    /* The first row shows the size of the first step. */
    TRY(solver_set_stop(run->sim.solver, next_event_step(run), next_event_time(run), false) &&
        handle_events(run, false));
    run->first_step = run_clock(run)->step;
    run->first_iteration = run_clock(run)->implicit.all_iterations;
    run->first_time = run_clock(run)->time;
    run->loop_began = run->checkpoint_at = run->progress_at = wall_seconds();
    const double written_before = run->wall_time.output + run->wall_time.checkpoints;
    while (!run_is_complete(run) && !run->stop_reason) {
        bool checkpoint_due = false;
        TRY(forecast_set_stop(&run->sim, &run->forecast, next_event_step(run), next_event_time(run)));
        TRY(advance(run, &checkpoint_due) && (recover(run) || rescue(run)));
        run->loop_seconds = wall_seconds() - run->loop_began;
        run->wall_time.steps =
            run->loop_seconds - (run->wall_time.output + run->wall_time.checkpoints - written_before);
        TRY(handle_events(run, checkpoint_due));
    }
    return true;
}
