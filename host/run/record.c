/* Hands a run's state to the writers. */
#include "host/base/text.h"
#include "host/output/summary.h"
#include "host/run/run.h"

bool run_collect(Run *run)
{
    Report report;
    TRY(solver_collect(run->sim.solver, &report));
    const Clock *clock = run_clock(run);
    if (!report.measured || clock->halt == HALT_NEGATIVE || clock->step == run->measured_step)
        return true;
    run->measured_step = clock->step;
    run->monitors.residual = run->record.residual;
    TRY(monitors_update(&run->results, &report, !run->restarted || clock->step != run->first_step, &run->monitors));
    run->record.residual = run->monitors.residual;
    return true;
}

bool run_measure(Run *run)
{
    return solver_queue(run->sim.solver, 0, true) && run_collect(run);
}

bool run_checkpoint(Run *run)
{
    if (run->checkpoint_step == run_clock(run)->step)
        return true;
    double began = wall_seconds();
    TRY(run_measure(run) && logs_flush_to_disk(&run->monitors.logs) && checkpoint_write(&run->results, &run->record));
    run->checkpoint_step = run_clock(run)->step;
    run->checkpoint_at = wall_seconds();
    run->checkpoint_seconds = run->checkpoint_at - began;
    return true;
}

bool run_summarise(const Run *run, const char *status, const char *message)
{
    return summary_write(&run->results, (Outcome){status, message, run->loop_seconds, run_ns_per_cell_stage(run),
                                                  run->record.guarded_cells, run_is_steady(run)});
}
