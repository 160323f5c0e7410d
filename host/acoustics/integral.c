#include "host/acoustics/integral.h"

#include <string.h>

/* Times at either end that interpolation and the derivative leave incomplete. */
enum { MARGIN = 4 };

typedef struct {
    double beta_squared, spread; /* the second is R* */
    double delay;                /* in intervals */
    Vec of_spread, of_path;      /* the gradients of R* and R */
} Ray;

static Ray ray_to(const Integral *in, const Listener *listener, Vec centre)
{
    const Vec mach = vec_scale(1 / in->sound, in->far.velocity);
    Vec r = vec_sub(listener->at, centre);
    r = vec_sub(r, vec_scale(in->flat_axis < 0 ? 0 : vec_part(r, in->flat_axis), vec_axis(in->flat_axis)));
    const double beta_squared = 1 - vec_dot(mach, mach), along = vec_dot(mach, r),
                 spread = sqrt(along * along + beta_squared * vec_dot(r, r));
    const Vec of_spread = vec_scale(1 / spread, vec_add(vec_scale(along, mach), vec_scale(beta_squared, r)));
    return (Ray){beta_squared, spread, (spread - along) / (beta_squared * in->sound * in->interval), of_spread,
                 vec_scale(1 / beta_squared, vec_sub(of_spread, mach))};
}

static double reach_of(const Integral *in, Ray ray)
{
    return ray.spread / (ray.beta_squared * in->sound * in->interval);
}

void integral_survey(Integral *in, Vec centre)
{
    for (Listener *l = in->listeners; l < in->listeners + in->listener_count; l++) {
        Ray ray = ray_to(in, l, centre);
        l->soonest = fmin(l->soonest, ray.delay);
        l->latest = fmax(l->latest, ray.delay);
        l->reach = fmax(l->reach, reach_of(in, ray));
    }
}

/* A flow a thousand times as strong as sound at the stream's density would just fit. */
void integral_finish_survey(Integral *in, double area)
{
    for (Listener *l = in->listeners; l < in->listeners + in->listener_count; l++) {
        double nearness = 2 * l->latest / l->soonest, strength = 0x1p-52 * area * in->far.density * in->sound;
        l->unit[0] = strength * nearness;
        l->unit[1] = strength * nearness * nearness;
    }
}

int64_t integral_length(const Integral *in, int64_t samples)
{
    double widest = 0;
    for (const Listener *l = in->listeners; l < in->listeners + in->listener_count; l++)
        widest = fmax(widest, l->latest - l->soonest);
    return 2 * (samples + (int64_t)widest + 2 * (int64_t)MARGIN) * in->listener_count;
}

bool integral_reserve(Integral *in, int64_t samples)
{
    const int64_t length = integral_length(in, samples);
    if (length <= in->room)
        return true;
    RESIZE(in->pool, in->sums, 2 * length);
    memset(in->sums + in->room, 0, (size_t)(2 * length - in->room) * sizeof *in->sums);
    in->room = 2 * length;
    return true;
}

/* A listener's sums begin at this time. */
static int64_t origin_of(const Listener *l)
{
    return (int64_t)l->soonest - 1;
}

/* Each term is kept over what it would be at the listener's reach, which integral_pressure() puts back. */
void integral_add(Integral *in, Vec centre, Vec area, State flow, Vec friction)
{
    const Vec stream = in->far.velocity;
    const double through = flow.density * vec_dot(flow.velocity, area),
                 mass = through - in->far.density * vec_dot(stream, area);
    const Vec force = vec_sub(
        vec_add(vec_scale(flow.pressure - in->far.pressure, area), vec_scale(through, vec_sub(flow.velocity, stream))),
        vec_add(vec_scale(mass, stream), friction));
    for (int i = 0; i < in->listener_count; i++) {
        const Listener *l = &in->listeners[i];
        const Ray ray = ray_to(in, l, centre);
        const double nearness = l->reach / reach_of(in, ray), fading = in->flat_axis < 0 ? nearness : sqrt(nearness);
        const double terms[] = {fading * (mass + vec_dot(ray.of_path, force) / in->sound) / l->unit[0],
                                fading * nearness * vec_dot(ray.of_spread, force) / in->sound / l->unit[1]};
        /* Lagrange's cubic, for the four times about the arrival. */
        const double f = ray.delay - floor(ray.delay),
                     weights[] = {-f * (f - 1) * (f - 2) / 6, (f + 1) * (f - 1) * (f - 2) / 2,
                                  -(f + 1) * f * (f - 2) / 2, (f + 1) * f * (f - 1) / 6};
        int64_t *sums = in->sums + 2 * ((in->samples + (int64_t)ray.delay - 1 - origin_of(l)) * in->listener_count + i);
        for (int k = 0; k < COUNT_OF(weights); k++, sums += 2 * (ptrdiff_t)in->listener_count)
            for (int part = 0; part < 2; part++)
                sums[part] = (int64_t)((uint64_t)sums[part] + (uint64_t)llrint(weights[k] * terms[part]));
    }
}

void integral_span(const Integral *in, int listener, int64_t *first, int64_t *count)
{
    const Listener *l = &in->listeners[listener];
    *first = (int64_t)l->latest + MARGIN;
    *count = larger(0, in->samples + (int64_t)l->soonest - MARGIN + 1 - *first);
}

static void remove_mean(double *values, int64_t count)
{
    double mean = 0;
    for (int64_t i = 0; i < count; i++)
        mean += values[i] / (double)count;
    for (int64_t i = 0; i < count; i++)
        values[i] -= mean;
}

/* A line of sources rings on, as s^(-1/2) (s + 2 reach)^(-exponent) at a time s after its first sound. This adds the
 * ringing of a signal that is straight between its samples. */
static bool add_ringing(const double *signal, int64_t count, double reach, double exponent, double *pressure)
{
    enum { NODES = 16 };
    SCOPED_POOL pool = {0};
    double *weights = NULL;
    ALLOCATE(&pool, weights, count + 1);
    for (int64_t i = 0; i < count; i++) {
        const double low = sqrt((double)i), step = (sqrt((double)i + 1) - low) / NODES;
        for (int node = 0; node < NODES; node++) {
            double s = pow(low + (node + 0.5) * step, 2), weight = 2 * step * pow(s + 2 * reach, -exponent);
            weights[i] += weight * ((double)i + 1 - s);
            weights[i + 1] += weight * (s - (double)i);
        }
    }
    for (int64_t i = 0; i < count; i++)
        for (int64_t j = 0; j <= i; j++)
            pressure[i] += weights[j] * signal[i - j];
    return true;
}

bool integral_pressure(const Integral *in, const int64_t *sums, int listener, double *pressure)
{
    SCOPED_POOL pool = {0};
    const Listener *l = &in->listeners[listener];
    const ptrdiff_t stride = 2 * (ptrdiff_t)in->listener_count;
    const double beta_squared = 1 - vec_dot(in->far.velocity, in->far.velocity) / (in->sound * in->sound),
                 spread = l->reach * beta_squared * in->sound * in->interval;
    int64_t first = 0, count = 0;
    double *far = NULL, *near = NULL;
    integral_span(in, listener, &first, &count);
    ALLOCATE(&pool, far, count);
    ALLOCATE(&pool, near, count);
    for (int64_t i = 0; i < count; i++) {
        const int64_t *s = sums + (first + i - origin_of(l)) * stride + 2 * (ptrdiff_t)listener;
        far[i] = l->unit[0] * (8 * (double)(s[stride] - s[-stride]) - (double)(s[2 * stride] - s[-2 * stride])) /
                 (12 * in->interval * 4 * M_PI);
        near[i] = l->unit[1] * (double)s[1] / (4 * M_PI);
        pressure[i] = in->flat_axis < 0 ? far[i] / spread + in->sound * near[i] / (spread * spread) : 0;
        far[i] *= 2 / sqrt(beta_squared);
        near[i] *= 2 / (pow(beta_squared, 1.5) * in->interval);
    }
    remove_mean(far, count);
    remove_mean(near, count);
    TRY(in->flat_axis < 0 ||
        (add_ringing(far, count, l->reach, 0.5, pressure) && add_ringing(near, count, l->reach, 1.5, pressure)));
    remove_mean(pressure, count);
    return true;
}
