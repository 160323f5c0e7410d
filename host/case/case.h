/* A case: everything that a case file says, checked, with its defaults filled in. docs/case-file.md lists the keys. */
#pragma once

#include "host/case/flow.h"
#include "meshprep/format.h"

typedef struct {
    const char *name, *place;
    bool periodic;
    const char *partner; /* where this side names it */
    BoundaryKind kind;
    Flow flow;
} BoundarySetting;

typedef struct {
    Ini ini;
    Scope scope;
    MeshSettings mesh;
    const char *mesh_place;
    Model model;
    State freestream;
    int lift_axis;
    struct {
        double length, area, velocity; /* an area of 0 follows from the length */
    } reference;
    struct {
        double end, cfl, dt, reverse_at; /* times that are not set are infinite; a dt that is not set is 0 */
        int64_t steps;
    } time;
    struct {
        Flow flow;
        const char *from, *from_place;
        double turbulence_rms, turbulence_peak;
        int64_t seed;
    } initial;
    struct {
        bool double_precision;
        int64_t history_steps, snapshot_steps;
        double snapshot_time;
    } output;
    struct {
        double minutes;
        int64_t steps;
    } checkpoint;
    BoundarySetting *boundaries;
    int boundary_count;
} Case;

/* Interprets setup->ini. */
bool case_interpret(Case *setup);
bool case_read(Pool *pool, const char *path, const char *const *overrides, int override_count, Case *setup);
void case_free(Case *setup);

bool boundaries_read(Case *setup);

/* Finds the setting of each patch of the mesh: NULL for periodic and empty ones. */
bool boundaries_match(const Case *setup, const Patch *patches, int32_t count, const BoundarySetting **settings);

bool boundary_condition(const Case *setup, const BoundarySetting *boundary, Vec position, Condition *condition);

static inline bool boundary_is_solid(const BoundarySetting *boundary)
{
    return boundary && is_solid(boundary->kind);
}
