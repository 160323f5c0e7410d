#include "host/ranks/ranks.h"

#include <limits.h>
#include <omp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

World world = {0, 1, 0, 1, false};

bool mpi_succeeded(int code, const char *call)
{
    if (code == MPI_SUCCESS)
        return true;
    char reason[MPI_MAX_ERROR_STRING] = "";
    int length = 0;
    MPI_Error_string(code, reason, &length);
    return FAIL(STATUS_SYSTEM, "MPI failed: %s, in %s", reason, call);
}

static long number_in(const char *variable)
{
    const char *text = getenv(variable);
    return text ? strtol(text, NULL, 10) : 0;
}

static bool was_launched(void)
{
    static const char *const marks[] = {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PALS_RANKID",
                                        "MV2_COMM_WORLD_SIZE"};
    for (int i = 0; i < COUNT_OF(marks); i++)
        if (getenv(marks[i]))
            return true;
    return false;
}

static bool start_mpi(void)
{
    int provided = 0;
    MPI_Comm node = MPI_COMM_NULL;
    MPI_TRY(MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided));
    world.launched = true;
    MPI_TRY(MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN));
    MPI_TRY(MPI_Comm_rank(MPI_COMM_WORLD, &world.rank));
    MPI_TRY(MPI_Comm_size(MPI_COMM_WORLD, &world.size));
    MPI_TRY(MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
    MPI_TRY(MPI_Comm_rank(node, &world.node_rank));
    MPI_TRY(MPI_Comm_size(node, &world.node_size));
    MPI_TRY(MPI_Comm_free(&node));
    return true;
}

bool ranks_start(void)
{
    TRY(!was_launched() || start_mpi());
    /* Under mpirun, Slurm's step holds MPI's daemons and not our ranks. */
    long tasks =
        getenv("OMPI_COMM_WORLD_LOCAL_RANK") || getenv("MPI_LOCALRANKID") ? 0 : number_in("SLURM_STEP_NUM_TASKS");
    if (tasks > 1 && world.size == 1)
        return FAIL(STATUS_SYSTEM,
                    "srun started %ld tasks, but MPI sees each alone. Use `srun --mpi=pmix` (`srun --mpi=list` shows "
                    "the choices), or mpirun",
                    tasks);
    /* Ranks that are not pinned would otherwise each start a thread on every core. */
    if (!getenv("OMP_NUM_THREADS"))
        omp_set_num_threads(
            (int)larger(1, smaller(omp_get_num_procs(), sysconf(_SC_NPROCESSORS_ONLN) / world.node_size)));
    return true;
}

int ranks_finish(bool succeeded)
{
    const Error *error = last_error();
    int status = succeeded ? STATUS_FINISHED : (int)error->status;
    bool alone = !succeeded && !error->shared && world.size > 1;
    fflush(stdout);
    if (alone) {
        /* If all have met the same fault, the root's message ends the job before the others repeat it. */
        if (!is_root())
            sleep(2);
        fprintf(stderr, "ponente, rank %d: %s\n", world.rank, error->message);
        MPI_Abort(MPI_COMM_WORLD, status);
    }
    if (!succeeded && is_root())
        fprintf(status == STATUS_STOPPED ? stdout : stderr, "%s%s\n",
                status == STATUS_STOPPED ? "" : "ponente: ", error->message);
    fflush(stdout);
    if (world.launched && MPI_Finalize() != MPI_SUCCESS && succeeded)
        return STATUS_SYSTEM;
    return status;
}

bool ranks_agree(bool succeeded)
{
    if (world.size == 1)
        return succeeded;
    int first_failed = succeeded ? world.size : world.rank;
    MPI_TRY(MPI_Allreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD));
    if (first_failed == world.size)
        return true;
    MPI_TRY(MPI_Bcast(last_error(), sizeof(Error), MPI_BYTE, first_failed, MPI_COMM_WORLD));
    last_error()->shared = true;
    return false;
}

bool ranks_broadcast(void *data, int64_t bytes)
{
    enum { PIECE = 1 << 30 };
    for (int64_t done = 0; done < bytes && world.size > 1; done += PIECE)
        MPI_TRY(MPI_Bcast((char *)data + done, (int)smaller(PIECE, bytes - done), MPI_BYTE, 0, MPI_COMM_WORLD));
    return true;
}

bool ranks_sum(int64_t *values, int count)
{
    if (world.size > 1)
        MPI_TRY(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD));
    return true;
}

bool ranks_sum_exact(ExactSum *sums, int64_t count)
{
    return ranks_sum((int64_t *)sums, (int)(count * (SUM_DIGITS + 1)));
}

bool ranks_merge(double *values, int count)
{
    if (world.size > 1) /* by their bits, which keeps the sign of a zero */
        MPI_TRY(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_UINT64_T, MPI_BOR, MPI_COMM_WORLD));
    return true;
}

bool ranks_max(double *values, int count)
{
    if (world.size > 1)
        MPI_TRY(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD));
    return true;
}

static bool gather_items(const void *items, int count, size_t size, void *all)
{
    SCOPED_POOL pool = {0};
    int *counts = NULL, *starts = NULL;
    MPI_Datatype item = MPI_DATATYPE_NULL;
    ALLOCATE(&pool, counts, world.size);
    ALLOCATE(&pool, starts, world.size);
    MPI_TRY(MPI_Gather(&count, 1, MPI_INT, counts, 1, MPI_INT, 0, MPI_COMM_WORLD));
    for (int rank = 1; rank < world.size; rank++)
        starts[rank] = starts[rank - 1] + counts[rank - 1];
    MPI_TRY(MPI_Type_contiguous((int)size, MPI_BYTE, &item));
    MPI_TRY(MPI_Type_commit(&item));
    MPI_TRY(MPI_Gatherv(items, count, item, all, counts, starts, item, 0, MPI_COMM_WORLD));
    MPI_TRY(MPI_Type_free(&item));
    return true;
}

bool ranks_gather(Pool *pool, const void *items, int64_t count, size_t size, void *all, int64_t *total)
{
    *total = count;
    TRY(ranks_sum(total, 1));
    TRY(ranks_agree(*total <= INT_MAX ||
                    FAIL(STATUS_SYSTEM, "%lld items are too many to gather on one rank", (long long)*total)));
    if (!is_root())
        *total = 0;
    void *gathered = pool_allocate(pool, *total, size);
    memcpy(all, &gathered, sizeof gathered);
    TRY(ranks_agree(gathered != NULL) && gathered);
    if (world.size > 1)
        return gather_items(items, (int)count, size, gathered);
    memcpy(gathered, items, (size_t)count * size);
    return true;
}
