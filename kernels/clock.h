/* Time, the time step and the failure flag. They live beside the solution, so that a step needs nothing from the host.
 */
#pragma once

#include "kernels/everywhere.h"

#include <stdbool.h>
#include <stdint.h>

enum { STAGES = 4 };

typedef enum {
    HALT_NONE,
    HALT_ARRIVED,   /* at stop_step or stop_time */
    HALT_NEGATIVE,  /* a stage gave a non-physical state; the step was not taken */
    HALT_COLLAPSED, /* the time step has shrunk to nothing */
    HALT_UNSOLVED,  /* an implicit step failed however much it was damped, and was not taken */
    HALT_UNFORECAST /* the boundaries' values for the coming step are not on the device */
} Halt;

/* What a step finds out. Ranks combine it by maximum, which drops a NaN: hence the separate flags. */
typedef struct {
    double rate; /* the largest CFL number that a unit time step would have */
    double failed[STAGES];
} Findings;

enum { FINDINGS_COUNT = sizeof(Findings) / sizeof(double) };

/* The body force that holds the mass flow constant. All are per volume, along the flow. */
typedef struct {
    double target, momentum;
    double drag, force; /* what the last step lost, and what the coming one gets */
    /* Tiles report whole numbers of `unit`, whose sum is exact and so the same in any order. 0 turns the drive off. */
    double unit, counted;
} Drive;

/* Steps that end after both `from_time` and `from_step` go into the means. */
typedef struct {
    double from_time;
    int64_t from_step;
    double weight; /* of the step just taken; 0 if it does not count */
    double total;
} Sampling;

/* What implicit steps carry from one to the next. */
typedef struct {
    int32_t on, most_iterations;
    double wanted_drop;

    double cfl;          /* of the coming pseudo-time step, in a steady run */
    double best;         /* residual of such a run so far, in steps of a half */
    int32_t stalled;     /* steps since then */
    int32_t known_steps; /* whose increments are kept */
    double earlier_dt;   /* of the step before the last */
    double gained[2];    /* by the drive's momentum, in those two steps */

    int32_t iterations; /* of the last step */
    double drop;
    int64_t all_iterations, unconverged;
} Implicit;

typedef struct {
    int64_t step, stop_step;
    double time, stop_time;
    double cfl, fixed_dt;
    double dt, last_dt; /* of the coming step, and of the one before */
    double rate, lowest_rate;
    Findings findings;
    Drive drive;
    Sampling sampling;
    Implicit implicit;
    int32_t halt; /* while set, the stepping kernels do nothing */
    int32_t failed_stage;
    int32_t forecast; /* boundaries that depend on time follow kernels/forecast.h; else the host has set them */
    int32_t arrives;  /* the coming step ends at stop_time */
} Clock;

EVERYWHERE double clock_full_step(const Clock *clock)
{
    return clock->fixed_dt > 0 ? clock->fixed_dt : clock->cfl / clock->rate;
}

/* A far shorter step says too little about the coming one. */
EVERYWHERE int clock_known_steps(const Clock *clock)
{
    int known = clock->implicit.known_steps;
    return known == 0 || clock->dt > 8 * clock->last_dt               ? 0
           : known == 1 || clock->dt > 8 * clock->implicit.earlier_dt ? 1
                                                                      : 2;
}

/* The time derivative at the end of an implicit step is the sum of its increment and the two before, with these
 * weights. They are half way between the backward differences of second and third order (Vatsa, Carpenter and Lockard
 * 2010). That is still A-stable, and its damping of a wave is of sixth order in the step, not of fourth. */
EVERYWHERE void clock_time_weights(const Clock *clock, double weights[3])
{
    const int known = clock_known_steps(clock);
    const double a = clock->dt, b = clock->last_dt, c = clock->implicit.earlier_dt;
    double third = known > 1 ? 0.5 * a * (a + b) / (a + b + c) : 0;
    double recent = known > 0 ? (a + third) / (a + b) : 0, early = known > 1 ? third / (b + c) : 0;
    weights[0] = (1 + recent) / a;
    weights[1] = known > 0 ? -(recent + early) / b : 0;
    weights[2] = known > 1 ? early / c : 0;
}

/* The force that changes the drive's momentum by `gain` over the coming step, which is `dt` long if explicit. */
EVERYWHERE double clock_net_force(const Clock *clock, double gain, double dt)
{
    double weights[3];
    if (!clock->implicit.on || clock->dt <= 0)
        return gain / dt;
    clock_time_weights(clock, weights);
    return weights[0] * gain + weights[1] * clock->implicit.gained[0] + weights[2] * clock->implicit.gained[1];
}

/* Sets the size of the coming step, or halts. */
EVERYWHERE void clock_plan(Clock *clock)
{
    double dt = clock_full_step(clock);
    double remaining = clock->stop_time - clock->time;
    /* The margin keeps rounding in the sum of the steps from leaving a sliver of a last one. */
    clock->arrives = remaining <= dt * (1 + 1e-6);
    clock->dt = clock->arrives ? remaining : dt;
    if (clock->implicit.on && !clock->arrives && remaining < 1.25 * dt)
        clock->dt = remaining / 2; /* a sliver would cost the next step its order */
    clock->drive.force = clock->drive.drag + clock_net_force(clock, clock->drive.target - clock->drive.momentum, dt);
    if (clock->step >= clock->stop_step || remaining <= 0)
        clock->halt = HALT_ARRIVED;
    else
        clock->halt = clock->rate < 1e6 * clock->lowest_rate ? HALT_NONE : HALT_COLLAPSED;
}

EVERYWHERE void clock_update_drive(Clock *clock, bool advance)
{
    Drive *drive = &clock->drive;
    double momentum = drive->counted * drive->unit;
    /* Over a short step that only lands on an event, the change would be mostly rounding. */
    if (advance && drive->unit > 0 && clock->dt > 0.1 * clock->last_dt)
        drive->drag = drive->force - clock_net_force(clock, momentum - drive->momentum, clock->dt);
    if (advance) {
        clock->implicit.gained[1] = clock->implicit.gained[0];
        clock->implicit.gained[0] = momentum - drive->momentum;
    }
    drive->momentum = momentum;
}

EVERYWHERE void clock_weigh_sample(Clock *clock)
{
    Sampling *sampling = &clock->sampling;
    double since = clock->time - sampling->from_time;
    if (since > 0 && clock->step > sampling->from_step)
        sampling->weight = since < clock->dt ? since : clock->dt;
    sampling->total += sampling->weight;
}

/* Takes the findings of a step, or with `advance` false those of a dry run that only measured the rate. */
EVERYWHERE void clock_close_step(Clock *clock, bool advance)
{
    clock->sampling.weight = 0;
    if (clock->halt)
        return;
    for (int stage = STAGES - 1; stage >= 0; stage--) {
        if (clock->findings.failed[stage] != 0) {
            clock->halt = HALT_NEGATIVE;
            clock->failed_stage = stage;
        }
        clock->findings.failed[stage] = 0;
    }
    if (clock->halt)
        return;
    clock_update_drive(clock, advance);
    if (advance) {
        clock->step++;
        clock->time = clock->arrives ? clock->stop_time : clock->time + clock->dt;
        clock->implicit.known_steps += clock->implicit.on && clock->implicit.known_steps < 2;
        clock->implicit.earlier_dt = clock->last_dt;
        clock->last_dt = clock->dt;
        clock_weigh_sample(clock);
    }
    clock->rate = clock->findings.rate;
    if (clock->lowest_rate == 0 || clock->rate < clock->lowest_rate)
        clock->lowest_rate = clock->rate;
    clock_plan(clock);
}
