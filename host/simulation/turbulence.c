/* A sum of the box's Fourier modes, by default with the spectrum k^4 exp(-2 (k/k0)^2). A mode's phases and direction
 * are a hash of the seed and its wavenumbers, so the field is a function of position alone. */
#include "host/base/hash.h"
#include "host/simulation/initial.h"

#include <complex.h>
#include <stdlib.h>

enum { MOST_WAVES = 256 };

typedef struct {
    double complex part[3];
} Amplitude;

struct Turbulence {
    Box box;
    Expression *envelope;
    int limit[3]; /* modes run from -limit to limit; along x from 0, as the rest are their conjugates */
    Amplitude *modes, *plane, *line;
};

static int span(const Turbulence *t, int axis)
{
    return axis == 0 ? t->limit[0] + 1 : 2 * t->limit[axis] + 1;
}

static double random_angle(uint64_t *hash)
{
    *hash = hash_word(*hash, 0);
    return 2 * M_PI * (double)(*hash >> 11) / 0x1p53;
}

static Vec unit(Vec v)
{
    return vec_scale(1 / vec_norm(v), v);
}

/* A shell's energy is shared by its modes, whose number grows as k^2, or as k in a plane. */
static bool mode_size(const TurbulenceSettings *s, double k, double *size)
{
    double energy = pow(k / s->peak, 4) * exp(-2 * pow(k / s->peak, 2)),
           modes = s->flat_axis < 0 ? 4 * M_PI * k * k : 2 * M_PI * k;
    TRY(!s->spectrum || expression_value(s->spectrum, (Vec){k, 0, 0}, &energy));
    for (int axis = 0; axis < 3; axis++)
        modes *= axis == s->flat_axis ? 1 : vec_part(box_size(s->box), axis) / (2 * M_PI);
    *size = sqrt(8 * energy / modes); /* it stands for its conjugate too */
    return energy >= 0 || FAIL(STATUS_INPUT, "the spectrum is negative at k = %g. Give an energy of 0 or more", k);
}

static bool mode_amplitude(const TurbulenceSettings *s, const int64_t waves[3], Amplitude *amplitude)
{
    double k[3];
    for (int axis = 0; axis < 3; axis++)
        k[axis] = waves[axis] ? 2 * M_PI * (double)waves[axis] / vec_part(box_size(s->box), axis) : 0;
    Vec wave = {k[0], k[1], k[2]};
    double size = vec_norm(wave), magnitude = 0;
    bool conjugate = waves[0] == 0 && (waves[1] < 0 || (waves[1] == 0 && waves[2] <= 0));
    if (conjugate || size * s->spacing >= M_PI)
        return true;
    TRY(mode_size(s, size, &magnitude));
    bool flat = s->flat_axis >= 0;
    Vec pole = flat ? vec_axis(s->flat_axis) : vec_axis(waves[0] || waves[1] ? 2 : 0);
    Vec first = unit(vec_cross(wave, pole)), second = unit(vec_cross(wave, first));
    uint64_t hash = hash_bytes(hash_word(HASH_SEED, s->seed), waves, 3 * sizeof *waves);
    double mix = flat ? 0 : random_angle(&hash);
    double complex a = cos(mix) * cexp(I * random_angle(&hash));
    double complex b = sin(mix) * cexp(I * random_angle(&hash));
    for (int axis = 0; axis < 3; axis++)
        amplitude->part[axis] = magnitude * (a * vec_part(first, axis) + b * vec_part(second, axis));
    return true;
}

static bool fill_modes(Turbulence *t, const TurbulenceSettings *settings)
{
    Amplitude *mode = t->modes;
    double mean_square = 0;
    for (int64_t z = -t->limit[2]; z <= t->limit[2]; z++)
        for (int64_t y = -t->limit[1]; y <= t->limit[1]; y++)
            for (int64_t x = 0; x <= t->limit[0]; x++)
                TRY(mode_amplitude(settings, (int64_t[]){x, y, z}, mode++));
    for (const Amplitude *m = t->modes; m < mode; m++)
        for (int axis = 0; axis < 3; axis++)
            mean_square += creal(m->part[axis] * conj(m->part[axis])) / 2;
    if (!(mean_square > 0))
        return FAIL(STATUS_INPUT,
                    "no wave of this spectrum fits both the domain and its cells. Choose a peak between them");
    double scale = settings->rms > 0 ? settings->rms * sqrt((settings->flat_axis < 0 ? 3 : 2) / mean_square) : 1;
    for (Amplitude *m = t->modes; m < mode; m++)
        for (int axis = 0; axis < 3; axis++)
            m->part[axis] *= scale;
    return true;
}

bool turbulence_create(Pool *pool, TurbulenceSettings settings, Turbulence **created)
{
    ALLOCATE(pool, *created, 1);
    Turbulence *t = *created;
    t->box = settings.box;
    t->envelope = settings.envelope;
    /* Beyond four times the peak there is less than 1e-10 of the energy. */
    double highest = fmin(settings.spectrum ? INFINITY : 4 * settings.peak, M_PI / settings.spacing);
    for (int axis = 0; axis < 3; axis++) {
        double waves = axis == settings.flat_axis ? 0 : highest * vec_part(box_size(t->box), axis) / (2 * M_PI) + 1e-6;
        if (waves > MOST_WAVES)
            return FAIL(STATUS_INPUT,
                        "the spectrum needs %.0f waves across the domain, and the limit is %d. Give a turbulence_peak "
                        "that is lower",
                        waves, MOST_WAVES);
        t->limit[axis] = (int)waves;
    }
    ALLOCATE(pool, t->modes, (int64_t)span(t, 0) * span(t, 1) * span(t, 2));
    ALLOCATE(pool, t->plane, (int64_t)span(t, 0) * span(t, 1));
    ALLOCATE(pool, t->line, span(t, 0));
    return fill_modes(t, &settings);
}

/* Sums `terms` over the wavenumber of one axis, at a place given as a fraction of the box. */
static void sum_axis(const Turbulence *t, int axis, double place, const Amplitude *terms, int count, Amplitude *sums)
{
    memset(sums, 0, (size_t)count * sizeof *sums);
    double complex turn = cexp(2 * M_PI * I * place),
                   phase = axis == 0 ? 1 : cexp(-2 * M_PI * I * place * t->limit[axis]);
    for (int wave = 0; wave < span(t, axis); wave++, phase *= turn)
        for (int i = 0; i < count; i++, terms++)
            for (int part = 0; part < 3; part++)
                sums[i].part[part] += phase * terms->part[part];
}

typedef struct {
    double place[3];
    int64_t cell;
} Sample;

static int compare_samples(const void *first, const void *second)
{
    const double *a = ((const Sample *)first)->place, *b = ((const Sample *)second)->place;
    int axis = a[2] != b[2] ? 2 : 1;
    return (a[axis] > b[axis]) - (a[axis] < b[axis]);
}

/* Cells with the same z, and then y, share their partial sums. Rounding the positions makes that so on a regular grid.
 */
bool turbulence_add(Turbulence *t, const Vec *positions, int64_t count, State *states)
{
    SCOPED_POOL pool = {0};
    Sample *samples = NULL;
    ALLOCATE(&pool, samples, count);
    for (int64_t i = 0; i < count; i++) {
        samples[i].cell = i;
        for (int axis = 0; axis < 3; axis++)
            if (t->limit[axis])
                samples[i].place[axis] = round(0x1p32 * vec_part(vec_sub(positions[i], t->box.low), axis) /
                                               vec_part(box_size(t->box), axis)) /
                                         0x1p32;
    }
    qsort(samples, (size_t)count, sizeof *samples, compare_samples);
    for (const Sample *s = samples; s < samples + count; s++) {
        bool new_plane = s == samples || s->place[2] != s[-1].place[2];
        if (new_plane)
            sum_axis(t, 2, s->place[2], t->modes, span(t, 0) * span(t, 1), t->plane);
        if (new_plane || s->place[1] != s[-1].place[1])
            sum_axis(t, 1, s->place[1], t->plane, span(t, 0), t->line);
        Amplitude u;
        sum_axis(t, 0, s->place[0], t->line, 1, &u);
        double factor = 1;
        TRY(!t->envelope || expression_value(t->envelope, positions[s->cell], &factor));
        Vec added = vec_scale(factor, (Vec){creal(u.part[0]), creal(u.part[1]), creal(u.part[2])});
        states[s->cell].velocity = vec_add(states[s->cell].velocity, added);
    }
    return true;
}
