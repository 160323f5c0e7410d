/* `ponente check` and `ponente mesh`: all of a run's preparation, and a report on it. */
#include "host/base/files.h"
#include "host/commands/commands.h"
#include "host/output/cell_fields.h"
#include "host/output/checkpoint.h"
#include "host/output/extracts.h"

static void report_mesh(const Simulation *sim)
{
    const MeshFile *mesh = &sim->mesh;
    const MeshFacts *f = &mesh->facts;
    say("prepared mesh      %s", mesh->path);
    say("cells              %lld in %d-D, in %lld tiles", (long long)f->cells, f->dimension, (long long)f->tiles);
    for (int kind = 0; kind < SHAPE_KINDS; kind++)
        if (f->shape_counts[kind])
            say("                   %lld %s", (long long)f->shape_counts[kind], SHAPE_NAMES[kind].plural);
    say("volume             %.12g%s", f->volume, f->dimension == 2 ? " (at unit depth)" : "");
    if (f->source_depth > 0)
        say("volume in the file %.12g (at its depth of %.12g)", f->volume * f->source_depth, f->source_depth);
    say("extent             " VEC_FORMAT " to " VEC_FORMAT, VEC_PARTS(f->bounds.low), VEC_PARTS(f->bounds.high));
    say("non-orthogonality  at most %.1f degrees, at " VEC_FORMAT, f->non_orthogonality.value,
        VEC_PARTS(f->non_orthogonality.place));
    say("skewness           at most %.2f, at " VEC_FORMAT, f->skewness.value, VEC_PARTS(f->skewness.place));
    say("aspect ratio       at most %.3g, at " VEC_FORMAT, f->aspect_ratio.value, VEC_PARTS(f->aspect_ratio.place));
    for (const Patch *patch = mesh->patches; patch < mesh->patches + mesh->patch_count; patch++)
        if (patch->faces || patch->role != ROLE_INTERFACE)
            say("boundary %s: %lld faces%s%s", patch->name, (long long)patch->faces,
                patch->partner < 0 ? "" : ", periodic with ",
                patch->partner < 0 ? "" : mesh->patches[patch->partner].name);
    if (f->non_orthogonality.value >= 90)
        warn("some cells have their centre behind one of their faces. Viscous fluxes there are approximate; improve "
             "the mesh if the run diverges");
}

static bool report_files(const Simulation *sim)
{
    const MeshFile *mesh = &sim->mesh;
    const double cells = (double)mesh->facts.cells, each = sim->setup.output.double_precision ? 8 : 4;
    Quantities instant = {0}, means = {0};
    int64_t points = 0, corners = 0;
    instant_quantities(&sim->setup, &instant);
    if (sim->setup.model.has_means)
        mean_quantities(&sim->setup, &means);
    TRY(h5_table_rows(mesh->file, SHAPE_POINTS, &points) && h5_table_rows(mesh->file, SHAPE_CONNECTIVITY, &corners));
    int64_t faces = 0, face_corners = 0;
    TRY(!has_polyhedra(&mesh->facts) || (h5_table_rows(mesh->file, FACE_OFFSETS, &faces) &&
                                         h5_table_rows(mesh->file, FACE_CONNECTIVITY, &face_corners)));
    /* Each cell has a centre, an offset and a type. Polyhedra list their faces in place of their corners. */
    const double plain = 1 - (double)mesh->facts.shape_counts[SHAPE_KINDS - 1] / cells;
    const double geometry =
        24 * (double)points + 33 * cells + 8 * (plain * (double)corners + (double)(faces + face_corners));
    say("each checkpoint    %.1f MB, of which two are kept", (double)checkpoint_bytes(sim) / 1e6);
    say("final.vtkhdf       %.1f MB", (geometry + cells * each * (instant.width + means.width)) / 1e6);
    say("each snapshot      %.1f MB, and %.1f MB once for the mesh", cells * each * instant.width / 1e6,
        geometry / 1e6);
    return true;
}

static bool report_shares(const Simulation *sim, int ranks)
{
    SCOPED_POOL pool = {0};
    int32_t *owner = NULL;
    double imbalance = 0;
    int64_t most_bytes = 0, most_ghosts = 0, all_ghosts = 0, most_peers = 0;
    ALLOCATE(&pool, owner, sim->mesh.facts.tiles);
    TRY(partition_tiles(&sim->mesh, ranks, owner, &imbalance));
    for (int rank = 0; rank < ranks; rank++) {
        SCOPED_POOL scratch = {0};
        Share share;
        TRY(share_build(&scratch, &sim->mesh, owner, rank, &share));
        share.sent_count = share.ghost_count; /* near enough, without asking the peers */
        SolverSetup setup = simulation_solver_setup(sim, &share);
        most_bytes = larger(most_bytes, solver_memory_needed(&setup));
        most_ghosts = larger(most_ghosts, share.ghost_count);
        most_peers = larger(most_peers, share.peer_count);
        all_ghosts += share.ghost_count;
    }
    say("memory needed      %.1f MB on %s (%.0f bytes a cell)", (double)most_bytes / 1e6,
        ranks > 1 ? "each rank" : "one GPU or CPU", (double)most_bytes * ranks / (double)sim->mesh.facts.cells);
    if (ranks > 1) {
        say("load imbalance     %.2f%% on %d ranks", 100 * imbalance, ranks);
        say("halo cells         %lld a rank on average, at most %lld, from at most %lld other ranks",
            (long long)(all_ghosts / ranks), (long long)most_ghosts, (long long)most_peers);
    }
    return report_files(sim);
}

/* The longest distance to a neighbour, of the cell in the middle when they are sorted by it. */
static bool find_median_span(const Simulation *sim, double *span)
{
    enum { PER_OCTAVE = 8, BINS = 128 * PER_OCTAVE };
    int64_t counts[BINS] = {0}, passed = 0;
    for (int32_t t = 0; t < sim->share.tile_count; t++) {
        SCOPED_POOL pool = {0};
        Tiles tile;
        double spans[TILE_CELLS + 1] = {0};
        TRY(mesh_read_tiles(&pool, &sim->mesh, sim->share.mesh_tile[t], 1, COLUMNS(FACE_CELLS) | COLUMNS(FACE_OFFSET),
                            &tile));
        for (int64_t side = 0; side < 2 * tile.start[1].of[LIST_FACES]; side++) {
            double *longest = &spans[smaller(TILE_CELLS, side % 2 ? tile.face_cells[side / 2].owner
                                                                  : tile.face_cells[side / 2].neighbour)];
            *longest = fmax(*longest, vec_norm(tile.face_offset[side / 2]));
        }
        for (int i = 0; i < tile.start[1].of[LIST_CELLS]; i++)
            counts[(int)fmax(0, fmin(BINS - 1, round(PER_OCTAVE * log2(spans[i]) + 0.5 * BINS)))]++;
    }
    TRY(ranks_sum(counts, BINS));
    for (int bin = 0; 2 * passed < sim->mesh.facts.cells; passed += counts[bin++])
        *span = exp2((bin - 0.5 * BINS) / PER_OCTAVE);
    return true;
}

/* Implicit steps should be as long as the flow takes along a usual cell, for the mesh to be put to use. */
static bool report_methods(const Simulation *sim)
{
    enum { IMPLICIT_STEP_COST = 15, FEWEST_STEPS = 20 }; /* the first in explicit steps */
    const Case *setup = &sim->setup;
    const Clock *clock = solver_clock(sim->solver);
    double span = 0, passage = setup->reference.length / setup->reference.velocity;
    TRY(find_median_span(sim, &span));
    bool implicit = setup->model.implicit, steady = setup->model.stepping != STEPPING_GLOBAL;
    double explicit_steps = passage * clock->rate / (implicit ? DEFAULT_CFL : clock->dt * clock->rate);
    double implicit_steps =
        implicit && !steady ? passage / clock->dt : fmax(FEWEST_STEPS, setup->reference.length / span);
    double gain = explicit_steps / (IMPLICIT_STEP_COST * implicit_steps);
    say("a flow-through     of the reference length takes %.0f explicit steps, or %.0f implicit ones of dt = %.3g",
        ceil(explicit_steps), ceil(implicit_steps), passage / implicit_steps);
    if (steady)
        say("cheaper method     implicit, as for most steady flows");
    else
        say("cheaper method     %s, by about %.2g times", gain > 1 ? "implicit" : "explicit", fmax(gain, 1 / gain));
    return true;
}

static bool check_case(Simulation *sim)
{
    TRY(simulation_read_case(sim) && device_choose(BACKEND_CPU, &sim->device) && simulation_prepare_mesh(sim, NULL));
    report_mesh(sim);
    TRY(ON_ROOT(report_shares(sim, sim->options->ranks ? (int)sim->options->ranks : world.size)));
    Place place;
    TRY(simulation_load_solver(sim) && extracts_check(sim) && simulation_set_initial_state(sim) &&
        describe_limiting_cell(sim, &place));
    const Clock *clock = solver_clock(sim->solver);
    say("first time step    %.6g, at CFL %.3g", clock->dt, clock->dt * clock->rate);
    say("limited near       %s", place.text);
    say("steps to the end   about %.0f", fmin((double)sim->setup.time.steps, ceil(sim->setup.time.end / clock->dt)));
    TRY(report_methods(sim));
    say("%s is ready to run", sim->setup.ini.path);
    return true;
}

static bool mesh_case(Simulation *sim)
{
    const char *output = sim->options->output;
    TRY(ranks_agree(!output || path_has_extension(output, ".h5") ||
                    FAIL(STATUS_INPUT, "--output %s: a prepared mesh is known by its name, so end it in .h5", output)));
    const char *folder = output ? path_folder(&sim->pool, output) : ".";
    TRY(folder && simulation_read_case(sim) && ON_ROOT(folder_create(folder)) && simulation_prepare_mesh(sim, output));
    report_mesh(sim);
    return !sim->options->ranks ||
           (device_choose(BACKEND_CPU, &sim->device) && ON_ROOT(report_shares(sim, (int)sim->options->ranks)));
}

static bool with_simulation(const Options *options, bool (*work)(Simulation *sim))
{
    Simulation sim = {.options = options};
    bool succeeded = work(&sim);
    simulation_close(&sim, succeeded);
    return succeeded;
}

bool command_check(const Options *options)
{
    return with_simulation(options, check_case);
}

bool command_mesh(const Options *options)
{
    return with_simulation(options, mesh_case);
}
