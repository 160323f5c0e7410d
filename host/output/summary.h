/* summary.json. */
#pragma once

#include "host/output/results.h"

/* Where the wall time of this start went, in seconds. The halos are part of the steps. */
typedef struct {
    double start_up, steps, halos, output, checkpoints;
} WallTime;

typedef struct {
    const char *status;
    const char *message; /* why a run did not finish, or NULL */
    double loop_seconds, ns_per_cell_stage;
    int64_t guarded_cells;
    bool steady;
    uint64_t checksum; /* of the state */
    WallTime wall_time;
} Outcome;

/* For the root alone. The text is from malloc(). */
bool summary_compose(const Results *results, Outcome outcome, char **text);
bool summary_save(const Results *results, const char *text);
