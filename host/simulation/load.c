/* Fills a rank's solver: its tiles, the distances that the models need, and the boundaries' values. */
#include "host/mesh/skin.h"
#include "host/ranks/exchange.h"
#include "host/simulation/simulation.h"

/* Stands for the wall distance where there is no wall. Its square still fits a float. */
static const double FAR_AWAY = 1e15;

typedef struct {
    const BoundarySetting *boundary;
    DistanceTree *tree;
} Sponge;

typedef struct {
    DistanceTree *walls;
    Sponge *sponges;
    int sponge_count;
} Distances;

static bool build_trees(Pool *pool, const Simulation *sim, Distances *distances)
{
    SCOPED_POOL scratch = {0};
    const Model *model = &sim->setup.model;
    int32_t patches = sim->mesh.patch_count;
    Skin skin;
    bool *chosen = NULL;
    if (!has_nu_tilde(model) && !model->has_sponge)
        return true;
    TRY(skin_read(&scratch, &sim->mesh, &skin));
    ALLOCATE(&scratch, chosen, patches);
    ALLOCATE(pool, distances->sponges, patches);
    for (int32_t p = 0; p < patches; p++) {
        if (!sim->patch_setting[p] || sim->patch_setting[p]->sponge_width == 0)
            continue;
        Sponge *sponge = &distances->sponges[distances->sponge_count++];
        sponge->boundary = sim->patch_setting[p];
        chosen[p] = true;
        TRY(distance_tree_build(pool, &sim->mesh, &skin, chosen, &sponge->tree));
        chosen[p] = false;
    }
    for (int32_t p = 0; p < patches; p++)
        chosen[p] = sim->patch_setting[p] && is_no_slip(sim->patch_setting[p]->kind);
    return !has_nu_tilde(model) || distance_tree_build(pool, &sim->mesh, &skin, chosen, &distances->walls);
}

/* The rate rises as the square of the depth into a sponge. Where sponges overlap, their rates add. */
static void add_sponge_rates(const Case *setup, Sponge sponge, const Vec *centres, int64_t count, double *scratch,
                             double *rates)
{
    double width = sponge.boundary->sponge_width;
    double highest = sponge.boundary->sponge_strength * sound_speed_of(&setup->model.gas, setup->freestream) / width;
    distances_to(sponge.tree, centres, count, width, scratch);
    for (int64_t i = 0; i < count; i++)
        rates[i] += highest * (1 - scratch[i] / width) * (1 - scratch[i] / width);
}

static bool load_batch(Simulation *sim, const Batch *batch, const Distances *distances)
{
    SCOPED_POOL pool = {0};
    Tiles tiles;
    TRY(mesh_read_tiles(&pool, &sim->mesh, batch->mesh_first, batch->count,
                        ALL_COLUMNS & ~(COLUMNS(HALO_ADDRESS) | COLUMNS(LINKS)), &tiles));
    OwnFace *faces = sim->faces + batch_first_face(&sim->share, batch);
    BoundaryKind *kinds = NULL;
    double *wall_distance = NULL, *sponge_rate = NULL;
    ALLOCATE(&pool, kinds, batch_faces(&sim->share, batch));
    ALLOCATE(&pool, wall_distance, batch->cells);
    ALLOCATE(&pool, sponge_rate, batch->cells);
    for (int64_t row = 0; row < batch_faces(&sim->share, batch); row++) {
        faces[row] = (OwnFace){tiles.boundary_centre[row], tiles.boundary_area[row], tiles.boundary_distance[row],
                               tiles.boundary_patch[row]};
        kinds[row] = sim->patch_setting[faces[row].patch]->kind;
    }
    for (int i = 0; i < distances->sponge_count; i++)
        add_sponge_rates(&sim->setup, distances->sponges[i], tiles.cell_centre, batch->cells, wall_distance,
                         sponge_rate);
    if (distances->walls)
        distances_to(distances->walls, tiles.cell_centre, batch->cells, FAR_AWAY, wall_distance);
    const int32_t *halo_slots = sim->share.halo_slots + sim->share.start[batch->first].of[LIST_HALO];
    return solver_load_tiles(sim->solver, batch->first, &tiles,
                             (TileSettings){halo_slots, kinds, sim->mesh.facts.flat_axis, wall_distance, sponge_rate});
}

static bool load_tiles(Simulation *sim, const SolverSetup *setup)
{
    SCOPED_POOL pool = {0};
    Distances distances = {0};
    ALLOCATE(&sim->pool, sim->faces, sim->share.start[sim->share.tile_count].of[LIST_BOUNDARY]);
    TRY(solver_create(setup, &sim->solver) && build_trees(&pool, sim, &distances));
    FOR_BATCHES (batch, &sim->share)
        TRY(load_batch(sim, batch, &distances));
    pool_release(&sim->pool, sim->share.halo_slots);
    sim->share.halo_slots = NULL;
    return true;
}

static bool locate_probes(Simulation *sim, Pool *pool, SolverSetup *setup)
{
    Vec *points = NULL;
    int32_t *slots = NULL, probe = 0;
    ALLOCATE(pool, points, sim->setup.extract_count);
    ALLOCATE(pool, slots, sim->setup.extract_count);
    ALLOCATE(&sim->pool, sim->probes, sim->setup.extract_count);
    FOR_EXTRACTS(&sim->setup, EXTRACT_PROBE)
    points[sim->probe_count++] = extract->at;
    TRY(simulation_locate(sim, points, sim->probe_count, sim->probes));
    FOR_EXTRACTS(&sim->setup, EXTRACT_PROBE)
    {
        Location location = sim->probes[probe++];
        TRY(ranks_agree(location.inside ||
                        FAIL(STATUS_INPUT, "%s: the probe \"%s\" at " VEC_FORMAT " is not in the fluid. Move it",
                             extract->place, extract->name, VEC_PARTS(extract->at))));
        if (location.slot >= 0)
            slots[setup->probe_count++] = location.slot;
    }
    setup->probed_slots = slots;
    return true;
}

bool simulation_load_share(Simulation *sim)
{
    SCOPED_POOL pool = {0};
    SolverSetup setup = simulation_solver_setup(sim, &sim->share);
    TRY(locate_probes(sim, &pool, &setup));
    if (world.size > 1)
        TRY((sim->device.is_gpu ? exchange_open_nccl : exchange_open_mpi)(&sim->pool, &sim->share, &setup.exchange));
    return ranks_agree(load_tiles(sim, &setup)) && simulation_set_boundaries(sim, 0, true);
}

static bool set_given(Simulation *sim, bool all)
{
    int64_t count = sim->share.start[sim->share.tile_count].of[LIST_BOUNDARY];
    if (!sim->given)
        ALLOCATE(&sim->pool, sim->given, count);
    int64_t first = count, end = count;
    for (int64_t i = 0; i < count; i++) {
        const BoundarySetting *boundary = sim->patch_setting[sim->faces[i].patch];
        if (!all && !boundary->varies_in_time)
            continue;
        TRY(boundary_given(&sim->setup, boundary, sim->faces[i].centre, sim->faces[i].area, &sim->given[i]));
        first = smaller(first, i);
        end = i + 1;
    }
    return solver_put_given(sim->solver, first, end - first, sim->given + first);
}

bool simulation_set_boundaries(Simulation *sim, double time, bool all)
{
    sim->setup.scope.time = time;
    return ranks_agree(set_given(sim, all) || (time != 0 && FAIL_WITHIN("at t = %g", time)));
}

bool simulation_has_unsteady_boundaries(const Simulation *sim)
{
    for (int32_t p = 0; p < sim->mesh.patch_count; p++)
        if (sim->patch_setting[p] && sim->patch_setting[p]->varies_in_time)
            return true;
    return false;
}
