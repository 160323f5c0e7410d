/* What the logs hold: integrals, the loads on each solid boundary, and probes. All come from the solver's report. */
#pragma once

#include "host/output/logs.h"

typedef struct {
    Logs logs; /* the history, then the forces on each solid boundary, then the probes */
    int solid_count;
    double cl, cd, residual;
} Monitors;

bool monitors_plan(Pool *pool, const Results *results, Monitors *monitors);

/* The residual belongs to the last step, so without `stepped` it is left as it is. */
bool monitors_update(const Results *results, Report *report, bool stepped, Monitors *monitors);
