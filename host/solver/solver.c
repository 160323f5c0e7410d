/* A solver at work: its clock, its queue of batches, and the positivity guard. */
#include "host/base/pool.h"
#include "host/solver/internal.h"

const Clock *solver_clock(const Solver *solver)
{
    return &solver->clock;
}

bool solver_start(Solver *solver, const Clock *clock)
{
    solver->clock = *clock;
    solver->clock.halt = HALT_NONE;
    solver->clock.dt = solver->clock.drive.force = solver->clock.sampling.weight = 0;
    TRY(upload_clock(solver) && step_queue_primitives(solver));
    if (solver->clock.rate == 0)
        TRY(step_queue_dry_run(solver));
    return download_clock(solver);
}

bool solver_set_stop(Solver *solver, int64_t step, double time, bool forecast)
{
    solver->clock.forecast = forecast;
    solver->clock.stop_step = step;
    solver->clock.stop_time = time;
    clock_plan(&solver->clock);
    return upload_clock(solver);
}

int solver_queue_depth(const Solver *solver)
{
    return solver->engine.model.implicit ? 1 : solver->engine.backend->queue_depth;
}

int solver_batch_steps(const Solver *solver)
{
    return solver->engine.model.implicit ? 1 : solver->engine.backend->batch_steps;
}

bool solver_queue(Solver *solver, int steps, bool measure)
{
    for (int step = 0; step < steps; step++)
        TRY(solver->engine.model.implicit ? implicit_step(solver) : step_queue_healthy(solver));
    if (measure)
        TRY(step_queue_measurement(solver));
    int mailbox = (solver->oldest + solver->queued++) % MAX_QUEUED;
    solver->engine.mailboxes[mailbox].measured = measure;
    return solver->engine.backend->post(&solver->engine, mailbox);
}

bool solver_collect(Solver *solver, Report *report)
{
    TRY(solver->engine.backend->await_post(&solver->engine, solver->oldest));
    const Mailbox *mailbox = &solver->engine.mailboxes[solver->oldest];
    solver->oldest = (solver->oldest + 1) % MAX_QUEUED;
    solver->queued--;
    solver->clock = mailbox->clock;
    report->measured = mailbox->measured;
    report->block = mailbox->block;
    for (int sum = 0; sum < SUM_COUNT && report->measured; sum++) {
        report->sums[sum] = (ExactSum){0};
        for (int32_t t = 0; t < solver->engine.tile_count; t++)
            exact_add(&report->sums[sum], ((const TileSums *)mailbox->block)[t].of[sum]);
    }
    return true;
}

/* Only the first stage that failed on any rank counts: later failures may just be its consequences. */
bool solver_guard_mark(Solver *solver, Failure *failure)
{
    SCOPED_POOL pool = {0};
    const Backend *backend = solver->engine.backend;
    int64_t slots = own_slots(solver);
    size_t guard_bytes = (size_t)slots * solver->engine.scalar_size;
    uint8_t *failed = NULL, *guard = NULL;
    ALLOCATE(&pool, failed, slots);
    ALLOCATE(&pool, guard, (int64_t)guard_bytes);
    TRY(download(solver, failed, solver->engine.fields.failed, (size_t)slots) &&
        download(solver, guard, solver->engine.fields.guard, guard_bytes));
    *failure = (Failure){.first_slot = -1};
    for (int32_t slot = 0; slot < slots; slot++) {
        if (failed[slot] % FAILURE_STRIDE != solver->clock.failed_stage + 1)
            continue;
        if (failure->first_slot < 0)
            *failure = (Failure){0, slot, failed[slot] / FAILURE_STRIDE};
        failure->newly_marked += scalar_get(solver, guard, slot) == 0;
        scalar_set(solver, guard, slot, 1);
    }
    return upload(solver, solver->engine.fields.guard, guard, guard_bytes) &&
           backend->clear(&solver->engine, solver->engine.fields.failed, (size_t)slots);
}

bool solver_guard_retry(Solver *solver)
{
    clock_plan(&solver->clock);
    TRY(upload_clock(solver));
    TRY(step_share(solver, GUARDS));
    return step_queue_primitives(solver) && step_queue(solver, true) && download_clock(solver);
}

bool solver_guard_clear(Solver *solver)
{
    return solver->engine.backend->clear(&solver->engine, solver->engine.fields.guard,
                                         (size_t)own_slots(solver) * solver->engine.scalar_size);
}

bool solver_smooth_diffusion(Solver *solver)
{
    solver->engine.model.smooth_diffusion = true;
    return solver->engine.backend->adopt_model(&solver->engine);
}

bool solver_fastest_tile(Solver *solver, int32_t *tile, double *rate)
{
    SCOPED_POOL pool = {0};
    double *rates = NULL;
    ALLOCATE(&pool, rates, solver->engine.tile_count + 1);
    TRY(download(solver, rates, solver->engine.fields.tile_rate, (size_t)solver->engine.tile_count * sizeof *rates));
    *tile = 0;
    for (int32_t t = 1; t < solver->engine.tile_count; t++)
        if (rates[t] > rates[*tile])
            *tile = t;
    *rate = rates[*tile];
    return true;
}
