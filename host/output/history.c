/* The monitors, and history.csv. */
#include "host/base/files.h"
#include "host/output/output.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void update_forces(const Case *setup, Vec force, Monitors *monitors)
{
    double speed = vec_norm(setup->freestream.velocity), scale = dynamic_pressure(setup) * setup->reference.area;
    Vec drag = speed > 0 ? vec_scale(1 / speed, setup->freestream.velocity) : vec_axis(0),
        up = vec_axis(setup->lift_axis);
    Vec lift = vec_cross(vec_cross(vec_axis(0), up), drag);
    lift = vec_norm(lift) > 0 ? vec_scale(1 / vec_norm(lift), lift) : up;
    monitors->cd = vec_dot(force, drag) / scale;
    monitors->cl = vec_dot(force, lift) / scale;
}

bool monitors_update(Run *run, Report *report)
{
    TRY(ranks_sum((int64_t *)report->sums, sizeof report->sums / (sizeof(int64_t))));
    double sum[SUM_COUNT], volume = run->sim.mesh.facts.volume;
    for (int i = 0; i < SUM_COUNT; i++)
        sum[i] = exact_value(&report->sums[i]);
    /* The residual belongs to the last step, which a restart has not taken itself. */
    if (!run->restarted || clock_of(run)->step != run->first_step)
        run->record.residual = sqrt(sum[SUM_RESIDUAL] / volume);
    const Model *model = &run->sim.setup.model;
    run->monitors = (Monitors){.residual = run->record.residual,
                               .mass = sum[SUM_MASS],
                               .total_energy = sum[SUM_ENERGY] + volume * model->base_pressure / (model->gas.gamma - 1),
                               .kinetic_energy = sum[SUM_KINETIC] / volume,
                               .enstrophy = sum[SUM_ENSTROPHY] / volume};
    update_forces(&run->sim.setup, (Vec){sum[SUM_FORCE_X], sum[SUM_FORCE_Y], sum[SUM_FORCE_Z]}, &run->monitors);
    return true;
}

static bool has_walls(const Run *run)
{
    for (int32_t patch = 0; patch < run->sim.mesh.patch_count; patch++)
        if (boundary_is_solid(run->sim.patch_setting[patch]))
            return true;
    return false;
}

static bool history_failed(const Run *run)
{
    SCOPED_POOL pool = {0};
    const char *path = output_path(&pool, run, HISTORY_FILE);
    return path && file_failed("write", path);
}

/* The length of the header and the whole rows up to `last_step`; 0 if the header is another. */
static int64_t length_to_keep(FILE *stream, const char *header, int64_t last_step)
{
    char line[1024];
    if (!fgets(line, sizeof line, stream) || strcmp(line, header) != 0)
        return 0;
    int64_t length = ftello(stream);
    while (fgets(line, sizeof line, stream) && strchr(line, '\n') && strtoll(line, NULL, 10) <= last_step)
        length = ftello(stream);
    return length;
}

static bool open_history(Run *run)
{
    SCOPED_POOL pool = {0};
    const char *path = output_path(&pool, run, HISTORY_FILE);
    const char *header = pool_print(&pool, "step,time,dt,mass,total_energy,kinetic_energy,enstrophy,residual%s\n",
                                    has_walls(run) ? ",cl,cd" : "");
    const char *aside = pool_print(&pool, "%s/history.until_%lld.csv", run->folder, (long long)clock_of(run)->step);
    TRY(path && header && aside);
    SCOPED_FILE *old = fopen(path, "rbe");
    int64_t kept = old ? length_to_keep(old, header, run->record.history_step) : 0;
    if (old && !kept) {
        warn("%s has other columns than this run writes; it is kept as %s", path, aside);
        TRY(file_publish(path, aside));
    }
    run->history = fopen(path, "ae");
    return (run->history && ftruncate(fileno(run->history), kept) == 0 && (kept || fputs(header, run->history) >= 0) &&
            fflush(run->history) == 0) ||
           history_failed(run);
}

bool history_open(Run *run)
{
    return ON_ROOT(open_history(run));
}

static bool append_row(const Run *run)
{
    const Clock *clock = clock_of(run);
    const Monitors *m = &run->monitors;
    fprintf(run->history, "%lld,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g", (long long)clock->step, clock->time,
            clock->step ? clock->last_dt : clock->dt, m->mass, m->total_energy, m->kinetic_energy, m->enstrophy,
            m->residual);
    if (has_walls(run))
        fprintf(run->history, ",%.17g,%.17g", m->cl, m->cd);
    return (fputc('\n', run->history) != EOF && fflush(run->history) == 0) || history_failed(run);
}

bool history_append(Run *run)
{
    return ON_ROOT(append_row(run));
}

bool history_flush_to_disk(Run *run)
{
    return ON_ROOT(fsync(fileno(run->history)) == 0 || history_failed(run));
}
