/* The solver's arrays and the order of a step, on any back end.
 *
 * A solver holds one rank's tiles, numbered from 0. Cell i of tile t has slot t * TILE_CELLS + i; copies of other
 * ranks' cells follow. Data go in and out by runs of tiles, so the host never needs a second copy of everything.
 * Calls marked "collective" must be made by every rank, in the same order.
 */
#pragma once

#include "host/base/exact_sum.h"
#include "host/format/tiles.h"
#include "kernels/backend.h"

#include <stddef.h>

typedef struct Solver Solver;

typedef struct {
    const Backend *backend;
    Model model;
    bool single_precision;
    bool graphs, overlap;
    int32_t tile_count;
    const ListRows *tile_start; /* tile_count + 1 */
    const bool *touches_other_rank;
    int32_t ghost_count, sent_count;
    const int32_t *sent_slots;
    int32_t probe_count;
    const int32_t *probed_slots;                                  /* cells that every measurement reports */
    int32_t sample_count, image_count, turn_count, inflow_blocks; /* see kernels/blocks/lists.h */
    const WallSample *samples;
    const Image *images;
    const Turn *turns;
    Exchange *exchange; /* NULL for a single rank */
} SolverSetup;

bool solver_create(const SolverSetup *setup, Solver **solver);
void solver_destroy(Solver *solver);
int64_t solver_memory_needed(const SolverSetup *setup);

/* What a run adds to the rows of a mesh's tiles. The gaps and the rates are for each cell, and NULL if the model has no
 * use. */
typedef struct {
    const int32_t *halo_slots; /* in place of halo_address */
    const BoundaryKind *kinds;
    int flat_axis;
    const Vec *wall_gap; /* from the nearest point of a wall */
    const double *sponge_rate;
    const Vec *twists; /* of each boundary face: see BoundaryMotion */
    Vec spin_centre;
} TileSettings;

bool solver_load_tiles(Solver *solver, int32_t first, const Tiles *tiles, TileSettings settings);

/* Sets the given state of `count` of this rank's boundary faces. A wall takes its velocity and temperature from it. */
bool solver_put_given(Solver *solver, int64_t first, int64_t count, const State *given);

bool solver_put_inflow(Solver *solver, int32_t index, const InflowBlock *block);

/* For a back end with a Forecaster. The terms are of the values of given_record(). */
void given_record(const Model *model, State given, double record[PRIMITIVE_WIDTH]);
bool solver_open_forecast(Solver *solver, const int64_t *faces, int64_t count);
bool solver_put_forecast(Solver *solver, Window window, const double *terms);

/* Arrays hold the cells of the tiles one after another, with no gaps. */
bool solver_put_cells(Solver *solver, int32_t first, int32_t count, const Conserved *cells);
bool solver_get_cells(Solver *solver, int32_t first, int32_t count, Conserved *cells);

/* The running sums of kernels/means.h: CELL_MEANS for each cell, or FACE_MEANS for each boundary face. */
bool solver_put_cell_means(Solver *solver, int32_t first, int32_t count, const double *sums);
bool solver_get_cell_means(Solver *solver, int32_t first, int32_t count, double *sums);
bool solver_put_face_means(Solver *solver, int32_t first, int32_t count, const double *sums);
bool solver_get_face_means(Solver *solver, int32_t first, int32_t count, double *sums);

/* What time-accurate implicit steps keep of the steps before: so many numbers for each cell. */
static inline int increments_width(const Model *model)
{
    return KEPT_INCREMENTS * increment_width(transport_of(model));
}

bool solver_put_increments(Solver *solver, int32_t first, int32_t count, const double *rows);
bool solver_get_increments(Solver *solver, int32_t first, int32_t count, double *rows);

/* Collective. Call it after putting cells. A rate of 0 in `clock` is measured from them. */
bool solver_start(Solver *solver, const Clock *clock);

/* The clock as last collected. */
const Clock *solver_clock(const Solver *solver);

/* Lets the solver run until this step or time. Nothing may be queued. See Clock for `forecast`. */
bool solver_set_stop(Solver *solver, int64_t step, double time, bool forecast);

/* `block` stays valid until the next batch is queued. */
typedef struct {
    bool measured;
    const void *block; /* for solver_reported_face() and solver_reported_probe() */
    ExactSum sums[SUM_COUNT];
} Report;

/* To keep the device busy, queue up to this many batches of up to this many steps. */
int solver_queue_depth(const Solver *solver);
int solver_batch_steps(const Solver *solver);

/* Collective. Queues steps, which stop by themselves if the clock halts, and after them perhaps a measurement. */
bool solver_queue(Solver *solver, int steps, bool measure);

/* Waits for the oldest queued batch. */
bool solver_collect(Solver *solver, Report *report);

/* The positivity guard. After HALT_NEGATIVE, mark the cells that failed first, retry, and in the end clear. */
typedef struct {
    int64_t newly_marked;
    int32_t first_slot; /* of a failed cell, or -1 */
    FailedPart part;
} Failure;

bool solver_guard_mark(Solver *solver, Failure *failure);
bool solver_guard_retry(Solver *solver); /* collective */
bool solver_guard_clear(Solver *solver);

/* Turns Model.smooth_diffusion on in a run with local steps. Nothing may be queued. */
bool solver_smooth_diffusion(Solver *solver);

/* This rank's tile with the highest rate, and that rate. */
bool solver_fastest_tile(Solver *solver, int32_t *tile, double *rate);

/* Views of the solution. They are current after a batch that measured. */
typedef struct {
    State state;
    Vec gradient[6]; /* of density, u, v, w, pressure and nu_tilde */
    double sensor, eddy_viscosity, wall_distance, les_share;
    Vec place; /* left to the caller */
} CellView;

typedef struct {
    double pressure;  /* above base_pressure */
    Vec shear;        /* the viscous force along the boundary, per area. On an open one, the velocity */
    double heat_flux; /* into the boundary */
    double density, viscosity;
    double normal_stress; /* viscous, in the sense of the pressure */
} FaceView;

bool solver_view_cells(Solver *solver, int32_t first, int32_t count, CellView *cells);
bool solver_view_faces(Solver *solver, int32_t first, int32_t count, FaceView *faces);

/* The same from a report, which costs the device nothing. A probe's view has no wall distance or LES share. */
FaceView solver_reported_face(const Solver *solver, const Report *report, int64_t face);
CellView solver_reported_probe(const Solver *solver, const Report *report, int32_t probe);

/* For benchmarks. Queues as many sweeps of one kernel as a step has, without halos. The state stays as it is, but not
 * the means. */
bool solver_queue_kernel(Solver *solver, Kernel kernel);

/* Bytes that a kernel reads and writes in a mean stage, counted from the arrays. */
typedef struct {
    double own, halo; /* the second are records of other tiles, which a cache may still hold */
} Traffic;

Traffic solver_traffic(const Solver *solver, Kernel kernel);

/* The best rate of a = b + s c over three arrays of `bytes` in all, in bytes a second. */
bool backend_stream_rate(const Backend *backend, size_t bytes, double *rate);
