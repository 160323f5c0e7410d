/* Fills a rank's solver: its tiles, the distances that the models need, and the boundaries' values. */
#include "host/ranks/exchange.h"
#include "host/simulation/distance.h"
#include "host/simulation/inlets.h"

/* Stands for the wall distance where there is no wall. Its square still fits a float. */
static const double FAR_AWAY = 1e15;

typedef struct {
    DistanceTree *walls;
    DistanceTree **sponges; /* by patch */
} Distances;

static bool open_trees(Pool *pool, const Simulation *sim, Distances *distances)
{
    const Model *model = &sim->setup.model;
    int32_t patches = sim->mesh.patch_count;
    bool *walls = NULL;
    ALLOCATE(pool, walls, patches);
    TRY(distances->sponges = pool_allocate(pool, patches, sizeof(DistanceTree *)));
    for (int32_t p = 0; p < patches; p++) {
        bool *chosen = NULL;
        walls[p] = sim->patch_setting[p] && is_no_slip(sim->patch_setting[p]->kind);
        if (!sim->patch_setting[p] || sim->patch_setting[p]->sponge_width == 0)
            continue;
        ALLOCATE(pool, chosen, patches);
        chosen[p] = true;
        TRY(distance_tree_open(&sim->mesh, chosen, &distances->sponges[p]));
    }
    return !(needs_wall_distance(model) || model->stirred) || distance_tree_open(&sim->mesh, walls, &distances->walls);
}

/* The rate rises as the square of the depth into a sponge. Where sponges overlap, their rates add. */
static bool add_sponge_rates(const Case *setup, PatchSetting boundary, DistanceTree *tree, const Vec *centres,
                             int64_t count, Vec *gaps, double *rates)
{
    double width = boundary->sponge_width;
    double highest = boundary->sponge_strength * sound_speed_of(&setup->model.gas, setup->freestream) / width;
    TRY(distance_tree_gaps(tree, centres, count, width, gaps));
    for (int64_t i = 0; i < count; i++)
        rates[i] += highest * pow(1 - vec_norm(gaps[i]) / width, 2);
    return true;
}

/* See BoundaryMotion. A formula that also points through the wall is not that of a solid's motion, and has none. */
static bool find_twist(const Simulation *sim, const OwnFace *face, Vec *twist)
{
    const BoundarySetting *wall = sim->patch_setting[face->patch];
    const Vec normal = vec_unit(face->area), tangents[] = {vec_across(normal), vec_cross(normal, vec_across(normal))};
    Expression *const *given = wall->flow.given;
    *twist = vec_cross(normal, vec_scale(wall->turns, sim->setup.model.spin));
    if (!is_no_slip(wall->kind) || wall->varies_in_time || !(given[FLOW_U] || given[FLOW_V] || given[FLOW_W]))
        return true;
    const double reach = 1e-3 * face->distance;
    for (int i = 0; i < 2 * COUNT_OF(tangents); i++) {
        State moved = {.density = 1, .pressure = 1};
        Vec step = vec_scale(i % 2 ? reach : -reach, tangents[i / 2]);
        TRY(flow_apply(&wall->flow, vec_add(face->centre, step), &moved));
        if (fabs(vec_dot(moved.velocity, normal)) > 0.05 * vec_norm(moved.velocity)) {
            *twist = vec_cross(normal, vec_scale(wall->turns, sim->setup.model.spin));
            return true;
        }
        *twist = vec_add(*twist, vec_scale(vec_dot(moved.velocity, normal) / (2 * reach * reach), step));
    }
    return true;
}

/* Only a surface of revolution can stand still in a turning frame. */
static bool check_stands_still(const Simulation *sim, const OwnFace *face)
{
    const BoundarySetting *wall = sim->patch_setting[face->patch];
    Vec carried = vec_cross(sim->setup.model.spin, vec_sub(face->centre, sim->setup.spin_centre));
    return !is_no_slip(wall->kind) || wall->turns ||
           fabs(vec_dot(carried, vec_unit(face->area))) <= 0.35 * vec_norm(carried) ||
           FAIL(STATUS_INPUT,
                "%s: this wall is not round about the axis at " VEC_FORMAT
                ", so it cannot stand still in the turning frame. Let it turn, or check [rotation]",
                wall->place, VEC_PARTS(face->centre));
}

static bool load_batch(Simulation *sim, const Batch *batch, const Distances *distances)
{
    SCOPED_POOL pool = {0};
    Tiles tiles;
    TRY(mesh_read_tiles(&pool, &sim->mesh, batch->mesh_first, batch->count,
                        ALL_COLUMNS & ~(COLUMNS(HALO_ADDRESS) | COLUMNS(LINKS)), &tiles));
    const OwnFace *faces = sim->faces + batch_first_face(&sim->share, batch);
    BoundaryKind *kinds = NULL;
    Vec *gaps = NULL, *twists = NULL;
    double *sponge_rate = NULL;
    ALLOCATE(&pool, kinds, batch_faces(&sim->share, batch));
    ALLOCATE(&pool, twists, batch_faces(&sim->share, batch));
    ALLOCATE(&pool, gaps, batch->cells);
    ALLOCATE(&pool, sponge_rate, batch->cells);
    for (int64_t row = 0; row < batch_faces(&sim->share, batch); row++) {
        kinds[row] = sim->patch_setting[faces[row].patch]->kind;
        TRY(!sim->setup.model.wide_boundary ||
            (find_twist(sim, &faces[row], &twists[row]) && check_stands_still(sim, &faces[row])));
    }
    for (int32_t p = 0; p < sim->mesh.patch_count; p++)
        TRY(!distances->sponges[p] || add_sponge_rates(&sim->setup, sim->patch_setting[p], distances->sponges[p],
                                                       tiles.cell_centre, batch->cells, gaps, sponge_rate));
    if (needs_wall_distance(&sim->setup.model))
        TRY(distance_tree_gaps(distances->walls, tiles.cell_centre, batch->cells, FAR_AWAY, gaps));
    const int32_t *halo_slots = sim->share.halo_slots + sim->share.start[batch->first].of[LIST_HALO];
    return solver_load_tiles(sim->solver, batch->first, &tiles,
                             (TileSettings){halo_slots, kinds, sim->mesh.facts.flat_axis, gaps, sponge_rate, twists,
                                            sim->setup.spin_centre});
}

static bool load_tiles(Simulation *sim, const SolverSetup *setup, const Distances *distances)
{
    TRY(solver_create(setup, &sim->solver));
    FOR_BATCHES (batch, &sim->share)
        TRY(load_batch(sim, batch, distances));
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
    TRY(simulation_place_panels(sim, pool, &slots, &setup->probe_count));
    setup->probed_slots = slots;
    return true;
}

/* An image is what its cell would be on this side of the pair. */
static bool add_lists(Simulation *sim, Pool *pool, SolverSetup *setup)
{
    Turn *turns = NULL;
    ALLOCATE(pool, turns, setup->turn_count = sim->mesh.facts.has_turns ? sim->mesh.patch_count : 0);
    for (int32_t p = 0; p < setup->turn_count; p++)
        for (int i = 0; i < 9; i++)
            turns[p].rows[i / 3][i % 3] = vec_part(vec_turned(vec_axis(i / 3), sim->mesh.patches[p].turn), i % 3);
    for (int64_t i = 0; i < sim->samples.count; i++)
        sim->samples.of[i].donor = share_slot(&sim->share, sim->samples.address[i]);
    ALLOCATE(&sim->pool, sim->throttles, sim->mesh.patch_count);
    for (int32_t p = 0; p < sim->mesh.patch_count; p++)
        sim->throttles[p] = (Throttle){1, 1, 0};
    setup->turns = turns;
    setup->samples = sim->samples.of;
    setup->sample_count = (int32_t)sim->samples.count;
    setup->inflow_blocks = synthetic_block_count(sim);
    return true;
}

bool simulation_load_share(Simulation *sim)
{
    SCOPED_POOL pool = {0};
    SolverSetup setup = simulation_solver_setup(sim, &sim->share);
    TRY(ranks_agree((sim->faces || simulation_read_faces(sim)) && add_lists(sim, &pool, &setup)) &&
        locate_probes(sim, &pool, &setup));
    if (world.size > 1)
        TRY((sim->device.is_gpu ? exchange_open_nccl : exchange_open_mpi)(&sim->pool, &sim->share, &sim->exchange));
    setup.exchange = sim->exchange;
    Distances distances = {0};
    bool loaded = open_trees(&pool, sim, &distances) && ranks_agree(load_tiles(sim, &setup, &distances)) &&
                  inlets_load(sim, distances.walls);
    distance_tree_close(distances.walls);
    for (int32_t p = 0; p < sim->mesh.patch_count && distances.sponges; p++)
        distance_tree_close(distances.sponges[p]);
    return loaded && simulation_set_boundaries(sim, 0, true);
}
