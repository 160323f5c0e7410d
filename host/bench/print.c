#include "host/base/text.h"
#include "host/bench/bench.h"
#include "host/version.h"

#include <omp.h>

static const char *const KERNELS[TIMED_KERNELS] = {"gradients", "fluxes", "means"};

/* Each for one rank's cell and stage, where that applies. */
typedef struct {
    double ns, updates, bytes, outside_kernels, stream_fraction;
} Figures;

static Figures figures_of(const Bench *bench, const Timing *t)
{
    double cells = (double)t->cells, in_kernels = 0;
    Figures f = {.ns = 1e9 * t->stage / cells, .updates = cells / t->stage};
    for (int k = 0; k < TIMED_KERNELS; k++) {
        in_kernels += t->kernel[k];
        f.bytes += t->traffic[k].own / cells;
    }
    f.outside_kernels = in_kernels > 0 ? fmax(0, 1 - in_kernels / t->stage) : 0;
    f.stream_fraction = f.bytes * f.updates / bench->stream_rate;
    return f;
}

static int threads_of(const Bench *bench)
{
    return bench->device.is_gpu ? 1 : omp_get_max_threads();
}

void bench_print_table(const Bench *bench)
{
    printf("%s (%s), %d rank(s) of %d thread(s), %s precision, %lld %s a rank\nstream test: %.1f GB/s a rank\n\n",
           bench->device.is_gpu ? "cuda" : "cpu", bench->device.name, world.size, threads_of(bench),
           bench->options->single_precision ? "single" : "double", (long long)bench->timings->cells, bench->shape,
           bench->stream_rate / 1e9);
    printf("         ns/cell  updates/s  memory   ns in each kernel            halo   outside   bytes  of stream\n"
           "mode      /stage   per rank  B/cell  gradients  fluxes   means    cells   kernels   moved    rate\n");
    for (const Timing *t = bench->timings; t < bench->timings + bench->count; t++) {
        Figures f = figures_of(bench, t);
        double to_ns = 1e9 / (double)t->cells;
        printf("%-8s %7.4g %10.3g %7.0f %10.3g %7.3g %7.3g %7.1f%% %8.1f%% %7.0f %6.0f%%   %s\n", t->mode, f.ns,
               f.updates, t->memory / (double)t->cells, to_ns * t->kernel[0], to_ns * t->kernel[1],
               to_ns * t->kernel[2], 100 * (double)t->halo_cells / (double)t->cells, 100 * f.outside_kernels, f.bytes,
               100 * f.stream_fraction, t->description);
    }
    printf("\nTimes are for one rank's cells; an update is one cell's stage. The time outside kernels goes to halos "
           "and the\n"
           "time step. Bytes moved are counted from the arrays, for a cell and stage. Neither is worked out\n"
           "for an implicit iteration.\n");
}

void bench_print_json(const Bench *bench)
{
    printf("{\n  \"version\": \"" PONENTE_VERSION "\",\n  \"backend\": \"%s\",\n  \"device\": ",
           bench->device.is_gpu ? "cuda" : "cpu");
    text_write_json(stdout, bench->device.name);
    printf(",\n  \"precision\": \"%s\",\n  \"ranks\": %d,\n  \"threads\": %d,\n  \"shape\": \"%s\",\n  \"scaling\": "
           "\"%s\",\n"
           "  \"stream_bytes_per_second\": %.6g,\n  \"results\": [",
           bench->options->single_precision ? "single" : "double", world.size, threads_of(bench), bench->shape,
           bench->options->strong_scaling ? "strong" : "weak", bench->stream_rate);
    for (const Timing *t = bench->timings; t < bench->timings + bench->count; t++) {
        Figures f = figures_of(bench, t);
        double cells = (double)t->cells;
        printf("%s\n    {\"mode\": \"%s\", \"cells\": %lld, \"cells_per_rank\": %lld, \"ns_per_cell_stage\": %.6g,\n"
               "     \"ns_per_cell_stage_per_rank\": %.6g, \"cell_updates_per_second_per_rank\": %.6g, "
               "\"memory_bytes_per_cell\": %.6g,\n"
               "     \"halo_cells_per_rank\": %lld, \"share_outside_kernels\": %.4g, \"fraction_of_stream\": %.4g,\n"
               "     \"state_checksum\": \"%016llx\", \"kernels\": {",
               t == bench->timings ? "" : ",", t->mode, (long long)t->cells * world.size, (long long)t->cells,
               f.ns / world.size, f.ns, f.updates, t->memory / cells, (long long)t->halo_cells, f.outside_kernels,
               f.stream_fraction, (unsigned long long)t->checksum);
        for (int k = 0; k < TIMED_KERNELS; k++)
            printf("%s\n       \"%s\": {\"ns\": %.6g, \"bytes\": %.6g, \"halo_bytes\": %.6g}", k ? "," : "", KERNELS[k],
                   1e9 * t->kernel[k] / cells, t->traffic[k].own / cells, t->traffic[k].halo / cells);
        printf("}}");
    }
    printf("\n  ]\n}\n");
}
