/* summary.json. */
#pragma once

#include "host/output/results.h"

typedef struct {
    const char *status;
    const char *message; /* why a run did not finish, or NULL */
    double loop_seconds, ns_per_cell_stage;
    int64_t guarded_cells;
    bool steady;
} Outcome;

bool summary_write(const Results *results, Outcome outcome);
