/* Surfaces with their sections, slices, isosurfaces, lines and profiles. Checking finds what would fail at the end. */
#pragma once

#include "host/output/results.h"

typedef struct Slice Slice;

/* Their geometry, which is found when one is first written. */
typedef struct {
    Pool *pool;
    Slice *of;
} Slices;

bool surfaces_write(const Results *results, bool numbered);
bool isosurfaces_check(const Simulation *sim);
bool isosurface_write(const Results *results, const Extract *isosurface, bool numbered);
bool slices_write(const Results *results, Slices *slices, bool numbered);
bool lines_check(const Simulation *sim);
bool lines_write(const Results *results);
bool profiles_check(const Simulation *sim);
bool profiles_write(const Results *results);

static inline bool extracts_check(const Simulation *sim)
{
    return isosurfaces_check(sim) && lines_check(sim) && profiles_check(sim);
}

static inline bool extracts_write(const Results *results, Slices *slices)
{
    FOR_EXTRACTS(&results->sim->setup, EXTRACT_ISOSURFACE)
    TRY(isosurface_write(results, extract, false));
    return surfaces_write(results, false) && slices_write(results, slices, false) && lines_write(results) &&
           profiles_write(results);
}
