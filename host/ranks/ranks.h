/* The ranks of a job, and how they agree. Without a launcher there is one, and MPI is never started. */
#pragma once

#include "host/base/exact_sum.h"
#include "host/base/pool.h"

#include <mpi.h>
#include <stdio.h>

typedef struct {
    int rank, size;
    int node_rank, node_size;
    bool launched; /* so MPI is running */
} World;

extern World world;

static inline bool is_root(void)
{
    return world.rank == 0;
}

bool ranks_start(void);

/* Prints the recorded error once, if `succeeded` is false, and returns the exit status. An error that the ranks have
 * not shared aborts the job, since the others may be waiting for this one. */
int ranks_finish(bool succeeded);

/* False after a fault of the machine, or an error that the ranks have not shared. A GPU may then be waiting for ever,
 * and so would anything that tidied it up. */
static inline bool ranks_are_sound(bool succeeded)
{
    return succeeded || (last_error()->shared && last_error()->status != STATUS_SYSTEM);
}

bool mpi_succeeded(int code, const char *call);
#define MPI_TRY(call) TRY(mpi_succeeded(call, #call))

/* All that follow are collective. */

/* False on every rank if `succeeded` is false on any; all then hold the error of the lowest such rank. */
bool ranks_agree(bool succeeded);

/* Does `call` on the root alone, and agrees on the outcome. */
#define ON_ROOT(call) ranks_agree(!is_root() || (call))

bool ranks_broadcast(void *data, int64_t bytes);
bool ranks_sum(int64_t *values, int count); /* wraps around, as unsigned numbers do */
bool ranks_sum_exact(ExactSum *sums, int64_t count);
bool ranks_merge(double *values, int count); /* each is set on one rank, and 0 on the others */
bool ranks_max(double *values, int count);

/* The root gets everyone's items in rank order; the others get none. */
bool ranks_gather(Pool *pool, const void *items, int64_t count, size_t size, void *all, int64_t *total);

/* In route.c. Items that other ranks have sent here, in the order of those ranks, and the way back. */
typedef struct {
    void *items;
    int64_t count, sent;
    int *send_counts, *receive_counts, *place;
} Routed;

bool ranks_route(Pool *pool, const void *items, const int *destinations, int64_t count, size_t size, Routed *routed);

/* Sends an answer to each item that arrived. `answers` gets those to this rank's own items, in their order. */
bool ranks_answer(const Routed *routed, const void *given, size_t size, void *answers);

/* In messages.c. False under a launcher, which hands its ranks a terminal even when the output goes to a log. */
bool is_terminal(FILE *stream);

/* Progress on standard output, and warnings on standard error, from the root alone. Both add the newline. */
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));
void warn(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* A line each. */
const char *warnings_so_far(void);
