/* The whole interface between the host and the kernels.
 *
 * A solver holds one rank's tiles, numbered from 0. Cell i of tile t has slot t * TILE_CELLS + i; copies of other
 * ranks' cells follow. Data go in and out by runs of tiles, so the host never needs a second copy of everything.
 * Calls marked "collective" must be made by every rank, in the same order.
 */
#pragma once

#include "host/base/error.h"
#include "kernels/clock.h"
#include "kernels/exact_sum.h"
#include "kernels/model.h"
#include "kernels/tiles.h"

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct Solver Solver;
typedef struct Backend Backend;

/* `instructions` is avx512, avx2 or portable. NULL if this processor or build lacks them. */
const Backend *backend_cpu(const char *instructions);

/* Runs on the current CUDA device. It exists only in builds with CUDA. */
const Backend *backend_cuda(void);

/* How ranks talk. Buffers are in the back end's memory; `stream` is a cudaStream_t, or NULL on the CPU. */
typedef struct Exchange Exchange;
struct Exchange {
    /* `outgoing` holds the cells of SolverSetup.sent_slots; `incoming` takes the copies of other ranks' cells. */
    bool (*start)(Exchange *self, const void *outgoing, void *incoming, size_t cell_bytes, void *stream);
    bool (*finish)(Exchange *self);
    bool (*maximum)(Exchange *self, double *values, int count, void *stream);
    /* Polled while the host waits for the device. */
    bool (*healthy)(Exchange *self, double seconds_waited);
};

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
    Exchange *exchange; /* NULL for a single rank */
} SolverSetup;

bool solver_create(const SolverSetup *setup, Solver **solver);
void solver_destroy(Solver *solver);
int64_t solver_memory_needed(const SolverSetup *setup);

/* `halo_slots` replaces tiles->halo_address; `conditions` has one entry for each boundary row. */
bool solver_load_tiles(Solver *solver, int32_t first, const Tiles *tiles, const int32_t *halo_slots,
                       const Condition *conditions);

/* Energy excludes base_pressure / (gamma - 1). */
typedef struct {
    double density;
    Vec momentum;
    double energy;
} Conserved;

Conserved conserved_from_state(const Model *model, State state);

/* Arrays hold the cells of the tiles one after another, with no gaps. */
bool solver_put_cells(Solver *solver, int32_t first, int32_t count, const Conserved *cells);
bool solver_get_cells(Solver *solver, int32_t first, int32_t count, Conserved *cells);

/* Collective. Call it after putting cells. A rate of 0 in `clock` is measured from them. */
bool solver_start(Solver *solver, const Clock *clock);

/* The clock as last collected. */
const Clock *solver_clock(const Solver *solver);

/* Lets the solver run until this step or time. Nothing may be queued. */
bool solver_set_stop(Solver *solver, int64_t step, double time);

/* Integrals over this rank's cells, and the force on its walls. */
typedef enum {
    SUM_RESIDUAL, /* of (d density / dt)^2 */
    SUM_MASS,
    SUM_ENERGY,
    SUM_KINETIC,
    SUM_ENSTROPHY,
    SUM_FORCE_X,
    SUM_FORCE_Y,
    SUM_FORCE_Z,
    SUM_COUNT
} Sum;

typedef struct {
    bool measured;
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
    bool density;       /* what failed there: the density, or else the pressure */
} Failure;

bool solver_guard_mark(Solver *solver, Failure *failure);
bool solver_guard_retry(Solver *solver); /* collective */
bool solver_guard_clear(Solver *solver);

/* This rank's tile with the highest rate, and that rate. */
bool solver_fastest_tile(Solver *solver, int32_t *tile, double *rate);

/* Views of the solution. They are current after a batch that measured. */
typedef struct {
    State state;
    double sensor;
} CellView;

typedef struct {
    double pressure;  /* above base_pressure */
    Vec shear;        /* the viscous force along the boundary, per area */
    double heat_flux; /* into the boundary */
    double density, viscosity;
} FaceView;

bool solver_view_cells(Solver *solver, int32_t first, int32_t count, CellView *cells);
bool solver_view_faces(Solver *solver, int32_t first, int32_t count, FaceView *faces);

#ifdef __cplusplus
}
#endif
