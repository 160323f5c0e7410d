/* The order of work in a step, halos included, for every back end. */
#include "host/solver/internal.h"

/* U(l) = U(0) + fraction(l) dt R(U(l - 1)) */
static const double FRACTIONS[STAGES] = {1.0 / 4, 1.0 / 3, 1.0 / 2, 1};

static Halo primitive_records(const Solver *solver, int stage)
{
    return scalar_records(solver, primitive_at(&solver->engine.fields, stage), PRIMITIVE_WIDTH);
}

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

/* Tiles that touch another rank run first, so that their results travel while the rest run. */
static bool sweep_and_share(Solver *solver, Sweep sweep, Halo result)
{
    const Backend *backend = solver->engine.backend;
    if (!solver->engine.exchange)
        return sweep_range(solver, sweep, 0, solver->engine.tile_count);
    int32_t early = solver->overlap ? solver->border_count : solver->engine.tile_count;
    return backend->await_halo(&solver->engine) && sweep_range(solver, sweep, 0, early) &&
           backend->send_halo(&solver->engine, result) && sweep_range(solver, sweep, early, solver->engine.tile_count);
}

static bool queue_stage(Solver *solver, Sweep sweep)
{
    if (needs_gradients(variant_of(&solver->engine.model, false))) {
        sweep.kernel = KERNEL_GRADIENTS;
        Halo gradients = gradient_records(solver);
        gradients.narrowed = solver->engine.model.rounds_gradients && solver->engine.scalar_size == sizeof(double);
        TRY(sweep_and_share(solver, sweep, gradients));
    }
    sweep.kernel = KERNEL_FLUXES;
    return sweep_and_share(solver, sweep, primitive_records(solver, sweep.stage + 1));
}

/* The last stage's input is the state in the middle of the step, and its gradients are still there. */
static bool queue_means(Solver *solver)
{
    return !solver->engine.model.has_means ||
           sweep_range(solver, (Sweep){.kernel = KERNEL_MEANS, .stage = STAGES - 1}, 0, solver->engine.tile_count);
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
    return solver->engine.backend->await_halo(&solver->engine) &&
           solver->engine.backend->close_step(&solver->engine, true) && queue_means(solver);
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
    return sweep_and_share(solver, (Sweep){.kernel = KERNEL_PRIMITIVES}, primitive_records(solver, 0)) &&
           solver->engine.backend->await_halo(&solver->engine);
}

/* A stage of no length finds the rate and the residual of the present state, and changes nothing. */
bool step_queue_dry_run(Solver *solver)
{
    return queue_stage(solver, (Sweep){.fraction = 0, .last = true}) &&
           solver->engine.backend->await_halo(&solver->engine) &&
           solver->engine.backend->close_step(&solver->engine, false);
}

bool step_queue_measurement(Solver *solver)
{
    const Fields *f = &solver->engine.fields;
    int32_t probes = solver->probe_count;
    TRY(sweep_range(solver, (Sweep){.kernel = KERNEL_GRADIENTS}, 0, solver->engine.tile_count) &&
        sweep_range(solver, (Sweep){.kernel = KERNEL_MEASURE}, 0, solver->engine.tile_count));
    return solver->engine.backend->gather(&solver->engine, f->probed_primitive, primitive_records(solver, 0),
                                          f->probed_slots, probes) &&
           solver->engine.backend->gather(&solver->engine, f->probed_gradient, gradient_records(solver),
                                          f->probed_slots, probes);
}

bool solver_queue_kernel(Solver *solver, Kernel kernel)
{
    if (kernel == KERNEL_MEANS)
        return queue_means(solver);
    for (int stage = 0; stage < STAGES; stage++) {
        Sweep sweep = {.kernel = kernel, .fraction = FRACTIONS[0], .last = stage == STAGES - 1, .stepping = true};
        TRY(sweep_range(solver, sweep, 0, solver->engine.tile_count));
    }
    return true;
}
