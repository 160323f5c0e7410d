/* The sound of a run's acoustic surfaces: sampled during the run, kept in checkpoints, and written at the end. */
#pragma once

#include "host/acoustics/integral.h"
#include "host/output/results.h"

typedef struct {
    Integral integral;
    int64_t first_sample; /* its time, in intervals */
    uint64_t identity;    /* of the settings, which a restart must match */
} Sound;

/* One for each of the case's surfaces. */
bool sounds_begin(Pool *pool, const Results *results, Sound **sounds);

/* Of the next sample of any; infinite if there is none. Not collective. */
double sounds_next_time(const Results *results, const Sound *sounds);

/* Takes the samples that are due from a report of the present state. Not collective. */
bool sounds_sample(const Results *results, Sound *sounds, const Report *report);

/* The sums of all ranks. */
bool sound_totals(Pool *pool, const Sound *sound, int64_t **totals);
bool sounds_write(const Results *results, const Sound *sounds);
