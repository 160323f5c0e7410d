/* What a writer sees of a run. Writers are collective unless they say otherwise, and those that show the
 * flow need a measured solver: see solver_queue(). */
#pragma once

#include "host/format/result_files.h"
#include "host/simulation/simulation.h"

typedef struct Spool Spool;

typedef struct {
    Spool *spool; /* see shared_file.h */
    const Simulation *sim;
    const char *folder;
} Results;

static inline const Clock *clock_of(const Results *results)
{
    return solver_clock(results->sim->solver);
}

static inline bool has_samples(const Results *results)
{
    return clock_of(results)->sampling.total > 0;
}

/* Not collective. NULL if out of memory. */
static inline char *output_path(Pool *pool, const Results *results, const char *name)
{
    return pool_print(pool, "%s/%s", results->folder, name);
}

static inline double dynamic_pressure(const Case *setup)
{
    return 0.5 * setup->freestream.density * setup->reference.velocity * setup->reference.velocity;
}
