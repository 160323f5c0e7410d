#include "host/output/summary.h"

#include "host/base/files.h"
#include "host/base/text.h"
#include "host/version.h"

#include <limits.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

static void put_text(FILE *stream, const char *key, const char *value)
{
    fprintf(stream, "  \"%s\": ", key);
    text_write_json(stream, value);
    fputs(",\n", stream);
}

static void put_number(FILE *stream, const char *key, double value)
{
    fprintf(stream, isfinite(value) ? "  \"%s\": %.17g,\n" : "  \"%s\": null,\n", key, value);
}

static void put_case(FILE *stream, const Ini *ini)
{
    fputs("  \"case\": {", stream);
    for (int s = 0; s < ini->count; s++) {
        const Section *section = &ini->sections[s];
        fputs(s ? ",\n    " : "\n    ", stream);
        text_write_json(stream, section->name);
        fputs(": {", stream);
        for (int e = 0; e < section->count; e++) {
            fputs(e ? ", " : "", stream);
            text_write_json(stream, section->entries[e].key);
            fputs(": ", stream);
            text_write_json(stream, section->entries[e].value);
        }
        fputc('}', stream);
    }
    fputs("\n  }\n", stream);
}

static void put_lines(FILE *stream, const char *key, const char *lines)
{
    fprintf(stream, "  \"%s\": [", key);
    for (const char *end = NULL; (end = strchr(lines, '\n')); lines = end + 1) {
        char line[2048];
        snprintf(line, sizeof line, "%.*s", (int)smaller(end - lines, sizeof line), lines);
        text_write_json(stream, line);
        fputs(end[1] ? ", " : "", stream);
    }
    fputs("],\n", stream);
}

static void put_wall_time(FILE *stream, WallTime t)
{
    fprintf(stream, "  \"wall_seconds\": {\"start_up\": %.6g, \"steps\": %.6g, ", t.start_up, t.steps);
    fprintf(stream, isnan(t.halos) ? "\"halos\": null, " : "\"halos\": %.6g, ", t.halos);
    fprintf(stream, "\"output\": %.6g, \"checkpoints\": %.6g},\n", t.output, t.checkpoints);
}

bool summary_compose(const Results *results, Outcome outcome, char **text)
{
    const Simulation *sim = results->sim;
    size_t size = 0;
    free(*text);
    *text = NULL;
    FILE *stream = open_memstream(text, &size);
    if (!stream)
        return file_failed("write", SUMMARY_FILE);
    fputs("{\n", stream);
    put_text(stream, "status", outcome.status);
    if (outcome.message)
        put_text(stream, "message", outcome.message);
    put_lines(stream, "warnings", warnings_so_far());
    put_lines(stream, "mesh_notes", sim->mesh.facts.notes);
    put_text(stream, "version", PONENTE_VERSION);
    put_number(stream, "cells", (double)sim->mesh.facts.cells);
    put_number(stream, "steps", (double)clock_of(results)->step);
    put_number(stream, "time", clock_of(results)->time);
    put_text(stream, "backend", sim->device.is_gpu ? "cuda" : "cpu");
    put_text(stream, "device", sim->device.name);
    put_text(stream, "precision", sim->options->single_precision ? "single" : "double");
    put_number(stream, "ranks", world.size);
    put_number(stream, "threads", sim->device.is_gpu ? 1 : omp_get_max_threads());
    put_number(stream, "loop_seconds", outcome.loop_seconds);
    put_wall_time(stream, outcome.wall_time);
    put_number(stream, "ns_per_cell_stage", outcome.ns_per_cell_stage);
    put_number(stream, "guarded_cells", (double)outcome.guarded_cells);
    put_text(stream, "method", sim->setup.model.implicit ? "implicit" : "explicit");
    if (sim->setup.model.implicit) {
        put_number(stream, "inner_iterations", (double)clock_of(results)->implicit.all_iterations);
        put_number(stream, "unconverged_steps", (double)clock_of(results)->implicit.unconverged);
    }
    if (sim->setup.time.window)
        fprintf(stream, "  \"steady\": %s,\n", outcome.steady ? "true" : "false");
    if (has_samples(results))
        put_number(stream, "means_duration", clock_of(results)->sampling.total);
    if (sim->setup.forcing.on)
        put_number(stream, "body_force", clock_of(results)->drive.drag);
    put_number(stream, "means_start", clock_of(results)->sampling.from_time);
    put_number(stream, "reference_length", sim->setup.reference.length);
    put_number(stream, "reference_velocity", sim->setup.reference.velocity);
    put_number(stream, "freestream_pressure", sim->setup.freestream.pressure);
    put_number(stream, "gas_constant", sim->setup.model.gas.gas_constant);
    put_text(stream, "lift_axis", sim->setup.lift_axis == 1 ? "y" : "z");
    fprintf(stream, "  \"state_checksum\": \"%016llx\",\n", (unsigned long long)outcome.checksum);
    put_text(stream, "case_file", sim->setup.ini.path);
    char whole_path[PATH_MAX];
    put_text(stream, "prepared_mesh", realpath(sim->mesh.path, whole_path) ? whole_path : sim->mesh.path);
    put_case(stream, &sim->setup.ini);
    fputs("}\n", stream);
    return file_close(stream, SUMMARY_FILE);
}

bool summary_save(const Results *results, const char *text)
{
    SCOPED_POOL pool = {0};
    const char *path = output_path(&pool, results, SUMMARY_FILE), *aside = path ? path_aside(&pool, path) : NULL;
    TRY(aside);
    FILE *stream = fopen(aside, "we");
    if (!stream)
        return file_failed("write", aside);
    fputs(text, stream);
    return file_close(stream, aside) && file_publish(aside, path);
}
