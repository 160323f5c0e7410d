/* The whole interface between the host and the kernels: what a back end provides. */
#pragma once

#include "kernels/error.h"
#include "kernels/fields.h"
#include "kernels/forecast.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct Backend Backend;

/* `instructions` is avx512, avx2 or portable. NULL if this processor or build lacks them. */
const Backend *backend_cpu(const char *instructions);

/* Runs on the current CUDA device. It exists only in builds with CUDA. */
const Backend *backend_cuda(void);

typedef enum { REDUCE_MAXIMUM, REDUCE_SUM } Reduction;

/* How ranks talk. Buffers are in the back end's memory; `stream` is a cudaStream_t, or NULL on the CPU. */
typedef struct Exchange Exchange;
struct Exchange {
    /* `outgoing` holds the cells of Fields.sent_slots; `incoming` takes the copies of other ranks' cells. */
    bool (*start)(Exchange *self, const void *outgoing, void *incoming, size_t cell_bytes, void *stream);
    bool (*finish)(Exchange *self);
    bool (*reduce)(Exchange *self, Reduction reduction, double *values, int count, void *stream);
    /* Polled while the host waits for the device. */
    bool (*healthy)(Exchange *self, double seconds_waited);
    double seconds; /* that the host has waited for other ranks, if it is the host that waits */
};

/* Records of cells, of which other ranks hold copies. */
typedef struct {
    void *records;
    size_t record_bytes;
    bool narrowed; /* doubles that floats hold exactly, which travel as floats */
} Halo;

enum { MAX_QUEUED = 2 };

/* Where a batch's results arrive, in host memory. */
typedef struct {
    Clock clock;
    char *block; /* a copy of the fields from tile_sums to the end of probed_gradient */
    bool measured;
} Mailbox;

/* What a back end works on. */
typedef struct {
    const Backend *backend;
    void *device; /* the back end's own */
    Model model;
    size_t scalar_size;
    bool graphs;
    Exchange *exchange;

    int32_t tile_count, sent_count, ghost_count;
    size_t reported_bytes;
    Fields fields;
    void *memory;       /* all of fields, in one block */
    Mailbox *mailboxes; /* MAX_QUEUED of them */
} Engine;

/* See kernels/forecast.h. */
typedef struct {
    bool (*open)(Engine *engine, const int64_t *faces, int64_t count);
    /* Queues the upload of FORECAST_WIDTH terms for each face, or without terms empties the window's place. The steps
     * that used that place before must have been collected. */
    bool (*put)(Engine *engine, Window window, const double *terms);
    /* Queues the setting of the faces for the coming step, or HALT_UNFORECAST. Does nothing unless opened. */
    bool (*follow)(Engine *engine);
} Forecaster;

struct Backend {
    int queue_depth, batch_steps;
    /* Faces are added one after another, so they can be put in the order that suits the cache. */
    bool adds_in_sequence;
    const void *kernels;
    const Forecaster *forecaster; /* NULL if the host never runs ahead */

    /* Sets engine->memory to `bytes` of zeros, and engine->mailboxes to `mailbox_bytes`. */
    bool (*open)(Engine *engine, size_t bytes, size_t mailbox_bytes);
    void (*close)(Engine *engine);
    /* After a change of engine->model that needs no other arrays, and with nothing queued. */
    bool (*adopt_model)(Engine *engine);

    /* These wait for the copy to finish. */
    bool (*upload)(Engine *engine, void *to, const void *from, size_t bytes);
    bool (*download)(Engine *engine, void *to, const void *from, size_t bytes);

    /* These may only queue their work. */
    bool (*clear)(Engine *engine, void *array, size_t bytes);
    bool (*sweep)(Engine *engine, Sweep sweep);
    bool (*gather)(Engine *engine, void *to, Halo from, const int32_t *slots, int32_t count);
    bool (*triad)(Engine *engine, double *arrays, int64_t length); /* on three arrays, one after another */
    bool (*send_halo)(Engine *engine, Halo halo);
    bool (*await_halo)(Engine *engine);
    bool (*close_step)(Engine *engine, bool advance);
    bool (*close_iteration)(Engine *engine);
    /* Calls queue(context), which must ask for the same work every time, or replays what it asked for before. */
    bool (*repeat)(Engine *engine, bool (*queue)(void *context), void *context);
    bool (*post)(Engine *engine, int mailbox);

    bool (*await_post)(Engine *engine, int mailbox);
};

/* Where the copies of other ranks' cells begin. */
static inline void *ghost_records(const Engine *engine, Halo halo)
{
    return (char *)halo.records + (size_t)engine->tile_count * TILE_CELLS * halo.record_bytes;
}

/* Once Fields.outgoing is packed. */
static inline bool start_exchange(Engine *engine, Halo halo, void *stream)
{
    return engine->exchange->start(engine->exchange, engine->fields.outgoing,
                                   halo.narrowed ? engine->fields.incoming : ghost_records(engine, halo),
                                   halo.record_bytes >> halo.narrowed, stream);
}

#ifdef __cplusplus
}
#endif
