/* `ponente run`: the start and the three ends of a run. The middle is in host/run/march.c. */
#include "host/run/run.h"
#include "host/base/files.h"
#include "host/base/stop.h"
#include "host/base/text.h"
#include "host/commands/commands.h"
#include "host/output/folder.h"
#include "host/output/vtkhdf.h"

#include <omp.h>
#include <stdlib.h>
#include <unistd.h>

static bool name_folder(Run *run)
{
    const Options *options = run->sim.options;
    const char *stem = path_stem(&run->sim.pool, options->path);
    return stem &&
           (run->results.folder = options->output ? options->output : pool_print(&run->sim.pool, "%s.out", stem));
}

static void announce(const Simulation *sim)
{
    const char *precision = sim->options->single_precision ? "single" : "double", *plural = world.size > 1 ? "s" : "";
    int threads = omp_get_max_threads();
    static const char *const models[] = {"viscous", "SA",       "SA-DES", "SA-DDES",  "WALE",
                                         "Vreman",  "SA-IDDES", "SST",    "SST-DDES", "SST-IDDES"};
    say("%s: %lld cells, Mode %c, %s, %s%s precision", sim->setup.ini.path, (long long)sim->mesh.facts.cells,
        'A' + sim->setup.model.mode, is_viscous(&sim->setup.model) ? models[sim->setup.model.turbulence] : "inviscid",
        sim->setup.model.implicit ? "implicit, " : "", precision);
    if (sim->device.is_gpu)
        say("back end: cuda (%s), %d rank%s", sim->device.name, world.size, plural);
    else
        say("back end: cpu (%s), %d rank%s of %d thread%s", sim->device.name, world.size, plural, threads,
            threads > 1 ? "s" : "");
    if (sim->mesh.facts.tiles < world.size)
        warn("the mesh has only %lld tiles, so some ranks have nothing to do", (long long)sim->mesh.facts.tiles);
}

/* Old results are removed last of all, when nothing in the input can still be wrong. */
static bool begin(Run *run)
{
    Simulation *sim = &run->sim;
    TRY(simulation_read_case(sim) && device_choose(sim->options->backend, &sim->device) && name_folder(run));
    /* A folder that is not there yet waits for the mesh, so that a mistake in that leaves none behind. */
    bool existed = path_exists(run->results.folder);
    TRY(ON_ROOT(!existed || folder_lock(&run->results, &run->lock)) &&
        (!sim->options->restart || checkpoint_adopt_tiles(&run->results, &sim->setup.mesh)) &&
        simulation_prepare_mesh(sim, NULL) && ON_ROOT(existed || folder_lock(&run->results, &run->lock)));
    announce(sim);
    TRY(simulation_load_solver(sim) && extracts_check(sim));
    TRY(!sim->options->restart || checkpoint_restore(&run->results, &run->record, &run->restarted));
    if (run->restarted)
        run->first_step = run->checkpoint_step = run_clock(run)->step;
    else
        TRY(simulation_set_initial_state(sim) && ON_ROOT(folder_clear(&run->results)));
    /* Until one has been timed, assume a slow file system, for writing and reading back together. */
    run->checkpointing.seconds = 0.1 + (double)checkpoint_bytes(sim) / fmin(100e6 * sqrt(world.size), 400e6);
    TRY(sounds_begin(&sim->pool, &run->results, &run->record.sounds) &&
        (!run->restarted || checkpoint_restore_sounds(&run->results, run->record.sounds)));
    TRY(!run->restarted || !throttle_period(run) || simulation_set_boundaries(sim, 0, false));
    return ON_ROOT(folder_clear_unfinished(&run->results) &&
                   (run_is_complete(run) || folder_set_aside_last(&run->results))) &&
           monitors_plan(&sim->pool, &run->results, &run->monitors) &&
           logs_open(&run->results, &run->monitors.logs, run->record.history_step) &&
           snapshots_resume(&run->results, &run->snapshots) && run_summarise(run, "running", NULL);
}

/* It is not a regular row, so a restart drops it again. */
static bool write_last_row(Run *run)
{
    return run_measure(run) &&
           (run->record.history_step == run_clock(run)->step || logs_append(&run->results, &run->monitors.logs));
}

static void say_wall_time(const Run *run)
{
    const WallTime t = run->wall_time;
    char halos[64] = "";
    if (t.halos > 0)
        snprintf(halos, sizeof halos, " (%.3g s of them waiting for halos)", t.halos);
    say("wall time: start-up %.3g s, steps %.3g s%s, output %.3g s, checkpoints %.3g s", t.start_up, t.steps, halos,
        t.output, t.checkpoints);
}

static bool end_finished(Run *run)
{
    TRY(run_checkpoint(run) && write_last_row(run));
    const double began = wall_seconds();
    TRY(fields_write(&run->results, FINAL_FILE) && extracts_write(&run->results, &run->slices) &&
        sounds_write(&run->results, run->record.sounds));
    run->wall_time.output += wall_seconds() - began;
    throttle_report(run);
    if (run_clock(run)->implicit.unconverged)
        warn("%lld of the %lld steps did not converge. The history's inner_drop shows which",
             (long long)run_clock(run)->implicit.unconverged, (long long)run_clock(run)->step);
    TRY(run_summarise(run, "finished", NULL));
    say_wall_time(run);
    if (run->sim.setup.time.window)
        say(run_is_steady(run) ? "the flow is steady" : "the flow did not become steady within its steps");
    say("finished at step %lld, t = %.6g, in %s: %.3g ns per cell and %s. Results are in %s",
        (long long)run_clock(run)->step, run_clock(run)->time, text_duration(run->loop_seconds).text,
        run_ns_per_cell_stage(run), run_stage_name(run), run->results.folder);
    if (run->record.guarded_cells)
        say("the positivity guard was needed by %lld cells in all", (long long)run->record.guarded_cells);
    return true;
}

static bool end_stopped(Run *run)
{
    const char *reason = stop_reason_name(run->stop_reason);
    TRY(run_checkpoint(run) && write_last_row(run) && run_summarise(run, "stopped", reason));
    say_wall_time(run);
    return ranks_agree(FAIL(STATUS_STOPPED,
                            "stopped by %s at step %lld, t = %.6g, with a checkpoint in %s. Continue with --restart",
                            reason, (long long)run_clock(run)->step, run_clock(run)->time, run->results.folder));
}

/* No checkpoint: a state on the brink would push out a healthy one. */
static bool end_diverged(Run *run)
{
    Error cause = *last_error();
    const Case *setup = &run->sim.setup;
    double cfl = setup->time.dt > 0 ? setup->time.dt * run_clock(run)->rate : setup->time.cfl;
    const char *advice = cfl > 2                       ? "a smaller time step"
                         : setup->model.mode != MODE_C ? "scheme.mode = C if there are shocks, or scheme.floor = 0.1"
                                                       : "scheme.floor = 0.1 or a lower time.cfl";
    if (setup->model.implicit)
        advice = setup->model.stepping == STEPPING_GLOBAL
                     ? "a smaller time.dt, or a start from a steady run with initial.from"
                     : "scheme.mode = C, or a higher scheme.floor";
    if (!(write_last_row(run) && fields_write(&run->results, DIVERGED_FILE) &&
          run_summarise(run, "diverged", cause.message)))
        return FAIL_WITHIN("%s. The last good state was not saved", cause.message);
    return ranks_agree(FAIL(STATUS_DIVERGED,
                            "%s.\nLast good state: %s/" DIVERGED_FILE ". The CFL number was %.3g; try %s.",
                            cause.message, run->results.folder, cfl, advice));
}

static bool run_case(Run *run)
{
    const double began = wall_seconds();
    TRY(begin(run));
    run->wall_time = (WallTime){.start_up = wall_seconds() - began};
    if (!run_march(run))
        return last_error()->status == STATUS_DIVERGED && end_diverged(run);
    if (run_is_complete(run) ? end_finished(run) : end_stopped(run))
        return true;
    /* A checkpoint that is on its way is worth more than the output that failed. */
    Error cause = *last_error();
    if (cause.shared || world.size == 1)
        spool_publish(&run->results, true);
    *last_error() = cause;
    return false;
}

bool command_run(const Options *options)
{
    Run run = {
        .sim.options = options, .lock = -1, .record.history_step = -1, .measured_step = -1, .checkpoint_step = -1};
    run.results = (Results){&run.spool, &run.sim, NULL};
    run.snapshots.pool = run.slices.pool = &run.sim.pool;
    bool succeeded = run_case(&run);
    spool_abandon(&run.spool);
    free(run.summary);
    logs_close(&run.monitors.logs);
    if (run.lock >= 0)
        close(run.lock);
    simulation_close(&run.sim, succeeded);
    return succeeded;
}
