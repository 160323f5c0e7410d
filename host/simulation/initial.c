/* The initial state: the free stream or another run's result, then the formulas of [initial], then turbulence. */
#include "host/simulation/initial.h"

#include "host/simulation/donor.h"
#include "host/simulation/simulation.h"

/* What the other run's model lacked stays the free stream's. */
static bool take_nearest(Donor *donor, Vec position, State *state)
{
    DonorCell cell;
    TRY(donor_nearest(donor, position, &cell));
    cell.state.nu_tilde = isnan(cell.state.nu_tilde) ? state->nu_tilde : cell.state.nu_tilde;
    cell.state.k = cell.state.k >= 0 ? cell.state.k : state->k;
    cell.state.omega = cell.state.omega > 0 ? cell.state.omega : state->omega;
    *state = cell.state;
    return true;
}

/* Near a wall, omega is millions of times the free stream's. */
static bool raise_omega(const Simulation *sim, const Batch *batch, State *states)
{
    SCOPED_POOL pool = {0};
    CellView *views = NULL;
    ALLOCATE(&pool, views, batch->cells);
    TRY(solver_view_cells(sim->solver, batch->first, batch->count, views));
    for (int64_t i = 0; i < batch->cells; i++)
        states[i].omega = fmax(states[i].omega, 80 * viscosity_of(&sim->setup.model.gas, states[i]) /
                                                    (states[i].density * pow(views[i].wall_distance, 2)));
    return true;
}

/* The other run's centres lie a little within its domain, so this asks only for a half. */
static void doubt_overlap(const Simulation *sim, const Donor *donor)
{
    const Box own = sim->mesh.facts.bounds, other = donor_bounds(donor);
    double size = vec_norm(box_size(own));
    bool apart = vec_norm(box_size(other)) > 100 * size;
    for (int axis = 0; axis < 3; axis++) {
        double shared = fmin(vec_part(own.high, axis), vec_part(other.high, axis)) -
                        fmax(vec_part(own.low, axis), vec_part(other.low, axis));
        bool flat =
            axis == sim->mesh.facts.flat_axis || vec_part(box_size(other), axis) <= 1e-9 * vec_norm(box_size(other));
        apart |= !flat && shared < 0.45 * vec_part(box_size(own), axis);
    }
    if (apart)
        warn("%s: the cells of %s lie from " VEC_FORMAT " to " VEC_FORMAT ", and this mesh from " VEC_FORMAT
             " to " VEC_FORMAT ". Each cell takes the nearest one's state. Check the units, and mesh.scale",
             sim->setup.initial.from_place, donor_path(donor), VEC_PARTS(other.low), VEC_PARTS(other.high),
             VEC_PARTS(own.low), VEC_PARTS(own.high));
}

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
        TRY(!donor || take_nearest(donor, tiles.cell_centre[i], &states[i]) ||
            FAIL_WITHIN("%s", setup->initial.from_place));
        TRY(flow_apply(&setup->initial.flow, tiles.cell_centre[i], &states[i]));
    }
    TRY(!has_omega(&setup->model) || donor || setup->initial.flow.given[FLOW_OMEGA] || raise_omega(sim, batch, states));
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
    if (setup->initial.from) {
        TRY(donor_open(pool, setup->initial.from, false, donor) || FAIL_WITHIN("%s", setup->initial.from_place));
        say("starting from %s", donor_path(*donor));
        doubt_overlap(sim, *donor);
    }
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
