/* The positivity guard: a failed step is redone with a first-order flux around the cells that failed. */
#include "host/simulation/simulation.h"

enum { MOST_ATTEMPTS = 16 };

static const char *const FAULTS[] = {"negative pressure", "negative density", "unbounded nu_tilde"};

static bool give_up(Simulation *sim, Failure failure)
{
    Clock clock = *solver_clock(sim->solver);
    Place place;
    clock.rate = 0;
    TRY(solver_guard_clear(sim->solver) && solver_start(sim->solver, &clock));
    return ranks_agree(failure.first_slot < 0 ||
                       (describe_cell(sim, failure.first_slot, &place) &&
                        FAIL(STATUS_DIVERGED, "diverged at step %lld, t = %.6g: %s at %s", (long long)clock.step + 1,
                             clock.time, FAULTS[failure.part], place.text)));
}

bool guard_redo_step(Simulation *sim, int64_t *guarded_cells)
{
    int64_t marked = 0;
    for (int attempt = 0; solver_clock(sim->solver)->halt == HALT_NEGATIVE; attempt++) {
        Failure failure;
        TRY(solver_guard_mark(sim->solver, &failure) && ranks_sum(&failure.newly_marked, 1));
        /* If only cells that were already guarded fail, another attempt would be the same. */
        if (failure.newly_marked == 0 || attempt == MOST_ATTEMPTS)
            return give_up(sim, failure);
        marked += failure.newly_marked;
        TRY(solver_guard_retry(sim->solver));
    }
    *guarded_cells += marked;
    return solver_guard_clear(sim->solver);
}
