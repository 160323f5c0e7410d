/* Hands a run's state to the writers. */
#include "host/base/text.h"
#include "host/output/summary.h"
#include "host/run/run.h"

bool run_collect(Run *run)
{
    TRY(solver_collect(run->sim.solver, &run->report));
    Report report = run->report;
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

static Outcome outcome_of(Run *run, const char *status, const char *message, uint64_t checksum)
{
    const Exchange *exchange = run->sim.exchange;
    run->wall_time.halos = !exchange ? 0 : run->sim.device.is_gpu ? NAN : exchange->seconds;
    return (Outcome){status,
                     message,
                     run->loop_seconds,
                     run_ns_per_cell_stage(run),
                     run->record.guarded_cells,
                     run_is_steady(run),
                     checksum,
                     run->wall_time};
}

static bool flush_logs(void *run)
{
    return logs_flush_to_disk(&((Run *)run)->monitors.logs);
}

static bool save_summary(void *context)
{
    const Run *run = context;
    return summary_save(&run->results, run->summary);
}

bool run_checkpoint(Run *run)
{
    if (run->checkpoint_step == run_clock(run)->step)
        return true;
    double began = wall_seconds();
    run->checkpointing.before = flush_logs;
    run->checkpointing.after = save_summary;
    run->checkpointing.context = run;
    TRY(run_measure(run) && checkpoint_write(&run->results, &run->record, &run->checkpointing));
    run->checkpoint_step = run_clock(run)->step;
    run->checkpoint_at = wall_seconds();
    run->wall_time.checkpoints += run->checkpoint_at - began;
    return ON_ROOT(
        summary_compose(&run->results, outcome_of(run, "running", NULL, run->checkpointing.checksum), &run->summary));
}

bool run_summarise(Run *run, const char *status, const char *message)
{
    double began = wall_seconds();
    bool known = run->checkpoint_step == run_clock(run)->step && run->checkpointing.checksum;
    uint64_t checksum = run->checkpointing.checksum;
    TRY(spool_publish(&run->results, true) && (known || simulation_checksum(&run->sim, &checksum)));
    run->wall_time.output += wall_seconds() - began;
    return ON_ROOT(summary_compose(&run->results, outcome_of(run, status, message, checksum), &run->summary) &&
                   save_summary(run));
}
