/* `ponente selftest`: every rank runs a small case alone, on the CPU and on its device, and then all run it together.
 */
#include "host/commands/commands.h"
#include "host/prepare/prepare.h"
#include "host/simulation/simulation.h"

#include <unistd.h>

enum { STEPS = 6 };
static const double TOLERANCE = 1e-11;

static const char CASE[] = "[mesh]\nfile = built-in\n"
                           "[gas]\ngas_constant = 1\nviscosity_law = %s\nviscosity = 1e-3\n"
                           "[freestream]\ndensity = 1\npressure = 1\nu = 0.3\n"
                           "[scheme]\nmode = %s\n[turbulence]\nmodel = %s\n"
                           "[time]\nend = 1\n%s\n"
                           "[initial]\nu = 0.3 + 0.2 * sin(2 * pi * x) * cos(pi * y)\nv = 0.1 * cos(2 * pi * (x + z))\n"
                           "w = 0.1 * sin(2 * pi * x + y)\npressure = 1 + 0.2 * cos(2 * pi * x) * z\n"
                           "[boundary.left]\ntype = periodic\npartner = right\n"
                           "[boundary.bottom]\ntype = wall\ntemperature = 1.1\n%s\n"
                           "[boundary.top]\ntype = farfield\n"
                           "[boundary.back]\ntype = symmetry\n"
                           "[boundary.front]\ntype = outflow\npressure = 1\n";

static const struct {
    const char *mode, *viscosity_law, *model, *time, *wall;
} VARIANTS[] = {
    {"A", "none", "none", "", ""},
    {"B", "sutherland", "sa-ddes", "", "wall_function = yes"},
    {"C", "power", "none", "", ""},
    {"B\nblending = des", "constant", "sst-iddes\nintensity = 0.05", "", "wall_model = equilibrium"},
    {"B", "constant", "sa", "method = implicit\ndt = 0.002\ninner_drop = 1e-12\ninner_iterations = 100", ""}};

typedef struct {
    const Options *options;
    const char *mesh_path;
    int64_t cells;
    Device cpu, device;
} Test;

static bool advance(Simulation *sim, const Test *test, int variant, Conserved *cells)
{
    Report report;
    char *text = pool_print(&sim->pool, CASE, VARIANTS[variant].viscosity_law, VARIANTS[variant].mode,
                            VARIANTS[variant].model, VARIANTS[variant].time, VARIANTS[variant].wall);
    TRY(text && ini_parse_text(&sim->pool, "selftest", text, &sim->setup.ini) && case_interpret(&sim->setup));
    TRY(simulation_open_mesh(sim, test->mesh_path) && simulation_load_solver(sim) && simulation_set_initial_state(sim));
    TRY(solver_queue(sim->solver, sim->setup.model.implicit ? 1 : STEPS, true) && solver_collect(sim->solver, &report));
    FOR_BATCHES (batch, &sim->share)
        TRY(solver_get_cells(sim->solver, batch->first, batch->count, cells + batch->first_cell));
    return true;
}

/* Leaves the cells that this rank does not own as they were. */
static bool simulate(const Test *test, Device device, int variant, Conserved *cells)
{
    Simulation sim = {.options = test->options, .device = device};
    bool succeeded = advance(&sim, test, variant, cells);
    simulation_close(&sim, succeeded);
    return succeeded;
}

static double largest_difference(const Conserved *a, const Conserved *b, int64_t count)
{
    double largest = 0;
    for (int64_t i = 0; i < count; i++) {
        double difference = fabs(a[i].density - b[i].density) + vec_norm(vec_sub(a[i].momentum, b[i].momentum)) +
                            fabs(a[i].energy - b[i].energy);
        largest = isnan(difference) ? INFINITY : fmax(largest, difference);
    }
    return largest;
}

typedef struct {
    char host[64];
    Device device;
    double against_cpu, against_alone;
} Verdict;

static bool compare(const Test *test, int variant, Verdict *verdict)
{
    SCOPED_POOL pool = {0};
    Conserved *on_cpu = NULL, *alone = NULL, *together = NULL;
    ALLOCATE(&pool, on_cpu, test->cells);
    ALLOCATE(&pool, alone, test->cells);
    ALLOCATE(&pool, together, test->cells);
    World everyone = world;
    world = (World){0, 1, 0, 1, world.launched};
    bool ran = simulate(test, test->cpu, variant, on_cpu) && simulate(test, test->device, variant, alone);
    world = everyone;
    TRY(ranks_agree(ran));
    for (int64_t i = 0; i < test->cells; i++)
        together[i] = alone[i];
    TRY(simulate(test, test->device, variant, together));
    verdict->against_cpu = fmax(verdict->against_cpu, largest_difference(on_cpu, alone, test->cells));
    verdict->against_alone = fmax(verdict->against_alone, largest_difference(alone, together, test->cells));
    return true;
}

static bool judge(const Test *test, const Verdict *verdicts, int64_t count)
{
    int failed = 0;
    for (const Verdict *v = verdicts; v < verdicts + count; v++) {
        bool good = v->against_cpu <= TOLERANCE && v->against_alone == 0;
        failed += !good;
        say("rank %d on %s: %s (%s): differs from the portable CPU kernels by %.1e, and with halos by %.1e: %s",
            (int)(v - verdicts), v->host, v->device.is_gpu ? "GPU" : "CPU", v->device.name, v->against_cpu,
            v->against_alone, good ? "ok" : "FAILED");
    }
    if (failed)
        return FAIL(STATUS_SYSTEM,
                    "selftest failed on %d of %d ranks. The first difference must be under %.0e, or that device is "
                    "faulty. The second "
                    "must be 0, or the network is faulty or the GPUs are of different kinds",
                    failed, world.size, TOLERANCE);
    say("selftest passed%s; %s", test->device.is_gpu ? "" : " on the CPU: no GPU was tested",
        world.size == 1       ? "with one rank, halos were not tested"
        : test->device.is_gpu ? "halos went through NCCL"
                              : "halos went through MPI");
    return true;
}

static bool run_test(Pool *pool, Test *test)
{
    int64_t n = (int64_t)ceil(cbrt(TILE_CELLS * fmax(6, 2 * world.size)));
    test->cells = n * n * n;
    test->cpu = (Device){.backend = backend_cpu("portable")};
    TRY(device_choose(test->options->backend, &test->device) &&
        ranks_agree(box_prepare(pool, n, SHAPE_HEXAHEDRON, &(Pair){"left", "right"}, 1, &test->mesh_path)));
    Verdict verdict = {.device = test->device}, *verdicts = NULL;
    int64_t count = 0;
    gethostname(verdict.host, sizeof verdict.host - 1);
    for (int variant = 0; variant < COUNT_OF(VARIANTS); variant++)
        TRY(compare(test, variant, &verdict));
    return ranks_gather(pool, &verdict, 1, sizeof verdict, &verdicts, &count) && ON_ROOT(judge(test, verdicts, count));
}

bool command_selftest(const Options *options)
{
    SCOPED_POOL pool = {0};
    Test test = {.options = options};
    bool passed = run_test(&pool, &test);
    if (test.mesh_path)
        unlink(test.mesh_path);
    return passed;
}
