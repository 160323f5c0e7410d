/* A case: everything that a case file says, checked, with its defaults filled in. docs/case-file.md lists the keys. */
#pragma once

#include "host/case/flow.h"
#include "host/format/format.h"

typedef struct {
    const char *name, *place;
    bool periodic, empty;
    const char *partner; /* where this side names it */
    BoundaryKind kind;
    Flow flow;
    Expression *direction; /* of a total inflow; NULL for its default */
    bool along_normal, varies_in_time;
    double sponge_width, sponge_strength;
    double matching_height; /* 0 for a few cells up */
    bool turns;             /* a wall, with the frame */
    double mass_flow;       /* 0 if not set */
    struct {
        const char *profile, *place; /* NULL without one */
        Vec offset;                  /* from a face to where the profile is read */
        bool synthetic;
        double intensity, eddy_size; /* 0 if not set */
        int64_t seed;
    } inlet;
} BoundarySetting;

typedef enum {
    EXTRACT_PROBE,
    EXTRACT_LINE,
    EXTRACT_SLICE,
    EXTRACT_SECTION,
    EXTRACT_PROFILE,
    EXTRACT_ISOSURFACE,
    EXTRACT_KINDS
} ExtractKind;

enum { MOST_BINS = 2048 };
#define DEFAULT_CFL 1.2

/* Something to be measured at a point, along a line, on a plane, or along an axis. */
typedef struct {
    ExtractKind kind;
    const char *name, *place;
    Vec at, to, normal;
    int64_t count; /* of a line's points or a profile's bins; 0 bins for one at each layer of cells */
    int axis;
    const char *boundary; /* that a section cuts; NULL for all solid ones */
    const char *field;    /* of an isosurface, whose `count` is its steps */
    double value;
} Extract;

typedef enum { SURFACE_WALLS, SURFACE_BOX, SURFACE_CYLINDER } SurfaceKind;

typedef struct {
    const char *name;
    Vec at;
} Observer;

/* A surface whose sound is carried to observers. */
typedef struct {
    const char *name, *place;
    SurfaceKind kind;
    const char *boundary; /* NULL for all solid ones */
    Vec from, to;         /* a box's corners, or the ends of a cylinder's axis */
    double radius, start;
    double spacing, interval; /* 0 for their defaults */
    Observer *observers;
    int observer_count;
} Acoustics;

#define OPTIONAL_FIELDS "vorticity", "q_criterion", "wall_distance"
typedef enum { WANT_VORTICITY, WANT_Q_CRITERION, WANT_WALL_DISTANCE, WANT_COUNT } WantedField;

typedef struct {
    Ini ini;
    Scope scope;
    MeshSettings mesh;
    const char *mesh_place;
    Model model;
    State freestream;
    int lift_axis;
    Vec spin_axis, spin_centre;
    struct {
        double length, area, velocity; /* an area of 0 follows from the length */
        Vec moment_centre;
    } reference;
    struct {
        bool on;
        double mass_flux;
    } forcing;
    struct {
        double end, cfl, dt, reverse_at; /* times that are not set are infinite; a dt that is not set is 0 */
        int64_t steps;
        double residual_drop, force_tolerance; /* 0 if not set */
        int64_t window;                        /* 0 if neither is */
        double inner_drop;
        int64_t inner_iterations;
    } time;
    struct {
        Flow flow;
        const char *from, *from_place, *turbulence_place;
        double turbulence_rms, turbulence_peak;
        Expression *spectrum, *envelope;
        int64_t seed;
    } initial;
    struct {
        bool double_precision, wanted[WANT_COUNT];
        int64_t history_steps, snapshot_steps, slice_steps, surface_steps;
        int64_t parts; /* 0 to follow the mesh */
        double snapshot_time;
    } output;
    struct {
        double start;
        int64_t start_step;
    } means;
    struct {
        double minutes;
        int64_t steps;
    } checkpoint;
    BoundarySetting *boundaries;
    int boundary_count;
    Extract *extracts;
    int extract_count;
    Acoustics *acoustics;
    int acoustics_count;
} Case;

/* Interprets setup->ini. */
bool case_interpret(Case *setup);
bool case_read(Pool *pool, const char *path, const char *const *overrides, int override_count, Case *setup);
void case_free(Case *setup);

/* The parts of case_interpret() that have files of their own. */
bool case_missing(const Case *setup, const char *section, const char *what); /* always fails */
bool time_read(Case *setup);
bool models_read(Case *setup);
bool outputs_read(Case *setup);
bool boundaries_read(Case *setup);
bool acoustics_read(Case *setup);
bool check_output_name(const char *place, const char *name);

/* In doubts.c. Gives each setting that is allowed, but can hardly be meant, to `report`. */
void case_list_doubts(Case *setup, void (*report)(const char *format, ...));

typedef const BoundarySetting *PatchSetting;

/* Finds the setting of each patch of the mesh: NULL for periodic ones and those without faces. */
bool boundaries_match(const Case *setup, const Patch *patches, int32_t count, PatchSetting *settings);

/* The state that a boundary gives to a face with this centre and outward area vector, at scope.time. `given` comes
 * holding what the inlet's profile has there, or else the free stream. */
bool boundary_given(const Case *setup, const BoundarySetting *boundary, Vec centre, Vec area, State *given);

static inline bool boundary_is_solid(const BoundarySetting *boundary)
{
    return boundary && is_solid(boundary->kind);
}

#define FOR_EXTRACTS(setup, of_kind)                                                                                  \
    for (const Extract *extract = (setup)->extracts; extract < (setup)->extracts + (setup)->extract_count; extract++) \
        if (extract->kind == (of_kind))
