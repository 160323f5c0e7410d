/* The initial state: the free stream or another run's result, then the formulas of [initial], then turbulence. */
#include "host/simulation/initial.h"

#include "host/simulation/simulation.h"

static bool fill_batch(Simulation *sim, const Batch *batch, Donor *donor, Turbulence *turbulence)
{
    SCOPED_POOL pool = {0};
    const Case *setup = &sim->setup;
    Tiles tiles;
    State *states = NULL;
    Conserved *cells = NULL;
    ALLOCATE(&pool, states, batch->cells);
    ALLOCATE(&pool, cells, batch->cells);
    TRY(mesh_read_tiles(&pool, &sim->mesh, batch->mesh_first, batch->count, COLUMNS(CELL_CENTRE), &tiles));
    for (int64_t i = 0; i < batch->cells; i++) {
        states[i] = setup->freestream;
        TRY(!donor || donor_nearest(donor, tiles.cell_centre[i], &states[i]) ||
            FAIL_WITHIN("%s", setup->initial.from_place));
        TRY(flow_apply(&setup->initial.flow, tiles.cell_centre[i], &states[i]));
    }
    TRY(!turbulence || turbulence_add(turbulence, tiles.cell_centre, batch->cells, states));
    for (int64_t i = 0; i < batch->cells; i++)
        cells[i] = conserved_from_state(&setup->model, states[i]);
    return solver_put_cells(sim->solver, batch->first, batch->count, cells);
}

static bool fill_share(Simulation *sim, Pool *pool, Donor **donor)
{
    const Case *setup = &sim->setup;
    const MeshFacts *facts = &sim->mesh.facts;
    Turbulence *turbulence = NULL;
    if (setup->initial.from)
        TRY(donor_open(pool, setup->initial.from, donor) || FAIL_WITHIN("%s", setup->initial.from_place));
    if (setup->initial.turbulence_rms > 0 || setup->initial.spectrum) {
        TurbulenceSettings settings = {setup->initial.turbulence_rms,
                                       setup->initial.turbulence_peak,
                                       setup->initial.spectrum,
                                       setup->initial.envelope,
                                       (uint64_t)setup->initial.seed,
                                       facts->bounds,
                                       facts->flat_axis,
                                       pow(facts->volume / (double)facts->cells, 1.0 / facts->dimension)};
        TRY(turbulence_create(pool, settings, &turbulence) || FAIL_WITHIN("%s", setup->initial.turbulence_place));
    }
    FOR_BATCHES (batch, &sim->share)
        TRY(fill_batch(sim, batch, *donor, turbulence));
    return true;
}

static bool start_with(Simulation *sim, Clock clock)
{
    SCOPED_POOL pool = {0};
    Donor *donor = NULL;
    bool filled = fill_share(sim, &pool, &donor);
    donor_close(donor);
    TRY(ranks_agree(filled) && solver_start(sim->solver, &clock));
    return ranks_agree(
        solver_clock(sim->solver)->halt != HALT_NEGATIVE ||
        FAIL(STATUS_INPUT,
             "%s: the initial state cannot be held in this precision: somewhere the pressure is lost beside the "
             "free stream's or the kinetic energy, or a value overflows. Check the units of [initial] and [freestream]",
             sim->setup.ini.path));
}

bool simulation_set_initial_state(Simulation *sim)
{
    return start_with(sim, simulation_first_clock(sim));
}

bool simulation_can_be_rescued(const Simulation *sim)
{
    const Model *model = &sim->setup.model;
    return model->stepping != STEPPING_GLOBAL && !model->implicit && model->mode != MODE_A && !model->has_means &&
           !ini_entry(ini_section(&sim->setup.ini, "scheme"), "diffusion");
}

bool simulation_rescue(Simulation *sim)
{
    Clock clock = simulation_first_clock(sim);
    clock.step = solver_clock(sim->solver)->step;
    clock.time = solver_clock(sim->solver)->time;
    clock.last_dt = solver_clock(sim->solver)->last_dt;
    return ranks_agree(solver_smooth_diffusion(sim->solver)) && start_with(sim, clock);
}
