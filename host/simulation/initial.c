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

bool simulation_set_initial_state(Simulation *sim)
{
    SCOPED_POOL pool = {0};
    Donor *donor = NULL;
    bool filled = fill_share(sim, &pool, &donor);
    donor_close(donor);
    Clock clock = simulation_first_clock(sim);
    TRY(ranks_agree(filled) && solver_start(sim->solver, &clock));
    return ranks_agree(
        solver_clock(sim->solver)->halt != HALT_NEGATIVE ||
        FAIL(STATUS_INPUT,
             "%s: the initial state cannot be held in this precision: somewhere the pressure is lost beside the "
             "free stream's or the kinetic energy, or a value overflows. Check the units of [initial] and [freestream]",
             sim->setup.ini.path));
}
