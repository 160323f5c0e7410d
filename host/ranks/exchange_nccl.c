/* Halos and reductions between GPUs. One communicator on one stream, non-blocking so that no wait is for ever. */
#include "host/base/text.h"
#include "host/ranks/exchange.h"
#include "host/ranks/ranks.h"

#ifdef WITH_NCCL

#include <nccl.h>
#include <sched.h>
#include <stdlib.h>

typedef struct {
    Exchange interface;
    const Share *share;
} NcclExchange;

#if defined(NCCL_VERSION_CODE) && NCCL_VERSION_CODE < 21801
#error "Ponente needs NCCL 2.18.1 or later. Set NCCL_HOME to a newer one"
#endif

static ncclComm_t communicator;
static double patience; /* in seconds */

static bool nccl_succeeded(ncclResult_t result, const char *call)
{
    return result == ncclSuccess || result == ncclInProgress ||
           FAIL(STATUS_SYSTEM,
                "NCCL failed: %s, in %s. NCCL_DEBUG=WARN shows more; continue from the last checkpoint with --restart",
                ncclGetErrorString(result), call);
}
#define NCCL_TRY(call) TRY(nccl_succeeded(call, #call))

/* NCCL does not always notice a peer that has frozen. */
static bool check(double seconds_waited, ncclResult_t *state)
{
    NCCL_TRY(ncclCommGetAsyncError(communicator, state));
    TRY(nccl_succeeded(*state, "a transfer"));
    return patience <= 0 || seconds_waited < patience ||
           FAIL(STATUS_SYSTEM,
                "no answer from the other GPUs for %.0f s (PONENTE_TIMEOUT): a node or link has probably failed. "
                "Continue from the last checkpoint with --restart",
                seconds_waited);
}

/* A call on a non-blocking communicator has reached its stream only once it is no longer in progress. */
static bool settle(void)
{
    double start = wall_seconds();
    for (ncclResult_t state = ncclInProgress; state == ncclInProgress; sched_yield())
        TRY(check(wall_seconds() - start, &state));
    return true;
}

static bool nccl_healthy(Exchange *exchange, double seconds_waited)
{
    (void)exchange;
    ncclResult_t state = ncclSuccess;
    return check(seconds_waited, &state);
}

static bool nccl_start(Exchange *exchange, const void *outgoing, void *incoming, size_t cell_bytes, void *stream)
{
    const Share *share = ((NcclExchange *)exchange)->share;
    const char *from = outgoing;
    char *to = incoming;
    NCCL_TRY(ncclGroupStart());
    for (int p = 0; p < share->peer_count; p++) {
        size_t received = (size_t)share->peers[p].received * cell_bytes,
               sent = (size_t)share->peers[p].sent * cell_bytes;
        if (sent)
            NCCL_TRY(ncclSend(from, sent, ncclUint8, share->peers[p].rank, communicator, stream));
        if (received)
            NCCL_TRY(ncclRecv(to, received, ncclUint8, share->peers[p].rank, communicator, stream));
        to += received;
        from += sent;
    }
    NCCL_TRY(ncclGroupEnd());
    return settle();
}

static bool nccl_reduce(Exchange *exchange, Reduction reduction, double *values, int count, void *stream)
{
    (void)exchange;
    NCCL_TRY(ncclAllReduce(values, values, (size_t)count, ncclDouble, reduction == REDUCE_SUM ? ncclSum : ncclMax,
                           communicator, stream));
    return settle();
}

static bool connect_ranks(void)
{
    /* Read beforehand: while NCCL starts, its own thread changes the environment. */
    const char *setting = getenv("PONENTE_TIMEOUT");
    patience = setting ? strtod(setting, NULL) : 600;
    ncclUniqueId id = {0};
    ncclConfig_t configuration = NCCL_CONFIG_INITIALIZER;
    configuration.blocking = 0;
    TRY(ON_ROOT(nccl_succeeded(ncclGetUniqueId(&id), "ncclGetUniqueId")) && ranks_broadcast(&id, sizeof id));
    NCCL_TRY(ncclCommInitRankConfig(&communicator, world.size, id, world.rank, &configuration));
    return settle();
}

bool exchange_open_nccl(Pool *pool, const Share *share, Exchange **exchange)
{
    NcclExchange *self = NULL;
    ALLOCATE(pool, self, 1);
    *self = (NcclExchange){{.start = nccl_start, .reduce = nccl_reduce, .healthy = nccl_healthy}, share};
    *exchange = &self->interface;
    return communicator || connect_ranks();
}

bool exchange_close_nccl(bool sound)
{
    if (!communicator)
        return true;
    /* Even ncclCommAbort() would wait for ever on the step's graph. An unshared error ends the job by MPI_Abort(). */
    if (!sound) {
        last_error()->shared = false;
        return false;
    }
    NCCL_TRY(ncclCommFinalize(communicator));
    TRY(settle());
    NCCL_TRY(ncclCommDestroy(communicator));
    communicator = NULL;
    return true;
}

#else

bool exchange_open_nccl(Pool *pool, const Share *share, Exchange **exchange)
{
    (void)pool;
    (void)share;
    (void)exchange;
    return ranks_agree(
        FAIL(STATUS_SYSTEM, "this build has no NCCL, so it can use only one GPU. Build again with NCCL_HOME set"));
}

bool exchange_close_nccl(bool sound)
{
    (void)sound;
    return true;
}

#endif
