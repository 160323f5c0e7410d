#include "host/base/text.h"
#include "host/ranks/exchange.h"
#include "host/ranks/ranks.h"

#include <limits.h>

typedef struct {
    Exchange interface;
    const Share *share;
    MPI_Request *requests;
} MpiExchange;

static bool mpi_start(Exchange *exchange, const void *outgoing, void *incoming, size_t cell_bytes, void *stream)
{
    (void)stream;
    const MpiExchange *self = (MpiExchange *)exchange;
    const char *from = outgoing;
    char *to = incoming;
    MPI_Request *request = self->requests;
    for (int p = 0; p < self->share->peer_count; p++) {
        const Peer *peer = &self->share->peers[p];
        size_t received = (size_t)peer->received * cell_bytes, sent = (size_t)peer->sent * cell_bytes;
        if (received > INT_MAX || sent > INT_MAX)
            return FAIL(STATUS_SYSTEM, "a halo message is over 2 GB. Use more ranks");
        MPI_TRY(MPI_Irecv(to, (int)received, MPI_BYTE, peer->rank, 0, MPI_COMM_WORLD, request++));
        MPI_TRY(MPI_Isend(from, (int)sent, MPI_BYTE, peer->rank, 0, MPI_COMM_WORLD, request++));
        to += received;
        from += sent;
    }
    return true;
}

static bool mpi_finish(Exchange *exchange)
{
    const MpiExchange *self = (MpiExchange *)exchange;
    double began = wall_seconds();
    MPI_TRY(MPI_Waitall(2 * self->share->peer_count, self->requests, MPI_STATUSES_IGNORE));
    exchange->seconds += wall_seconds() - began;
    return true;
}

static bool mpi_reduce(Exchange *exchange, Reduction reduction, double *values, int count, void *stream)
{
    (void)stream;
    double began = wall_seconds();
    MPI_TRY(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, reduction == REDUCE_SUM ? MPI_SUM : MPI_MAX,
                          MPI_COMM_WORLD));
    exchange->seconds += wall_seconds() - began;
    return true;
}

bool exchange_open_mpi(Pool *pool, const Share *share, Exchange **exchange)
{
    MpiExchange *self = NULL;
    ALLOCATE(pool, self, 1);
    *self = (MpiExchange){{.start = mpi_start, .finish = mpi_finish, .reduce = mpi_reduce}, share, NULL};
    TRY(self->requests = pool_allocate(pool, 2 * (int64_t)share->peer_count, sizeof(MPI_Request)));
    *exchange = &self->interface;
    return true;
}
