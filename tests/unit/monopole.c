/* Feeds the acoustic integral the exact flow of a convected monopole of period 1, on a cube or a square about it.
 * Arguments: the dimension, the Mach number along x, and an observer. Prints the times and the pressures there. Density
 * and sound speed are 1. */
#include "host/acoustics/integral.h"

#include <complex.h>
#include <stdio.h>
#include <stdlib.h>

enum { SIDE = 20, PER_PERIOD = 40, SAMPLES = 20 * PER_PERIOD };
static const double STRENGTH = 1e-6;

static int dimension;

static State flow_at(double mach, Vec r, double time)
{
    const double squeeze = 1 - mach * mach, omega = 2 * M_PI;
    const double spread = sqrt(r.x * r.x + squeeze * (r.y * r.y + r.z * r.z));
    const Vec outward = vec_scale(1 / spread, (Vec){r.x, squeeze * r.y, squeeze * r.z});
    const double argument = omega * spread / squeeze;
    /* The potential, and its derivative by the spread: of a point, or of a line. */
    double complex potential = cexp(-I * argument) / (4 * M_PI * spread),
                   slope = -potential * (I * omega / squeeze + 1 / spread);
    if (dimension == 2) {
        potential = j0(argument) - I * y0(argument);
        slope = -omega / squeeze * (j1(argument) - I * y1(argument));
    }
    const double complex phase = STRENGTH * cexp(I * omega * (time + mach * r.x / squeeze));
    potential *= phase;
    const Vec u =
        vec_add(vec_scale(creal(slope * phase), outward), (Vec){creal(I * omega * mach / squeeze * potential), 0, 0});
    const double pressure = -creal(I * omega * potential) - mach * u.x;
    return (State){.density = 1 + pressure, .velocity = {mach + u.x, u.y, u.z}, .pressure = 1 / 1.4 + pressure};
}

static Vec panel_at(int panel, Vec *area)
{
    const int side = panel / (SIDE * SIDE), row = panel / SIDE % SIDE;
    const Vec normal = vec_scale(side % 2 ? 1 : -1, vec_axis(side / 2));
    const Vec across = vec_add(vec_scale((panel % SIDE + 0.5) / SIDE - 0.5, vec_axis((side / 2 + 1) % 3)),
                               vec_scale((row + 0.5) / SIDE - 0.5, vec_axis((side / 2 + 2) % 3)));
    const Vec centre = vec_add(vec_scale(0.25, normal), vec_scale(0.5, across));
    *area = vec_scale((dimension == 2 ? 0.5 : 0.25) / (SIDE * SIDE), normal);
    return (Vec){centre.x, centre.y, dimension == 2 ? 0 : centre.z};
}

static bool listen_at(double mach, Vec observer)
{
    SCOPED_POOL pool = {0};
    Listener listener = {.at = observer, .soonest = INFINITY};
    Integral in = {.pool = &pool,
                   .far = {.density = 1, .velocity = {mach, 0, 0}, .pressure = 1 / 1.4},
                   .sound = 1,
                   .interval = 1.0 / PER_PERIOD,
                   .flat_axis = dimension == 2 ? 2 : -1,
                   .listeners = &listener,
                   .listener_count = 1};
    const int panels = 2 * dimension * SIDE * SIDE;
    Vec area;
    for (int panel = 0; panel < panels; panel++)
        integral_survey(&in, panel_at(panel, &area));
    integral_finish_survey(&in, 1.5);
    for (; in.samples < SAMPLES; in.samples++) {
        TRY(integral_reserve(&in, in.samples + 1));
        for (int panel = 0; panel < panels; panel++) {
            Vec centre = panel_at(panel, &area);
            integral_add(&in, centre, area, flow_at(mach, centre, (double)in.samples * in.interval), (Vec){0, 0, 0});
        }
    }
    double pressure[SAMPLES];
    int64_t first = 0, count = 0;
    integral_span(&in, 0, &first, &count);
    TRY(integral_pressure(&in, in.sums, 0, pressure));
    for (int64_t i = 0; i < count; i++)
        printf("%.17g %.17g\n", (double)(first + i) * in.interval, pressure[i] / STRENGTH);
    return true;
}

int main(int argc, char **argv)
{
    if (argc != 6)
        return 2;
    dimension = (int)strtol(argv[1], NULL, 10);
    return !listen_at(strtod(argv[2], NULL),
                      (Vec){strtod(argv[3], NULL), strtod(argv[4], NULL), strtod(argv[5], NULL)});
}
