/* The order of work in a step, halos included, for every back end. */
#include "host/solver/internal.h"

/* U(l) = U(0) + fraction(l) dt R(U(l - 1)) */
static const double FRACTIONS[STAGES] = {1.0 / 4, 1.0 / 3, 1.0 / 2, 1};

static Halo gradient_records(const Solver *solver)
{
    return scalar_records(solver, solver->engine.fields.gradient, solver_gradient_width(solver));
}

static bool sweep_range(Solver *solver, Sweep sweep, int32_t first, int32_t end)
{
    sweep.first = first;
    sweep.count = end - first;
    return sweep.count == 0 || solver->engine.backend->sweep(&solver->engine, sweep);
}

bool step_sweep(Solver *solver, Sweep sweep)
{
    return sweep_range(solver, sweep, 0, solver->engine.tile_count);
}

/* Tiles that touch another rank run first, so that their results travel while the rest run. */
bool step_sweep_and_share(Solver *solver, Sweep sweep, Halo result)
{
    const Backend *backend = solver->engine.backend;
    if (!solver->engine.exchange || !result.records)
        return await_halo(solver) && step_sweep(solver, sweep);
    int32_t early = solver->overlap ? solver->border_count : solver->engine.tile_count;
    return await_halo(solver) && sweep_range(solver, sweep, 0, early) && backend->send_halo(&solver->engine, result) &&
           sweep_range(solver, sweep, early, solver->engine.tile_count);
}

bool step_queue_gradients(Solver *solver, Sweep sweep)
{
    Halo gradients = gradient_records(solver);
    gradients.narrowed = solver->engine.model.rounds_gradients && solver->engine.scalar_size == sizeof(double);
    sweep.kernel = KERNEL_GRADIENTS;
    return !needs_gradients(variant_of(&solver->engine.model, false)) || step_sweep_and_share(solver, sweep, gradients);
}

static bool queue_stage(Solver *solver, Sweep sweep)
{
    sweep.kernel = KERNEL_FLUXES;
    return step_queue_gradients(solver, sweep) &&
           step_sweep_and_share(solver, sweep, primitive_records(solver, sweep.stage + 1));
}

static bool queue_means(Solver *solver, int stage)
{
    return !solver->engine.model.has_means || step_sweep(solver, (Sweep){.kernel = KERNEL_MEANS, .stage = stage});
}

bool step_close(Solver *solver, int sampled_stage)
{
    return await_halo(solver) && solver->engine.backend->close_step(&solver->engine, true) &&
           queue_means(solver, sampled_stage);
}

bool step_queue(Solver *solver, bool guarded)
{
    const Forecaster *forecaster = solver->engine.backend->forecaster;
    TRY(!forecaster || forecaster->follow(&solver->engine));
    for (int stage = 0; stage < STAGES; stage++)
        TRY(queue_stage(solver, (Sweep){.stage = stage,
                                        .fraction = FRACTIONS[stage],
                                        .last = stage == STAGES - 1,
                                        .guarded = guarded,
                                        .stepping = true}));
    /* The last stage's input is the state in the middle of the step, and its gradients are still there. */
    return step_close(solver, STAGES - 1);
}

static bool queue_unguarded(void *solver)
{
    return step_queue(solver, false);
}

bool step_queue_healthy(Solver *solver)
{
    return solver->engine.backend->repeat(&solver->engine, queue_unguarded, solver);
}

bool step_queue_primitives(Solver *solver)
{
    solver->rates_are_current = false;
    return step_sweep_and_share(solver, (Sweep){.kernel = KERNEL_PRIMITIVES}, primitive_records(solver, 0)) &&
           await_halo(solver);
}

/* A stage of no length finds the rate and the residual of the present state, and changes nothing. */
bool step_queue_dry_run(Solver *solver)
{
    return queue_stage(solver, (Sweep){.fraction = 0, .last = true}) && await_halo(solver) &&
           solver->engine.backend->close_step(&solver->engine, false);
}

bool step_queue_measurement(Solver *solver)
{
    const Fields *f = &solver->engine.fields;
    int32_t probes = solver->probe_count;
    TRY(step_sweep(solver, (Sweep){.kernel = KERNEL_GRADIENTS}) &&
        step_sweep(solver, (Sweep){.kernel = KERNEL_MEASURE}));
    return solver->engine.backend->gather(&solver->engine, f->probed_primitive, primitive_records(solver, 0),
                                          f->probed_slots, probes) &&
           solver->engine.backend->gather(&solver->engine, f->probed_gradient, gradient_records(solver),
                                          f->probed_slots, probes);
}

bool solver_queue_kernel(Solver *solver, Kernel kernel)
{
    if (kernel == KERNEL_MEANS)
        return queue_means(solver, STAGES - 1);
    for (int stage = 0; stage < STAGES; stage++) {
        Sweep sweep = {.kernel = kernel, .fraction = FRACTIONS[0], .last = stage == STAGES - 1, .stepping = true};
        TRY(step_sweep(solver, sweep));
    }
    return true;
}
