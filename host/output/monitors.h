/* What the logs hold: integrals, the loads on each solid boundary, the flows, and probes. All come from the solver's
 * report. */
#pragma once

#include "host/output/logs.h"

/* The mass flow is into the domain for an inlet, and else out of it. The rest are means. */
typedef struct {
    double mass_flow, total_pressure, pressure, mach, sound;
    double area;
} BoundaryFlow;

typedef struct {
    BoundaryFlow *flows; /* by patch */
    Logs logs; /* the history, then the forces on each solid boundary, the flow through each open one, and the probes */
    int solid_count;
    double cl, cd, residual;
} Monitors;

bool monitors_plan(Pool *pool, const Results *results, Monitors *monitors);

/* The residual belongs to the last step, so without `stepped` it is left as it is. */
bool monitors_update(const Results *results, Report *report, bool stepped, Monitors *monitors);
