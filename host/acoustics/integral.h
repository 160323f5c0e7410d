/* Ffowcs Williams and Hawkings's integral, for a surface and observers that stand still in a uniform stream:
 * formulation 1C of Najafi-Yazdi, Bres and Mongeau (2011). It takes the surface's flow at even intervals, and adds each
 * sample to the times at which it arrives. The sums are whole numbers, and so the same however ranks share the surface.
 */
#pragma once

#include "host/base/pool.h"
#include "kernels/model.h"

typedef struct {
    Vec at;
    /* Over the whole surface, in intervals: the first and the last arrival, and the longest of the times R* / (beta^2
     * c). */
    double soonest, latest, reach;
    double unit[2]; /* of the two sums */
} Listener;

typedef struct {
    Pool *pool;
    State far;
    double sound, interval;
    int flat_axis; /* a 2-D surface stands for an endless one along it */
    Listener *listeners;
    int listener_count;
    int64_t samples, room;
    int64_t *sums; /* by time and listener: the part that is differentiated in time, and the rest */
} Integral;

/* First give every panel to this, after setting each listener's `soonest` to infinity. Then finish with the area of
 * all. */
void integral_survey(Integral *integral, Vec centre);
void integral_finish_survey(Integral *integral, double area);

/* The length of `sums` for so many samples, and room for them. */
int64_t integral_length(const Integral *integral, int64_t samples);
bool integral_reserve(Integral *integral, int64_t samples);

/* Adds a panel's flow to the sample number `samples`, which the caller then advances. `area` points away from the
 * sources, and `friction` is the viscous force on a wall. */
void integral_add(Integral *integral, Vec centre, Vec area, State flow, Vec friction);

/* The times, in intervals from the first sample, that the whole surface has reached. */
void integral_span(const Integral *integral, int listener, int64_t *first, int64_t *count);

/* The pressure at those times, less its mean. `sums` are those of all ranks. */
bool integral_pressure(const Integral *integral, const int64_t *sums, int listener, double *pressure);
