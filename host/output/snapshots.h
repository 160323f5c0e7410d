/* A time series of the fields. */
#pragma once

#include "host/output/results.h"

typedef struct {
    int64_t step;
    double time;
} Snapshot;

typedef struct {
    Pool *pool;
    Snapshot *of;
    int64_t count, written; /* the root alone knows the second */
    int64_t parts;          /* of their geometry; 0 until that is written */
    bool outdated;          /* that geometry is to be written anew */
} Series;

bool snapshot_write(const Results *results, Series *series);

/* Finds the snapshots up to the solver's step, and removes any later ones. */
bool snapshots_resume(const Results *results, Series *series);
