/* `ponente bench`: times the production kernels on a built-in box. */
#include "host/bench/bench.h"

#include "host/base/text.h"
#include "host/commands/commands.h"
#include "host/prepare/prepare.h"

#include <string.h>
#include <unistd.h>

/* A Taylor-Green vortex with a sound wave through it, so that the sensor is on in part of the box. */
static const char CASE[] =
    "[constants]\nk = 2 * pi\n[mesh]\nfile = built-in\n[gas]\ngas_constant = 1\n%s\n"
    "[freestream]\ndensity = 1\npressure = 1 / 1.4\n[reference]\nvelocity = 0.2\n[time]\nend = 1e9\n%s[initial]\n"
    "u = 0.2 * sin(k * x) * cos(k * y) * cos(k * z) + 0.02 * sin(k * (x + z))\nv = -0.2 * cos(k * x) * sin(k * y) * "
    "cos(k * z)\n"
    "[boundary.left]\ntype = periodic\npartner = right\n[boundary.back]\ntype = periodic\npartner = front\n%s";
static const char PERIODIC_SIDES[] = "[boundary.bottom]\ntype = periodic\npartner = top\n";
static const char IMPLICIT[] = "method = implicit\ncfl = 10\ninner_drop = 0\ninner_iterations = 8\n";
static const char WALLS[] =
    "[boundary.bottom]\ntype = wall\nwall_function = yes\n[boundary.top]\ntype = wall\nwall_function = yes\n";
static const char MODELLED_WALLS[] =
    "[boundary.bottom]\ntype = wall\nwall_model = equilibrium\n[boundary.top]\ntype = wall\nwall_model = equilibrium\n";
enum { MODE_COUNT = 6, FIRST_WALLED_MODE = 3, IMPLICIT_MODE = 4, IDDES_MODE = 5 };
static const char *const MODES[MODE_COUNT] = {"A", "B", "C", "DDES", "implicit", "IDDES"};
static const struct {
    const char *description, *settings;
} VARIANTS[MODE_COUNT] = {
    {"inviscid", "[scheme]\nmode = A"},
    {"viscous", "viscosity = 1e-5\n[scheme]\nmode = B"},
    {"inviscid", "[scheme]\nmode = C"},
    {"Mode B, wall functions, means",
     "viscosity = 1e-6\n[scheme]\nmode = B\n[turbulence]\nmodel = sa-ddes\n[means]\nstart = 0"},
    {"DDES, for an iteration: 8 a step",
     "viscosity = 1e-6\n[scheme]\nmode = B\n[turbulence]\nmodel = sa-ddes\n[means]\nstart = 0"},
    {"Mode B, the blend, wall model",
     "viscosity = 1e-6\n[scheme]\nmode = B\nblending = des\n[turbulence]\nmodel = sa-iddes"},
};

static const struct {
    const char *plural;
    Shape shape;
    int per_cube;
} SHAPES[] = {{"hexahedra", SHAPE_HEXAHEDRON, 1}, {"prisms", SHAPE_PRISM, 2}, {"tetrahedra", SHAPE_TETRAHEDRON, 6}};

enum { WHOLE_STEP = -1, TRIALS = 8 };

/* Seconds for a stage, or an implicit iteration, on the slowest rank. */
static bool time_once(Solver *solver, int kernel, int steps, double *seconds)
{
    Report report;
    TRY(ranks_agree(true)); /* to start together */
    const Implicit *implicit = &solver_clock(solver)->implicit;
    int64_t iterations = implicit->all_iterations;
    double began = wall_seconds();
    for (int step = 0; step < steps && kernel != WHOLE_STEP; step++)
        TRY(solver_queue_kernel(solver, kernel));
    TRY(solver_queue(solver, kernel == WHOLE_STEP ? steps : 0, false) && solver_collect(solver, &report));
    *seconds =
        (wall_seconds() - began) / (implicit->on ? (double)(implicit->all_iterations - iterations) : STAGES * steps);
    return ranks_max(seconds, 1) &&
           ranks_agree(!solver_clock(solver)->halt ||
                       FAIL(STATUS_SYSTEM, "the benchmark's flow diverged. Run `ponente selftest`"));
}

static bool time_best(Solver *solver, int kernel, int steps, double *best)
{
    *best = INFINITY;
    for (int trial = 0; trial < TRIALS; trial++) {
        double seconds = 0;
        TRY(time_once(solver, kernel, steps, &seconds));
        *best = fmin(*best, seconds);
    }
    return true;
}

static bool measure(Simulation *sim, Timing *timing)
{
    static const Kernel kernels[TIMED_KERNELS] = {KERNEL_GRADIENTS, KERNEL_FLUXES, KERNEL_MEANS};
    SolverSetup setup = simulation_solver_setup(sim, &sim->share);
    double first = 0;
    timing->cells = sim->mesh.facts.cells;
    timing->halo_cells = sim->share.ghost_count;
    timing->memory = (double)solver_memory_needed(&setup);
    /* The first step also builds the graph. Unless their number is given, a trial's steps take about a quarter of a
     * second. */
    TRY(time_once(sim->solver, WHOLE_STEP, 1, &first) && time_once(sim->solver, WHOLE_STEP, 1, &first));
    int steps = (int)(sim->options->steps ? (double)sim->options->steps : fmin(100, ceil(0.25 / (STAGES * first))));
    TRY(time_best(sim->solver, WHOLE_STEP, steps, &timing->stage) && simulation_checksum(sim, &timing->checksum));
    for (int k = 0; k < TIMED_KERNELS && !sim->setup.model.implicit; k++) {
        timing->traffic[k] = solver_traffic(sim->solver, kernels[k]);
        TRY(timing->traffic[k].own == 0 ||
            time_best(sim->solver, (int)kernels[k], (steps + 1) / 2, &timing->kernel[k]));
    }
    return true;
}

static bool run_mode(Simulation *sim, int mode, const char *mesh, Timing *timing)
{
    char *text = pool_print(&sim->pool, CASE, VARIANTS[mode].settings, mode == IMPLICIT_MODE ? IMPLICIT : "",
                            mode == IDDES_MODE          ? MODELLED_WALLS
                            : mode >= FIRST_WALLED_MODE ? WALLS
                                                        : PERIODIC_SIDES);
    *timing = (Timing){.mode = MODES[mode], .description = VARIANTS[mode].description};
    return text && ini_parse_text(&sim->pool, "bench", text, &sim->setup.ini) && case_interpret(&sim->setup) &&
           simulation_open_mesh(sim, mesh) &&
           ranks_agree(blocks_share(sim, grid_for(world.size, mode >= FIRST_WALLED_MODE))) &&
           simulation_load_share(sim) && simulation_set_initial_state(sim) && measure(sim, timing);
}

static bool choose_modes(Pool *pool, const Options *options, bool *chosen)
{
    /* A size that was chosen to fill the device would not leave room for the matrix. */
    const char *usual = options->cells ? "A,B,C,DDES" : "A,B,C,DDES,implicit,IDDES";
    char *text = pool_print(pool, "%s", options->modes ? options->modes : usual), *rest = NULL;
    bool any = false;
    TRY(text);
    for (const char *word = strtok_r(text, ", ", &rest); word; word = strtok_r(NULL, ", ", &rest)) {
        int mode = text_find(word, MODES, MODE_COUNT);
        if (mode < 0)
            return FAIL(STATUS_INPUT, "--modes cannot have \"%s\"; %s", word,
                        text_suggest(word, MODES, MODE_COUNT, "it takes").text);
        any = chosen[mode] = true;
    }
    return any || FAIL(STATUS_INPUT, "--modes needs a list, such as A,B");
}

static bool choose_side(const Options *options, int64_t *n)
{
    enum { SHORTEST_SIDE = 16 }; /* so that no tile reaches across the box */
    double cells = (options->cells ? (double)options->cells : 1e6) / (options->strong_scaling ? world.size : 1);
    int per_cube = SHAPES[options->shape].per_cube;
    *n = llround(cbrt(cells / per_cube));
    return (*n >= SHORTEST_SIDE && cells <= 1e9) ||
           FAIL(STATUS_INPUT, "--cells gives each rank %.0f cells. Ask for from %d to 1e9 a rank", cells,
                SHORTEST_SIDE * SHORTEST_SIDE * SHORTEST_SIDE * per_cube);
}

static bool run_modes(Pool *pool, Bench *bench, const char *meshes[2])
{
    const Options *options = bench->options;
    Pair pairs[] = {{"back", "front"}, {"left", "right"}, {"bottom", "top"}};
    bool chosen[MODE_COUNT] = {false};
    int64_t n = 0;
    TRY(ranks_agree(choose_modes(pool, options, chosen) && choose_side(options, &n)) &&
        device_choose(options->backend, &bench->device));
    for (int mode = 0; mode < MODE_COUNT; mode++) {
        bool walled = mode >= FIRST_WALLED_MODE;
        if (!chosen[mode])
            continue;
        TRY(meshes[walled] ||
            ranks_agree(box_prepare(pool, n, SHAPES[options->shape].shape, pairs, walled ? 2 : 3, &meshes[walled])));
        Simulation sim = {.options = options, .device = bench->device};
        bool ran = run_mode(&sim, mode, meshes[walled], &bench->timings[bench->count++]);
        simulation_close(&sim, ran);
        TRY(ran);
    }
    /* As much memory as the solver had, within limits: a mesh that fits a cache is compared with that cache. */
    size_t bytes = (size_t)fmin(2e9, bench->timings->memory);
    TRY(ranks_agree(true) && ranks_agree(backend_stream_rate(bench->device.backend, bytes, &bench->stream_rate)));
    double slowest = -bench->stream_rate;
    TRY(ranks_max(&slowest, 1));
    bench->stream_rate = -slowest;
    return true;
}

bool command_bench(const Options *options)
{
    SCOPED_POOL pool = {0};
    Timing timings[MODE_COUNT];
    Bench bench = {.options = options, .shape = SHAPES[options->shape].plural, .timings = timings};
    const char *meshes[2] = {NULL, NULL};
    bool ran = run_modes(&pool, &bench, meshes);
    for (int i = 0; i < COUNT_OF(meshes); i++)
        if (meshes[i])
            unlink(meshes[i]);
    if (ran && is_root())
        (options->json ? bench_print_json : bench_print_table)(&bench);
    return ran;
}
