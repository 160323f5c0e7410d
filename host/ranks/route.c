/* Sends each item to a rank of its own. */
#include "host/ranks/ranks.h"

#include <limits.h>
#include <mpi.h>
#include <string.h>

static bool trade(const void *from, const int *send_counts, void *to, const int *receive_counts, size_t size)
{
    SCOPED_POOL pool = {0};
    int *send_starts = NULL, *receive_starts = NULL;
    MPI_Datatype item = MPI_DATATYPE_NULL;
    if (world.size == 1) {
        memcpy(to, from, (size_t)*send_counts * size);
        return true;
    }
    ALLOCATE(&pool, send_starts, world.size);
    ALLOCATE(&pool, receive_starts, world.size);
    for (int rank = 1; rank < world.size; rank++) {
        send_starts[rank] = send_starts[rank - 1] + send_counts[rank - 1];
        receive_starts[rank] = receive_starts[rank - 1] + receive_counts[rank - 1];
    }
    MPI_TRY(MPI_Type_contiguous((int)size, MPI_BYTE, &item));
    MPI_TRY(MPI_Type_commit(&item));
    MPI_TRY(
        MPI_Alltoallv(from, send_counts, send_starts, item, to, receive_counts, receive_starts, item, MPI_COMM_WORLD));
    MPI_TRY(MPI_Type_free(&item));
    return true;
}

bool ranks_route(Pool *pool, const void *items, const int *destinations, int64_t count, size_t size, Routed *routed)
{
    SCOPED_POOL scratch = {0};
    int *next = NULL;
    char *sorted = NULL;
    *routed = (Routed){.sent = count};
    ALLOCATE(pool, routed->send_counts, world.size);
    ALLOCATE(pool, routed->receive_counts, world.size);
    ALLOCATE(pool, routed->place, count);
    ALLOCATE(&scratch, next, world.size);
    ALLOCATE(&scratch, sorted, count * (int64_t)size);
    for (int64_t i = 0; i < count; i++)
        routed->send_counts[destinations[i]]++;
    for (int rank = 1; rank < world.size; rank++)
        next[rank] = next[rank - 1] + routed->send_counts[rank - 1];
    for (int64_t i = 0; i < count; i++)
        memcpy(sorted + (size_t)(routed->place[i] = next[destinations[i]]++) * size,
               (const char *)items + (size_t)i * size, size);
    *routed->receive_counts = *routed->send_counts;
    if (world.size > 1)
        MPI_TRY(MPI_Alltoall(routed->send_counts, 1, MPI_INT, routed->receive_counts, 1, MPI_INT, MPI_COMM_WORLD));
    for (int rank = 0; rank < world.size; rank++)
        routed->count += routed->receive_counts[rank];
    if (larger(count, routed->count) > INT_MAX)
        return FAIL(STATUS_SYSTEM, "one rank has too many items to send. Use more ranks");
    TRY(routed->items = pool_allocate(pool, routed->count, size));
    return trade(sorted, routed->send_counts, routed->items, routed->receive_counts, size);
}

bool ranks_answer(const Routed *routed, const void *given, size_t size, void *answers)
{
    SCOPED_POOL pool = {0};
    char *sorted = NULL;
    ALLOCATE(&pool, sorted, routed->sent * (int64_t)size);
    TRY(trade(given, routed->receive_counts, sorted, routed->send_counts, size));
    for (int64_t i = 0; i < routed->sent; i++)
        memcpy((char *)answers + (size_t)i * size, sorted + (size_t)routed->place[i] * size, size);
    return true;
}
