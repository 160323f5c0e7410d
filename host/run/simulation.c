#include "host/run/simulation.h"

#include "host/base/hash.h"
#include "host/mesh/prepare.h"
#include "host/ranks/exchange.h"

#include <limits.h>

bool simulation_read_case(Simulation *sim)
{
    const Options *options = sim->options;
    return ranks_agree(
        case_read(&sim->pool, options->case_path, options->overrides, options->override_count, &sim->setup));
}

/* A 2-D flow stays in its plane: there are no faces to carry it out. */
static bool check_plane(const Simulation *sim)
{
    const Case *setup = &sim->setup;
    int flat = sim->mesh.facts.flat_axis;
    const Entry *alpha = ini_entry(ini_section(&setup->ini, "freestream"), "alpha");
    if (alpha && flat >= 0 && vec_part(setup->freestream.velocity, flat) != 0)
        return FAIL(
            STATUS_INPUT,
            "%s: alpha turns the flow out of the plane of this 2-D mesh. Set lift_axis = %c, or give u, v and w",
            alpha->place, flat == 1 ? 'z' : 'y');
    return true;
}

static bool open_mesh(Simulation *sim, const char *path)
{
    TRY((path = pool_print(&sim->pool, "%s", path)) && mesh_open(&sim->pool, path, &sim->mesh));
    ALLOCATE(&sim->pool, sim->patch_setting, sim->mesh.patch_count);
    return boundaries_match(&sim->setup, sim->mesh.patches, sim->mesh.patch_count, sim->patch_setting) &&
           check_plane(sim);
}

bool simulation_open_mesh(Simulation *sim, const char *path)
{
    TRY(ranks_agree(open_mesh(sim, path)));
    Case *setup = &sim->setup;
    if (setup->reference.area == 0)
        setup->reference.area = pow(setup->reference.length, sim->mesh.facts.dimension - 1);
    if (setup->lift_axis == sim->mesh.facts.flat_axis)
        setup->lift_axis = 3 - setup->lift_axis;
    return true;
}

bool simulation_prepare_mesh(Simulation *sim, const char *destination)
{
    const char *prepared = "";
    char path[PATH_MAX];
    TRY(ON_ROOT(prepare_mesh(&sim->pool, &sim->setup, destination, &prepared)));
    snprintf(path, sizeof path, "%s", prepared);
    return ranks_broadcast(path, sizeof path) && simulation_open_mesh(sim, path);
}

static bool take_share(Simulation *sim)
{
    SCOPED_POOL scratch = {0};
    int32_t *owner = NULL;
    ALLOCATE(&scratch, owner, sim->mesh.facts.tiles);
    if (world.size > 1)
        TRY(ON_ROOT(partition_tiles(&sim->mesh, world.size, owner, &sim->imbalance)) &&
            ranks_broadcast(owner, sim->mesh.facts.tiles * (int64_t)sizeof *owner));
    return ranks_agree(share_build(&sim->pool, &sim->mesh, owner, world.rank, &sim->share)) &&
           share_connect(&sim->pool, &sim->share);
}

SolverSetup simulation_solver_setup(const Simulation *sim, const Share *share)
{
    return (SolverSetup){.backend = sim->device.backend,
                         .model = sim->setup.model,
                         .single_precision = sim->options->single_precision,
                         .graphs = !sim->options->no_graphs,
                         .overlap = !sim->options->no_overlap,
                         .tile_count = share->tile_count,
                         .tile_start = share->start,
                         .touches_other_rank = share->touches_other_rank,
                         .ghost_count = share->ghost_count,
                         .sent_count = share->sent_count,
                         .sent_slots = share->sent_slots};
}

static bool load_batch(Simulation *sim, const Batch *batch)
{
    SCOPED_POOL pool = {0};
    Tiles tiles;
    TRY(mesh_read_tiles(&pool, &sim->mesh, batch->mesh_first, batch->count,
                        ALL_COLUMNS & ~(COLUMNS(CELL_CENTRE) | COLUMNS(HALO_ADDRESS) | COLUMNS(LINKS)), &tiles));
    int64_t faces = tiles.start[tiles.count].of[LIST_BOUNDARY];
    Condition *conditions = NULL;
    ALLOCATE(&pool, conditions, faces);
    for (int64_t row = 0; row < faces; row++)
        TRY(boundary_condition(&sim->setup, sim->patch_setting[tiles.boundary_patch[row]], tiles.boundary_centre[row],
                               &conditions[row]));
    const int32_t *halo_slots = sim->share.halo_slots + sim->share.start[batch->first].of[LIST_HALO];
    return solver_load_tiles(sim->solver, batch->first, &tiles, halo_slots, conditions);
}

static bool load_solver(Simulation *sim, const SolverSetup *setup)
{
    TRY(solver_create(setup, &sim->solver));
    FOR_BATCHES (batch, &sim->share)
        TRY(load_batch(sim, batch));
    pool_release(&sim->pool, sim->share.halo_slots);
    sim->share.halo_slots = NULL;
    return true;
}

bool simulation_load_solver(Simulation *sim)
{
    TRY(take_share(sim));
    SolverSetup setup = simulation_solver_setup(sim, &sim->share);
    if (world.size > 1)
        TRY((sim->device.is_gpu ? exchange_open_nccl : exchange_open_mpi)(&sim->pool, &sim->share, &setup.exchange));
    return ranks_agree(load_solver(sim, &setup));
}

Clock simulation_first_clock(const Simulation *sim)
{
    return (Clock){
        .cfl = sim->setup.time.cfl, .fixed_dt = sim->setup.time.dt, .stop_step = INT64_MAX, .stop_time = INFINITY};
}

void simulation_close(Simulation *sim, bool succeeded)
{
    /* After a failure that the ranks have not shared, a GPU may be waiting for them, and freeing its memory would too.
     */
    if (succeeded || last_error()->shared || !sim->device.is_gpu)
        solver_destroy(sim->solver);
    mesh_close(&sim->mesh);
    case_free(&sim->setup);
    pool_free(&sim->pool);
}

uint64_t checksum_cells(int64_t first_cell, int64_t count, const Conserved *cells)
{
    uint64_t sum = 0;
    for (int64_t i = 0; i < count; i++)
        sum += hash_bytes(hash_word(HASH_SEED, (uint64_t)(first_cell + i)), &cells[i], sizeof *cells);
    return sum;
}

bool simulation_checksum(Simulation *sim, uint64_t *checksum)
{
    SCOPED_POOL pool = {0};
    Conserved *cells = NULL;
    ALLOCATE(&pool, cells, MAX_BATCH_CELLS);
    *checksum = 0;
    FOR_BATCHES (batch, &sim->share) {
        TRY(solver_get_cells(sim->solver, batch->first, batch->count, cells));
        *checksum += checksum_cells(batch->first_cell, batch->cells, cells);
    }
    return ranks_sum((int64_t *)checksum, 1);
}
