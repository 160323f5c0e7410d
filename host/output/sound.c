#include "host/output/sound.h"
#include "host/base/files.h"
#include "host/base/hash.h"
#include "host/output/cell_fields.h"

#include <string.h>

/* Sound crosses a panel in one interval. With fixed steps, that is rounded to a number of them. */
static double interval_of(const Case *setup, const Acoustics *a, const Panels *panels)
{
    double crossing = panels->spacing / sound_speed_of(&setup->model.gas, setup->freestream);
    return a->interval > 0      ? a->interval
           : setup->time.dt > 0 ? setup->time.dt * fmax(1, floor(crossing / setup->time.dt))
                                : crossing;
}

static bool survey(const Acoustics *a, const Panels *panels, Integral *in)
{
    ExactSum sum = {0};
    for (const Panel *panel = panels->of; panel < panels->of + panels->count; panel++) {
        integral_survey(in, panel->centre);
        exact_add(&sum, vec_norm(panel->area));
    }
    for (int i = 0; i < in->listener_count; i++) {
        Listener *l = &in->listeners[i];
        double extremes[] = {-l->soonest, l->latest, l->reach};
        TRY(ranks_max(extremes, COUNT_OF(extremes)));
        *l = (Listener){l->at, -extremes[0], extremes[1], extremes[2], {0, 0}};
        TRY(ranks_agree((l->soonest * in->interval * in->sound > panels->spacing && l->latest - l->soonest < 1e7) ||
                        FAIL(STATUS_INPUT,
                             "%s: the observer \"%s\" at " VEC_FORMAT
                             " is on the surface, or the interval is far too short. Move it, or give a longer one",
                             a->place, a->observers[i].name, VEC_PARTS(l->at))));
    }
    TRY(ranks_sum_exact(&sum, 1));
    integral_finish_survey(in, exact_value(&sum));
    return true;
}

static bool is_enclosed(const Acoustics *a, int flat_axis, Vec point)
{
    Vec from = vec_sub(point, a->from), along = vec_sub(a->to, a->from);
    bool within = true;
    for (int axis = 0; axis < 3; axis++)
        within &= axis == flat_axis || vec_part(from, axis) * vec_part(vec_sub(a->to, point), axis) > 0;
    if (a->kind != SURFACE_CYLINDER)
        return within && a->kind == SURFACE_BOX;
    bool between = flat_axis >= 0 || (vec_dot(from, along) > 0 && vec_dot(from, along) < vec_dot(along, along));
    return between && vec_norm(vec_cross(from, flat_axis >= 0 ? vec_axis(flat_axis) : vec_unit(along))) < a->radius;
}

bool sounds_begin(Pool *pool, const Results *results, Sound **sounds)
{
    const Simulation *sim = results->sim;
    const Case *setup = &sim->setup;
    ALLOCATE(pool, *sounds, setup->acoustics_count);
    for (int s = 0; s < setup->acoustics_count; s++) {
        const Acoustics *a = &setup->acoustics[s];
        Sound *sound = &(*sounds)[s];
        Integral *in = &sound->integral;
        *in = (Integral){.pool = pool,
                         .far = setup->freestream,
                         .sound = sound_speed_of(&setup->model.gas, setup->freestream),
                         .interval = interval_of(setup, a, &sim->panels[s]),
                         .flat_axis = sim->mesh.facts.flat_axis,
                         .listener_count = a->observer_count};
        ALLOCATE(pool, in->listeners, a->observer_count);
        for (int i = 0; i < a->observer_count; i++) {
            in->listeners[i] = (Listener){.at = a->observers[i].at, .soonest = INFINITY};
            TRY(ranks_agree(
                !is_enclosed(a, in->flat_axis, a->observers[i].at) ||
                FAIL(STATUS_INPUT,
                     "%s: the observer \"%s\" is inside the surface, where the integral is silent. Move it out",
                     a->place, a->observers[i].name)));
        }
        TRY(survey(a, &sim->panels[s], in));
        const double settings[] = {a->start, in->interval};
        sound->identity = hash_bytes(hash_bytes(hash_text(HASH_SEED, a->name), settings, sizeof settings),
                                     in->listeners, (size_t)a->observer_count * sizeof *in->listeners);
        sound->first_sample = (int64_t)ceil(fmax(a->start, clock_of(results)->time) / in->interval - 1e-9);
    }
    return true;
}

static double next_time(const Sound *sound)
{
    return (double)(sound->first_sample + sound->integral.samples) * sound->integral.interval;
}

double sounds_next_time(const Results *results, const Sound *sounds)
{
    double next = INFINITY;
    for (int s = 0; s < results->sim->setup.acoustics_count; s++)
        next = fmin(next, next_time(&sounds[s]));
    return next;
}

bool sounds_sample(const Results *results, Sound *sounds, const Report *report)
{
    const Simulation *sim = results->sim;
    for (int s = 0; s < sim->setup.acoustics_count; s++) {
        Integral *in = &sounds[s].integral;
        if (next_time(&sounds[s]) > clock_of(results)->time + 1e-6 * in->interval)
            continue;
        TRY(integral_reserve(in, in->samples + 1));
        for (const Panel *p = sim->panels[s].of; p < sim->panels[s].of + sim->panels[s].count; p++) {
            if (sim->setup.acoustics[s].kind != SURFACE_WALLS) {
                integral_add(
                    in, p->centre, p->area,
                    view_at_offset(solver_reported_probe(sim->solver, report, (int32_t)p->reported), p->offset).state,
                    (Vec){0, 0, 0});
                continue;
            }
            FaceView wall = solver_reported_face(sim->solver, report, p->reported);
            integral_add(in, p->centre, p->area,
                         (State){.pressure = sim->setup.model.base_pressure + wall.pressure + wall.normal_stress},
                         vec_scale(vec_norm(p->area), wall.shear));
        }
        in->samples++;
    }
    return true;
}

bool sound_totals(Pool *pool, const Sound *sound, int64_t **totals)
{
    const Integral *in = &sound->integral;
    const int64_t length = integral_length(in, in->samples);
    ALLOCATE(pool, *totals, length);
    if (in->samples)
        memcpy(*totals, in->sums, (size_t)length * sizeof **totals);
    return ranks_sum(*totals, (int)length);
}

/* A row for each observer and time, since each observer hears the same sources at a time of its own. */
static bool write_file(const Results *results, const Acoustics *a, const Sound *sound, const int64_t *totals)
{
    SCOPED_POOL pool = {0};
    const Integral *in = &sound->integral;
    const char *path = pool_print(&pool, "%s/acoustics_%s.csv", results->folder, a->name),
               *aside = path ? path_aside(&pool, path) : NULL;
    double *pressure = NULL;
    bool heard = true;
    ALLOCATE(&pool, pressure, in->samples);
    SCOPED_FILE *stream = aside ? fopen(aside, "we") : NULL;
    TRY(aside && (stream || file_failed("write", aside)));
    fputs("observer,x,y,z,time,pressure\n", stream);
    for (int o = 0; o < a->observer_count; o++) {
        int64_t first = 0, count = 0;
        integral_span(in, o, &first, &count);
        heard &= count > 0;
        TRY(integral_pressure(in, totals, o, pressure));
        for (int64_t i = 0; i < count; i++)
            fprintf(stream, "%s,%.10g,%.10g,%.10g,%.17g,%.17g\n", a->observers[o].name, VEC_PARTS(a->observers[o].at),
                    (double)(sound->first_sample + first + i) * in->interval, pressure[i]);
    }
    if (!heard)
        warn("%s: the run was too short for the whole surface to be heard. Run on with --restart", a->place);
    FILE *closing = stream;
    stream = NULL;
    return file_close(closing, aside) && file_publish(aside, path);
}

bool sounds_write(const Results *results, const Sound *sounds)
{
    for (int s = 0; s < results->sim->setup.acoustics_count; s++) {
        SCOPED_POOL pool = {0};
        int64_t *totals = NULL;
        TRY(sound_totals(&pool, &sounds[s], &totals) &&
            ON_ROOT(write_file(results, &results->sim->setup.acoustics[s], &sounds[s], totals)));
    }
    return true;
}
