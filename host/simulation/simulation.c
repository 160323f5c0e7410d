#include "host/simulation/simulation.h"

#include "host/base/hash.h"
#include "host/prepare/prepare.h"

#include <limits.h>
#include <strings.h>

bool simulation_read_case(Simulation *sim)
{
    const Options *options = sim->options;
    TRY(ranks_agree(case_read(&sim->pool, options->path, options->overrides, options->override_count, &sim->setup)));
    case_list_doubts(&sim->setup, warn);
    return true;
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

/* Directions that the case holds fixed must be the same on both sides of a rotational pair. */
static bool check_turns(const Simulation *sim, const Patch *patch)
{
    const Case *setup = &sim->setup;
    const Vec axis = vec_unit(patch->turn), fixed[] = {setup->model.spin, setup->model.drive_direction};
    double off_axis =
        setup->model.rotating ? vec_norm(vec_cross(vec_sub(setup->spin_centre, patch->turn_centre), axis)) : 0;
    for (int i = 0; i < COUNT_OF(fixed); i++)
        if (vec_norm(vec_cross(vec_unit(fixed[i]), axis)) > 1e-5 ||
            off_axis > 1e-5 * vec_norm(box_size(sim->mesh.facts.bounds)))
            return FAIL(STATUS_INPUT,
                        "%s: \"%s\" is periodic about the axis " VEC_FORMAT " through " VEC_FORMAT
                        ". Give [rotation] and [forcing] that axis too",
                        setup->ini.path, patch->name, VEC_PARTS(axis), VEC_PARTS(patch->turn_centre));
    return !setup->acoustics_count ||
           FAIL(STATUS_INPUT, "%s: acoustics cannot be used with a rotational periodic pair. Mesh the whole circle",
                setup->acoustics->place);
}

static bool check_frame(const Simulation *sim)
{
    const Case *setup = &sim->setup;
    const MeshFacts *facts = &sim->mesh.facts;
    const Vec axis = vec_unit(setup->model.spin);
    if (setup->mesh.dual && !facts->is_dual)
        return FAIL(STATUS_INPUT,
                    "%s: %s was prepared without cells = dual. Prepare it again from this case, with `ponente mesh`",
                    setup->mesh_place, sim->mesh.path);
    if (setup->model.rotating && !facts->has_moments)
        return FAIL(STATUS_INPUT,
                    "%s: %s was prepared without [rotation]. Prepare it again from this case, with `ponente mesh`",
                    setup->mesh_place, sim->mesh.path);
    if (facts->flat_axis >= 0 && vec_norm(vec_cross(axis, vec_axis(facts->flat_axis))) > 1e-9)
        return FAIL(STATUS_INPUT, "%s: a 2-D mesh can turn only in its plane. Set axis = %c",
                    ini_section(&setup->ini, "rotation")->place, 'x' + facts->flat_axis);
    for (int32_t p = 0; p < sim->mesh.patch_count; p++) {
        const Patch *patch = &sim->mesh.patches[p];
        TRY(!is_turned(patch) || check_turns(sim, patch));
        if (vec_norm(vec_cross(vec_unit(patch->shift), axis)) > 1e-5)
            return FAIL(STATUS_INPUT,
                        "%s: \"%s\" is periodic by a shift across the axis, which a turning frame cannot be. Remove "
                        "one of the two",
                        ini_section(&setup->ini, "rotation")->place, patch->name);
    }
    return true;
}

bool simulation_cuts_patch(const Simulation *sim, const Extract *section, int32_t patch)
{
    return boundary_is_solid(sim->patch_setting[patch]) &&
           (!section->boundary || strcasecmp(section->boundary, sim->mesh.patches[patch].name) == 0);
}

int simulation_solid_count(const Simulation *sim)
{
    int count = 0;
    for (int32_t patch = 0; patch < sim->mesh.patch_count; patch++)
        count += boundary_is_solid(sim->patch_setting[patch]);
    return count;
}

static bool meets_box(const Extract *plane, Box box)
{
    Vec half = vec_scale(0.5, box_size(box)), n = plane->normal;
    double reach = fabs(n.x) * half.x + fabs(n.y) * half.y + fabs(n.z) * half.z;
    return reach > 0 && fabs(vec_dot(n, vec_sub(vec_add(box.low, half), plane->at))) <= reach * (1 + 1e-9);
}

/* What would otherwise show only when the run ends. */
static bool check_extracts(const Simulation *sim)
{
    const Case *setup = &sim->setup;
    const MeshFile *mesh = &sim->mesh;
    for (const Extract *e = setup->extracts; e < setup->extracts + setup->extract_count; e++) {
        Box box = e->kind == EXTRACT_SLICE ? mesh->facts.bounds : EMPTY_BOX;
        for (int32_t p = 0; p < mesh->patch_count && e->kind == EXTRACT_SECTION; p++)
            if (simulation_cuts_patch(sim, e, p))
                box = box_with(box_with(box, mesh->patches[p].bounds.low), mesh->patches[p].bounds.high);
        if (e->kind == EXTRACT_SECTION && box.low.x > box.high.x)
            return FAIL(STATUS_INPUT, "%s: there is nothing for \"%s\" to cut. Name a boundary of type wall or slip",
                        e->place, e->name);
        if (e->kind == EXTRACT_ISOSURFACE && mesh->facts.dimension == 2)
            return FAIL(STATUS_INPUT, "%s: an isosurface needs a 3-D mesh. Remove it", e->place);
        if ((e->kind == EXTRACT_SLICE || e->kind == EXTRACT_SECTION) &&
            (mesh->facts.dimension == 2 || !meets_box(e, box)))
            return FAIL(STATUS_INPUT,
                        "%s: the plane \"%s\" does not cut a 3-D shape: that lies within " VEC_FORMAT " to " VEC_FORMAT
                        ". Move the plane; in 2-D, use a line",
                        e->place, e->name, VEC_PARTS(box.low), VEC_PARTS(box.high));
    }
    return setup->time.force_tolerance == 0 || simulation_solid_count(sim) ||
           FAIL(STATUS_INPUT, "%s: there is no wall or slip boundary to have a force. Use residual_drop",
                ini_entry(ini_section(&setup->ini, "time"), "force_tolerance")->place);
}

static bool open_mesh(Simulation *sim, const char *path)
{
    TRY((path = pool_print(&sim->pool, "%s", path)) && mesh_open(&sim->pool, path, &sim->mesh));
    for (const char *line = sim->mesh.facts.notes, *end = NULL; (end = strchr(line, '\n')); line = end + 1)
        say("note: %.*s", (int)(end - line), line);
    TRY(sim->patch_setting = pool_allocate(&sim->pool, sim->mesh.patch_count, sizeof(PatchSetting)));
    for (const BoundarySetting *b = sim->setup.boundaries; b < sim->setup.boundaries + sim->setup.boundary_count; b++)
        for (const Patch *patch = sim->mesh.patches; patch < sim->mesh.patches + sim->mesh.patch_count; patch++)
            if (patch->inner_faces && !patch->faces && !is_closed(b->kind) && strcasecmp(b->name, patch->name) == 0)
                warn("%s: \"%s\" has fluid on both sides, so this condition does nothing. Remove it, or make it a wall",
                     b->place, b->name);
    return boundaries_match(&sim->setup, sim->mesh.patches, sim->mesh.patch_count, sim->patch_setting) &&
           check_plane(sim) && check_frame(sim) && check_extracts(sim);
}

bool simulation_open_mesh(Simulation *sim, const char *path)
{
    TRY(ranks_agree(open_mesh(sim, path)));
    Case *setup = &sim->setup;
    if (setup->reference.area == 0)
        setup->reference.area = pow(setup->reference.length, sim->mesh.facts.dimension - 1);
    if (setup->lift_axis == sim->mesh.facts.flat_axis)
        setup->lift_axis = 3 - setup->lift_axis;
    /* The whole domain's momentum is then far below 2^53 units. */
    double speed = sound_speed_of(&setup->model.gas, setup->freestream) + vec_norm(setup->freestream.velocity);
    if (setup->forcing.on)
        setup->model.momentum_unit =
            0x1p-45 * sim->mesh.facts.volume * fmax(setup->freestream.density * speed, fabs(setup->forcing.mass_flux));
    return true;
}

bool simulation_prepare_mesh(Simulation *sim, const char *destination)
{
    const char *prepared = "";
    char path[PATH_MAX];
    TRY(ON_ROOT(prepare_mesh(&sim->pool, &sim->setup, destination, &prepared)));
    snprintf(path, sizeof path, "%s", prepared);
    TRY(ranks_broadcast(path, sizeof path) && simulation_open_mesh(sim, path));
    const Model *model = &sim->setup.model;
    if (model->turbulence != TURBULENCE_NONE && !is_averaged(model) && is_mostly_simplices(&sim->mesh.facts))
        warn("%s: on raw triangles or tetrahedra, resolved eddies drown in grid noise. Add cells = dual to [mesh]",
             sim->setup.mesh_place);
    return true;
}

static bool take_share(Simulation *sim)
{
    SCOPED_POOL scratch = {0};
    int32_t *owner = NULL;
    ALLOCATE(&scratch, owner, sim->mesh.facts.tiles);
    if (world.size > 1)
        TRY(ON_ROOT(partition_tiles(&sim->mesh, world.size, owner, &sim->imbalance)) &&
            ranks_broadcast(owner, sim->mesh.facts.tiles * (int64_t)sizeof *owner));
    return ranks_agree(share_take_tiles(&sim->pool, &sim->mesh, owner, world.rank, &sim->share) &&
                       simulation_read_faces(sim) &&
                       share_find_ghosts(&sim->pool, &sim->mesh, owner, sim->samples.address, sim->samples.count,
                                         &sim->share)) &&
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
                         .sent_slots = share->sent_slots,
                         .image_count = share->image_count,
                         .images = share->images};
}

bool simulation_load_solver(Simulation *sim)
{
    return take_share(sim) && simulation_load_share(sim);
}

Clock simulation_first_clock(const Simulation *sim)
{
    const Case *setup = &sim->setup;
    return (Clock){
        .cfl = setup->time.cfl,
        .fixed_dt = setup->time.dt,
        .stop_step = INT64_MAX,
        .stop_time = INFINITY,
        .drive = {.target = setup->forcing.mass_flux, .unit = setup->model.momentum_unit / sim->mesh.facts.volume},
        .implicit = {.on = setup->model.implicit,
                     .most_iterations = (int32_t)setup->time.inner_iterations,
                     .wanted_drop = setup->time.inner_drop,
                     .cfl = setup->time.cfl},
        .sampling = {.from_time = setup->model.has_means ? setup->means.start : INFINITY,
                     .from_step = setup->means.start_step}};
}

void simulation_close(Simulation *sim, bool succeeded)
{
    if (ranks_are_sound(succeeded) || !sim->device.is_gpu)
        solver_destroy(sim->solver);
    mesh_close(&sim->mesh);
    case_free(&sim->setup);
    pool_free(&sim->pool);
}

bool simulation_get_state(const Simulation *sim, const Batch *batch, double *rows)
{
    SCOPED_POOL pool = {0};
    int width = state_width(&sim->setup.model);
    Conserved *cells = NULL;
    ALLOCATE(&pool, cells, batch->cells);
    TRY(solver_get_cells(sim->solver, batch->first, batch->count, cells));
    for (int64_t i = 0; i < batch->cells; i++)
        memcpy(rows + i * width, &cells[i], (size_t)width * sizeof *rows);
    return true;
}

uint64_t checksum_rows(int64_t first_row, int64_t count, int width, const double *rows)
{
    uint64_t sum = 0;
    for (int64_t i = 0; i < count; i++)
        sum +=
            hash_bytes(hash_word(HASH_SEED, (uint64_t)(first_row + i)), rows + i * width, (size_t)width * sizeof *rows);
    return sum;
}

bool simulation_checksum(const Simulation *sim, uint64_t *checksum)
{
    SCOPED_POOL pool = {0};
    int width = state_width(&sim->setup.model);
    double *rows = NULL;
    ALLOCATE(&pool, rows, (int64_t)MAX_BATCH_CELLS * width);
    *checksum = 0;
    FOR_BATCHES (batch, &sim->share) {
        TRY(simulation_get_state(sim, batch, rows));
        *checksum += checksum_rows(batch->first_cell, batch->cells, width, rows);
    }
    return ranks_sum((int64_t *)checksum, 1);
}
