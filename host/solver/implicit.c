/* An implicit step. The iterations run on the device, and the host only looks whether they have ended. */
#include "host/base/pool.h"
#include "host/solver/internal.h"

#include <float.h>

enum { STEADY_SWEEPS = 10, UNSTEADY_SWEEPS = 4, ITERATIONS_PER_MATRIX = 10, MOST_ATTEMPTS = 8 };

/* Pseudo-time steps, in the time that a wave takes along a cell. An ample one no longer holds the flow back. */
static const double LOWEST_CFL = 0.2, AMPLE_CFL = 100, HIGHEST_CFL = 1e4;

static bool is_steady(const Solver *solver)
{
    return solver->engine.model.stepping != STEPPING_GLOBAL;
}

static int sweep_count(const Solver *solver)
{
    return is_steady(solver) ? STEADY_SWEEPS : UNSTEADY_SWEEPS;
}

static bool sweep_all(Solver *solver, Kernel kernel)
{
    return step_sweep(solver, (Sweep){.kernel = kernel, .stepping = true});
}

/* The marks stay those of the step's start, since the iteration could not settle their switches. */
static bool queue_rates(Solver *solver, bool first)
{
    return step_queue_gradients(solver, (Sweep){.stepping = true}, true, first) && step_await_halo(solver) &&
           step_sweep(solver, (Sweep){.kernel = KERNEL_FLUXES, .last = true, .stepping = true});
}

static bool queue_residual(Solver *solver)
{
    return sweep_all(solver, KERNEL_RESIDUAL) && solver->engine.backend->close_iteration(&solver->engine);
}

static bool queue_move(Solver *solver, Kernel kernel)
{
    Sweep sweep = {.kernel = kernel, .stage = sweep_count(solver) - 1, .stepping = true};
    return step_sweep_and_share(solver, sweep, PRIMITIVES) && queue_rates(solver, false) && queue_residual(solver);
}

static bool queue_iteration(void *context)
{
    Solver *solver = context;
    for (int i = 0; i < sweep_count(solver); i++)
        TRY(step_sweep_and_share(solver, (Sweep){.kernel = KERNEL_RELAX, .stage = i, .stepping = true},
                                 i == sweep_count(solver) - 1 ? NO_RECORDS
                                 : i % 2                      ? ODD_SOLUTIONS
                                                              : SOLUTIONS));
    return queue_move(solver, KERNEL_CORRECT);
}

/* A steady step is one iteration with a fresh matrix, which is quickest while all goes well. The longer the residual
 * stalls, the more it may take, so that the acceleration can tame what the matrix cannot. That is not for
 * violent flows, which have brought the CFL number down. */
static Iteration settings_for(const Solver *solver, double cfl)
{
    enum { PATIENCE = 8 };
    const Implicit *implicit = &solver->clock.implicit;
    bool single = solver->engine.scalar_size == sizeof(float);
    /* Rounding in the enthalpy stands for this relative error in the velocity. */
    double precision = (single ? FLT_EPSILON : DBL_EPSILON) / fmin(1, solver->engine.model.reference_mach);
    Iteration it = {.inverse_cfl = 1 / cfl,
                    .drop = implicit->wanted_drop * implicit->wanted_drop,
                    .precision = precision * precision,
                    .rounding = single ? 1e-6 : 1e-10,
                    .most = implicit->most_iterations};
    if (is_steady(solver))
        it.most = (int32_t)smaller(it.most, cfl < AMPLE_CFL / 4 ? 1 : 1 + implicit->stalled / PATIENCE);
    else
        clock_time_weights(&solver->clock, it.weights);
    return it;
}

/* A device that runs ahead gets as many iterations as the last step took. Any that come after the end do nothing. */
static bool iterate(Solver *solver, bool predicts, Iteration *it)
{
    Engine *engine = &solver->engine;
    const int64_t expected =
        engine->backend->queue_depth > 1 ? smaller(solver->clock.implicit.iterations, it->most) : 0;
    it->least = 1 + predicts; /* a guess alone would never damp its own error */
    TRY(upload(solver, engine->fields.system.iteration, it, sizeof *it));
    TRY((solver->rates_are_current || queue_rates(solver, true)) && queue_residual(solver));
    TRY(!predicts || queue_move(solver, KERNEL_PREDICT));
    for (int done = 0; !it->ended; done++) {
        TRY(done % ITERATIONS_PER_MATRIX || sweep_all(solver, KERNEL_MATRIX));
        TRY(engine->backend->repeat(engine, queue_iteration, solver));
        if (done + 1 + predicts >= expected)
            TRY(download(solver, it, engine->fields.system.iteration, sizeof *it));
    }
    return upload_clock(solver);
}

/* A moving shock or a growing boundary layer raises the residual for a while, so only a sharp rise counts as trouble.
 */
static void steer(Implicit *implicit, double cfl, double residual)
{
    enum { LONGEST_STALL = 1000 };
    const double ample = AMPLE_CFL / fmin(4, 1 + 0.1 * implicit->stalled); /* a long stall may be a mode that grows */
    double growth = implicit->drop > 1.5 ? 0.5 : cfl < ample ? 1.5 : implicit->drop < 1 ? 1.05 : 0.8;
    implicit->cfl = fmax(LOWEST_CFL, fmin(HIGHEST_CFL, growth * cfl));
    bool progressed = implicit->best == 0 || residual < implicit->best / 2;
    implicit->best = progressed ? residual : implicit->best;
    implicit->stalled = progressed ? implicit->stalled / 2 : (int32_t)smaller(implicit->stalled + 1, LONGEST_STALL);
}

static bool accept(Solver *solver, const Iteration *it, double cfl)
{
    Implicit *implicit = &solver->clock.implicit;
    implicit->iterations = it->count - 1;
    implicit->drop = it->first > 0 ? sqrt(it->latest / it->first) : 0;
    if (is_steady(solver))
        steer(implicit, cfl, sqrt(it->latest));
    else
        implicit->unconverged += !is_converged(it);
    solver->rates_are_current =
        solver->engine.model.momentum_unit == 0 && !has_marks(&solver->engine.model) && !solver->engine.model.stirred;
    return upload_clock(solver) && (is_steady(solver) || sweep_all(solver, KERNEL_INCREMENTS)) &&
           step_close(solver, 0) && download_clock(solver);
}

/* A step that makes its residual much worse is thrown away, and tried again with a more damped matrix. A steady
 * one that overreached with several iterations is tried again with one. */
bool implicit_step(Solver *solver)
{
    Clock *clock = &solver->clock;
    if (clock->halt)
        return true;
    double cfl = is_steady(solver) ? clock->implicit.cfl : INFINITY, worst = is_steady(solver) ? 5 : 1;
    TRY(step_queue_inflow(solver));
    for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        Iteration it = settings_for(solver, cfl);
        TRY(iterate(solver, !is_steady(solver) && !attempt && clock_known_steps(clock) > 0, &it));
        clock->implicit.all_iterations += it.count - 1;
        bool overreached = is_steady(solver) && it.most > 1 && !(it.latest <= 1.2 * it.first);
        if ((it.latest <= worst * worst * it.first && !overreached) || it.latest <= 1e4 * it.floor)
            return accept(solver, &it, cfl);
        cfl = overreached ? cfl : fmin(cfl, AMPLE_CFL) / 8;
        worst = 5;
        clock->implicit.stalled = 0;
        TRY(step_queue_primitives(solver));
    }
    clock->halt = HALT_UNSOLVED;
    return upload_clock(solver);
}
