/* The order of work in a step, halos included, for every back end. */
#include "host/solver/internal.h"

/* U(l) = U(0) + fraction(l) dt R(U(l - 1)) */
static const double FRACTIONS[STAGES] = {1.0 / 4, 1.0 / 3, 1.0 / 2, 1};

static Halo halo_of(const Solver *solver, Records records)
{
    const Fields *f = &solver->engine.fields;
    const size_t number = solver->engine.scalar_size;
    const Halo halos[NO_RECORDS] = {
        [PRIMITIVES] = {f->primitive_even, PRIMITIVE_WIDTH * number, false},
        [ODD_PRIMITIVES] = {f->primitive_odd, PRIMITIVE_WIDTH * number, false},
        [SOLUTIONS] = {f->system.solutions[0], f->system.unknowns * sizeof(float), false},
        [ODD_SOLUTIONS] = {f->system.solutions[1], f->system.unknowns * sizeof(float), false},
        [GRADIENTS] = {f->gradient, solver_gradient_width(solver) * number,
                       solver->engine.model.rounds_gradients && number == sizeof(double)},
        [MARKS] = {f->marks, MARK_WIDTH * number, false},
        [GUARDS] = {f->guard, number, false}};
    return halos[records];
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

static bool sweep_list(Solver *solver, Sweep sweep, int32_t entries)
{
    return sweep_range(solver, sweep, 0, (entries + TILE_CELLS - 1) / TILE_CELLS);
}

bool step_share(Solver *solver, Records records)
{
    solver->stale_images = records;
    return !solver->engine.exchange || records == NO_RECORDS ||
           solver->engine.backend->send_halo(&solver->engine, halo_of(solver, records));
}

bool step_await_halo(Solver *solver)
{
    Records stale = solver->stale_images;
    solver->stale_images = NO_RECORDS;
    return solver->engine.backend->await_halo(&solver->engine) &&
           (stale == NO_RECORDS || sweep_list(solver, (Sweep){.kernel = KERNEL_IMAGES, .stage = (int32_t)stale},
                                              solver->engine.fields.lists.image_count));
}

/* Tiles that touch another rank run first, so that their results travel while the rest run. */
bool step_sweep_and_share(Solver *solver, Sweep sweep, Records written)
{
    bool overlaps = solver->overlap && solver->engine.exchange && written != NO_RECORDS;
    int32_t early = overlaps ? solver->border_count : solver->engine.tile_count;
    return step_await_halo(solver) && sweep_range(solver, sweep, 0, early) && step_share(solver, written) &&
           sweep_range(solver, sweep, early, solver->engine.tile_count);
}

static Sweep of_kernel(Sweep sweep, Kernel kernel)
{
    sweep.kernel = kernel;
    return sweep;
}

static bool queue_walls(Solver *solver, Sweep sweep)
{
    return step_await_halo(solver) &&
           sweep_list(solver, of_kernel(sweep, KERNEL_WALL_MODEL), solver->engine.fields.lists.sample_count);
}

static bool queue_marks(Solver *solver, Sweep sweep)
{
    const Model *model = &solver->engine.model;
    return (!has_marks(model) || step_sweep_and_share(solver, of_kernel(sweep, KERNEL_MARKS), MARKS)) &&
           (!model->shear_layer || step_sweep_and_share(solver, of_kernel(sweep, KERNEL_WIDTHS), NO_RECORDS));
}

bool step_queue_gradients(Solver *solver, Sweep sweep, bool with_walls, bool with_marks)
{
    return !needs_gradients(variant_of(&solver->engine.model, false)) ||
           ((!with_walls || queue_walls(solver, sweep)) &&
            step_sweep_and_share(solver, of_kernel(sweep, KERNEL_GRADIENTS), GRADIENTS) &&
            (!with_marks || queue_marks(solver, sweep)));
}

bool step_queue_inflow(Solver *solver)
{
    return sweep_range(solver, (Sweep){.kernel = KERNEL_INFLOW, .stepping = true}, 0, solver->inflow_blocks);
}

/* The wall model and the marks are those of the step's start. */
static bool queue_stage(Solver *solver, Sweep sweep)
{
    return step_queue_gradients(solver, sweep, sweep.stage == 0, sweep.stage == 0) &&
           step_sweep_and_share(solver, of_kernel(sweep, KERNEL_FLUXES), sweep.stage % 2 ? PRIMITIVES : ODD_PRIMITIVES);
}

static bool queue_means(Solver *solver, int stage)
{
    return !solver->engine.model.has_means || step_sweep(solver, (Sweep){.kernel = KERNEL_MEANS, .stage = stage});
}

bool step_close(Solver *solver, int sampled_stage)
{
    return step_await_halo(solver) && solver->engine.backend->close_step(&solver->engine, true) &&
           queue_means(solver, sampled_stage);
}

bool step_queue(Solver *solver, bool guarded)
{
    const Forecaster *forecaster = solver->engine.backend->forecaster;
    TRY((!forecaster || forecaster->follow(&solver->engine)) && step_queue_inflow(solver));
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
    return step_sweep_and_share(solver, (Sweep){.kernel = KERNEL_PRIMITIVES}, PRIMITIVES) && step_await_halo(solver);
}

/* A stage of no length finds the rate and the residual of the present state, and changes nothing. */
bool step_queue_dry_run(Solver *solver)
{
    return queue_stage(solver, (Sweep){.fraction = 0, .last = true}) && step_await_halo(solver) &&
           solver->engine.backend->close_step(&solver->engine, false);
}

bool step_queue_measurement(Solver *solver)
{
    const Fields *f = &solver->engine.fields;
    int32_t probes = solver->probe_count;
    Halo gradients = halo_of(solver, GRADIENTS);
    gradients.narrowed = false;
    TRY(queue_walls(solver, (Sweep){0}) && step_sweep(solver, (Sweep){.kernel = KERNEL_GRADIENTS}) &&
        (!solver->engine.model.shear_layer || queue_marks(solver, (Sweep){0})) &&
        step_sweep(solver, (Sweep){.kernel = KERNEL_MEASURE}));
    return solver->engine.backend->gather(&solver->engine, f->probed_primitive, halo_of(solver, PRIMITIVES),
                                          f->probed_slots, probes) &&
           solver->engine.backend->gather(&solver->engine, f->probed_gradient, gradients, f->probed_slots, probes);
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
