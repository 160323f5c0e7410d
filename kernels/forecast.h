/* Boundary values that depend on time, for a device that runs ahead of the host.
 *
 * The times of coming steps are not known, since each step sets the size of the next. So the host gives each value as
 * a Chebyshev series over a window of time, good to rounding, and the device evaluates it. A window depends only on the
 * time and the step's size, and so not on the ranks or on restarts. */
#pragma once

#include "kernels/layout.h"

enum { FORECAST_TERMS = 16, FORECAST_WINDOWS = 4, FORECAST_WIDTH = FORECAST_TERMS * PRIMITIVE_WIDTH };

/* From index * length to (index + 1) * length. None has a length of 0. */
typedef struct {
    double index, length;
} Window;

/* Boundaries are held at their values in the middle of an explicit step, which keeps the second order. An
 * implicit one solves for its end. */
EVERYWHERE double boundary_time(const Clock *clock)
{
    return clock->time + (clock->implicit.on ? clock->dt : clock->dt / 2);
}

/* That of the coming step. It spans from 8 to 16 steps. */
EVERYWHERE Window window_of(const Clock *clock)
{
    Window window = {0, 1};
    double least = 8 * clock_full_step(clock);
    while (window.length > 2 * least && window.length > 1e-300)
        window.length /= 2;
    while (window.length <= least && window.length < 1e300)
        window.length *= 2;
    window.index = floor(boundary_time(clock) / window.length);
    return window;
}

EVERYWHERE bool is_same_window(Window a, Window b)
{
    return a.index == b.index && a.length == b.length;
}

/* Windows are kept in a ring. */
EVERYWHERE int window_place(Window window)
{
    return (int)((int64_t)window.index % FORECAST_WINDOWS);
}

/* By Clenshaw's recurrence. */
EVERYWHERE double forecast_value(const double *terms, Window window, double time)
{
    double x = 2 * (time / window.length - window.index) - 1, last = 0, before = 0;
    for (int k = FORECAST_TERMS - 1; k > 0; k--) {
        double next = terms[k] + 2 * x * last - before;
        before = last;
        last = next;
    }
    return terms[0] + x * last - before;
}
