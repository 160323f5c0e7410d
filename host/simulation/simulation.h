/* A case, its mesh, this rank's share of it and the solver that advances it. All these functions are collective. */
#pragma once

#include "host/case/case.h"
#include "host/ranks/ranks.h"
#include "host/ranks/share.h"
#include "host/simulation/options.h"
#include "host/solver/solver.h"

typedef struct {
    Vec centre, area;
    double distance; /* from its cell's centre */
    int32_t patch;
} OwnFace;

/* How a boundary holds its mass flow. */
typedef struct {
    double scale;                /* of an inlet's velocity */
    double pressure, last_error; /* what an outlet's given pressure is multiplied by, and how far its flow was off */
} Throttle;

/* The cells that wall models listen to, with their addresses in the mesh. */
typedef struct {
    int64_t count, *address;
    WallSample *of;
} WallSamples;

/* A piece of an acoustic surface. */
typedef struct {
    Vec centre, area; /* the second points away from the sources */
    Vec offset;       /* from the centre of its cell */
    int64_t reported; /* its place among the reported probes, or else the boundary faces */
} Panel;

typedef struct {
    Panel *of; /* this rank's */
    int64_t count;
    double spacing;
} Panels;

/* Where a point lies. */
typedef struct {
    bool inside;  /* the domain */
    int32_t slot; /* of its cell, on the one rank that has it; else -1 */
    Vec offset;   /* from that cell's centre */
} Location;

typedef struct {
    Pool pool;
    const Options *options;
    Case setup;
    MeshFile mesh;
    PatchSetting *patch_setting;
    Share share;
    double imbalance;
    OwnFace *faces;      /* the rank's boundary faces */
    State *profile;      /* what inlets read from files for each of them; NULL if none does */
    Throttle *throttles; /* by patch */
    WallSamples samples;
    Panels *panels; /* of each acoustic surface */
    Exchange *exchange;
    State *given; /* to each of them */
    Location *probes;
    int32_t probe_count;
    Device device;
    Solver *solver;
} Simulation;

/* In this order. The device is chosen, by device_choose(), some time before the solver is loaded. */
bool simulation_read_case(Simulation *sim);
bool simulation_prepare_mesh(Simulation *sim, const char *destination);
bool simulation_open_mesh(Simulation *sim, const char *path); /* called by the one above */
bool simulation_load_solver(Simulation *sim);
bool simulation_load_share(Simulation *sim); /* called by the one above, once the share is known */
bool simulation_set_initial_state(Simulation *sim);

/* Explicit local steps that diverge begin again from the initial state, with smooth diffusion. */
bool simulation_can_be_rescued(const Simulation *sim);
bool simulation_rescue(Simulation *sim);

void simulation_close(Simulation *sim, bool succeeded);

SolverSetup simulation_solver_setup(const Simulation *sim, const Share *share);

/* The clock of a run that has not begun. */
Clock simulation_first_clock(const Simulation *sim);

/* In wall_samples.c. Reads the rank's boundary faces, and finds their wall models' cells. Not collective. */
bool simulation_read_faces(Simulation *sim);

/* In panels.c. Adds the cells that the rank must report to `slots`, which has `count` already. */
bool simulation_place_panels(Simulation *sim, Pool *pool, int32_t **slots, int32_t *count);

static inline int64_t simulation_face_count(const Simulation *sim)
{
    return sim->share.start[sim->share.tile_count].of[LIST_BOUNDARY];
}

static inline bool is_throttled(PatchSetting setting)
{
    return setting && setting->mass_flow > 0 && setting->kind == BOUNDARY_PRESSURE_OUTFLOW;
}

/* In given.c. The state given to one of the rank's faces at scope.time; not collective. */
bool simulation_given(const Simulation *sim, int64_t face, State *given);
bool simulation_scale_inlets(Simulation *sim);

/* Evaluates the boundaries' formulas at a time: all of them, or only those that depend on it or are throttled. */
bool simulation_set_boundaries(Simulation *sim, double time, bool all);
bool simulation_has_unsteady_boundaries(const Simulation *sim);

bool simulation_cuts_patch(const Simulation *sim, const Extract *section, int32_t patch); /* not collective */

int simulation_solid_count(const Simulation *sim); /* of its boundaries; not collective */

/* In locate.c. */
bool simulation_locate(const Simulation *sim, const Vec *points, int64_t count, Location *locations);

/* The state as rows of state_width() numbers. Not collective. */
bool simulation_get_state(const Simulation *sim, const Batch *batch, double *rows);

/* Of the rows' bits and their numbers, summed so that the order does not matter. */
uint64_t checksum_rows(int64_t first_row, int64_t count, int width, const double *rows);
bool simulation_checksum(const Simulation *sim, uint64_t *checksum);

/* In guard.c. After HALT_NEGATIVE, redoes the step until it succeeds, and adds the cells that needed it. If it cannot,
 * the solver is left at the last good state, and the error is STATUS_DIVERGED. */
bool guard_redo_step(Simulation *sim, int64_t *guarded_cells);

/* In place.c. Where a cell is, and what is odd about it, for a message. Not collective. */
typedef struct {
    char text[600];
} Place;

bool describe_cell(const Simulation *sim, int32_t slot, Place *place);

/* The same for the cell that limits the time step, on every rank. Collective. */
bool describe_limiting_cell(const Simulation *sim, Place *place);
