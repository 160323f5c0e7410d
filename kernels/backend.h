/* What a back end provides, and the state that the shared solver code keeps. Private to kernels/. */
#pragma once

#include "kernels/fields.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { MAX_QUEUED = 2 };

/* Where a batch's results arrive, in host memory. */
typedef struct {
    Clock clock;
    char *block; /* a copy of the fields from tile_sums to the end of probed_gradient */
    bool measured;
} Mailbox;

struct Solver {
    const Backend *backend;
    void *device; /* the back end's own */
    Model model;
    size_t scalar_size;
    bool graphs, overlap;
    Exchange *exchange;

    int32_t tile_count, border_count, ghost_count, sent_count, probe_count;
    size_t reported_bytes;
    TileHeader *headers; /* on the host; one more than there are tiles */
    Fields fields;
    void *memory; /* all of fields, in one block */

    Clock clock;
    Mailbox *mailboxes; /* MAX_QUEUED of them */
    int oldest, queued;
};

struct Backend {
    int queue_depth, batch_steps;
    /* Faces are added one after another, so they can be put in the order that suits the cache. */
    bool adds_in_sequence;
    const void *kernels;

    /* Sets solver->memory to `bytes` of zeros, and solver->mailboxes to `mailbox_bytes`. */
    bool (*open)(Solver *solver, size_t bytes, size_t mailbox_bytes);
    void (*close)(Solver *solver);

    /* These wait for the copy to finish. */
    bool (*upload)(Solver *solver, void *to, const void *from, size_t bytes);
    bool (*download)(Solver *solver, void *to, const void *from, size_t bytes);

    /* These may only queue their work. */
    bool (*clear)(Solver *solver, void *array, size_t bytes);
    bool (*sweep)(Solver *solver, Sweep sweep);
    bool (*gather)(Solver *solver, void *to, const void *records, const int32_t *slots, int32_t count, int width);
    bool (*triad)(Solver *solver, double *arrays, int64_t length); /* on three arrays, one after another */
    bool (*send_halo)(Solver *solver, void *records, int width);
    bool (*await_halo)(Solver *solver);
    bool (*close_step)(Solver *solver, bool advance);
    bool (*healthy_step)(Solver *solver); /* step_queue() without the guard, replayed if the back end can */
    bool (*post)(Solver *solver, int mailbox);

    bool (*await_post)(Solver *solver, int mailbox);
};

bool step_queue(Solver *solver, bool guarded);
bool step_queue_primitives(Solver *solver);
bool step_queue_dry_run(Solver *solver);
bool step_queue_measurement(Solver *solver);

static inline int64_t own_slots(const Solver *solver)
{
    return (int64_t)solver->tile_count * TILE_CELLS;
}

static inline int solver_gradient_width(const Solver *solver)
{
    return gradient_width(transport_of(&solver->model));
}

static inline void *scalar_at(const Solver *solver, void *array, int64_t index)
{
    return (char *)array + (size_t)index * solver->scalar_size;
}

static inline double scalar_get(const Solver *solver, const void *array, int64_t index)
{
    return solver->scalar_size == sizeof(float) ? ((const float *)array)[index] : ((const double *)array)[index];
}

static inline void scalar_set(const Solver *solver, void *array, int64_t index, double value)
{
    if (solver->scalar_size == sizeof(float))
        ((float *)array)[index] = (float)value;
    else
        ((double *)array)[index] = value;
}

#ifdef __cplusplus
}
#endif
