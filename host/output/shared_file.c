#include "host/output/shared_file.h"
#include "host/base/files.h"
#include "host/base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <mpi.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_TABLES = 64, STRIPE_BYTES = 8 << 20, ROUND_BYTES = 16 << 20 };

typedef struct {
    Table table;
    int64_t rows, row_bytes;
    int64_t stretch; /* the bytes that each rank holds, but for the last */
    char *held;
} SharedTable;

/* Some bytes of a table, on their way to the rank that holds them. */
typedef struct {
    int64_t at;
    int32_t table, bytes;
    char data[4080];
} Fragment;

struct SharedFile {
    Pool pool;
    const Results *results;
    const char *path, *aside;
    SharedTable tables[MOST_TABLES];
    int64_t offsets[MOST_TABLES];
    int table_count, rank, descriptor;
    Fragment *outgoing;
    int *destinations;
    int64_t waiting;
    SharedSteps steps;
    double began, seconds;
    pthread_t thread;
    bool running, done; /* the thread sets the second */
    Error failure;      /* the thread's */
};

static void discard(SharedFile *file)
{
    if (file->running)
        pthread_join(file->thread, NULL);
    if (file->descriptor >= 0)
        close(file->descriptor);
    if (is_root() && file->aside)
        unlink(file->aside);
    pool_free(&file->pool);
    free(file);
}

static SharedFile *take_oldest(Spool *spool)
{
    SharedFile *oldest = spool->files[0];
    spool->files[0] = spool->files[1];
    spool->files[1] = NULL;
    spool->count--;
    return oldest;
}

static bool publish(const Results *results, SharedFile *file)
{
    const SharedSteps *steps = &file->steps;
    pthread_join(file->thread, NULL);
    file->running = false;
    if (file->failure.status)
        *last_error() = file->failure;
    if (!(ranks_agree(!file->failure.status) && ranks_max(&file->seconds, 1) &&
          ON_ROOT((!steps->accept || steps->accept(results, file->aside, steps->context)) &&
                  file_publish(file->aside, file->path))))
        return steps->failure && FAIL_WITHIN("%s", steps->failure);
    if (steps->seconds)
        *steps->seconds = file->seconds;
    return ON_ROOT(!steps->announce || steps->announce(results, steps->context));
}

static bool publish_oldest(const Results *results)
{
    SharedFile *file = take_oldest(results->spool);
    bool published = publish(results, file);
    discard(file);
    return published;
}

bool spool_publish(const Results *results, bool wait)
{
    while (results->spool->count) {
        double busy = !wait && !__atomic_load_n(&results->spool->files[0]->done, __ATOMIC_ACQUIRE);
        TRY(ranks_max(&busy, 1));
        if (busy != 0)
            return true;
        TRY(publish_oldest(results));
    }
    return true;
}

void spool_abandon(Spool *spool)
{
    while (spool->count)
        discard(take_oldest(spool));
}

bool shared_begin(const Results *results, const char *name, SharedFile **begun)
{
    const Spool *spool = results->spool;
    while (spool->count == SPOOLED_FILES ||
           (spool->files[0] && strcmp(path_name(spool->files[0]->path), path_name(name)) == 0))
        TRY(publish_oldest(results));
    SharedFile *file = *begun = calloc(1, sizeof *file);
    if (!file)
        return FAIL(STATUS_SYSTEM, "out of memory. Ask for more memory");
    *file = (SharedFile){.results = results, .rank = world.rank, .descriptor = -1, .began = wall_seconds()};
    if ((file->path = output_path(&file->pool, results, name)) && (file->aside = path_aside(&file->pool, file->path)))
        return true;
    discard(file);
    return false;
}

Pool *shared_pool(SharedFile *file)
{
    return &file->pool;
}

int shared_table_count(const SharedFile *file)
{
    return file->table_count;
}

static int64_t bytes_held(const SharedFile *file, const SharedTable *t)
{
    return t->held ? larger(0, smaller(t->stretch, t->rows * t->row_bytes - t->stretch * file->rank)) : 0;
}

bool shared_add_table(SharedFile *file, Table table, int64_t rows, bool collected)
{
    SharedTable *t = &file->tables[file->table_count++];
    *t = (SharedTable){table, rows, table.width * (int64_t)H5Tget_size(table.type), 0, NULL};
    t->stretch = round_up(rows * t->row_bytes / world.size + 1, 1 << 16);
    TRY(t->table.name = table.name ? pool_print(&file->pool, "%s", table.name) : NULL);
    if (collected)
        ALLOCATE(&file->pool, t->held, t->stretch);
    return true;
}

bool shared_put(SharedFile *file, int table, int64_t first, int64_t rows, const void *values)
{
    const SharedTable *t = &file->tables[table];
    const char *from = values;
    for (int64_t at = first * t->row_bytes, end = at + rows * t->row_bytes, bytes = 0; at < end;
         at += bytes, from += bytes) {
        bytes = smaller(end - at, t->stretch - at % t->stretch);
        if (at / t->stretch == file->rank) {
            memcpy(t->held + at % t->stretch, from, (size_t)bytes);
            continue;
        }
        if ((file->waiting & (file->waiting - 1)) == 0) {
            RESIZE(&file->pool, file->outgoing, 2 * file->waiting + 1);
            RESIZE(&file->pool, file->destinations, 2 * file->waiting + 1);
        }
        Fragment *fragment = &file->outgoing[file->waiting];
        bytes = smaller(bytes, sizeof fragment->data);
        *fragment = (Fragment){.at = at % t->stretch, .table = table, .bytes = (int32_t)bytes};
        memcpy(fragment->data, from, (size_t)bytes);
        file->destinations[file->waiting++] = (int)(at / t->stretch);
    }
    return true;
}

static bool deliver(SharedFile *file)
{
    SCOPED_POOL pool = {0};
    Routed routed;
    TRY(ranks_route(&pool, file->outgoing, file->destinations, file->waiting, sizeof(Fragment), &routed));
    file->waiting = 0;
    for (const Fragment *f = routed.items; f < (Fragment *)routed.items + routed.count; f++)
        memcpy(file->tables[f->table].held + f->at, f->data, (size_t)f->bytes);
    return true;
}

bool shared_collect(SharedFile *file, bool (*put)(SharedFile *, const Batch *, void *), void *context)
{
    const Share *share = &file->results->sim->share;
    const Batch *batch = share->batches, *end = batch + share->batch_count;
    for (double more = 1; more != 0;) {
        bool succeeded = true;
        while (succeeded && batch < end && file->waiting * (int64_t)sizeof(Fragment) < ROUND_BYTES)
            succeeded = put(file, batch++, context);
        more = batch < end;
        TRY(ranks_agree(succeeded) && (world.size == 1 || deliver(file)) && ranks_max(&more, 1));
    }
    pool_release(&file->pool, file->outgoing);
    file->outgoing = NULL;
    return true;
}

static bool write_bytes(const SharedFile *file, const char *from, int64_t at, int64_t bytes)
{
    for (int64_t end = at + bytes; at < end;) {
        ssize_t written =
            pwrite(file->descriptor, from, (size_t)smaller(end - at, STRIPE_BYTES - at % STRIPE_BYTES), at);
        TRY(written > 0 || errno == EINTR || file_failed("write", file->aside));
        /* Only advice: it lets the disk begin, so that the flush has little left to wait for. */
        sync_file_range(file->descriptor, at, larger(written, 1), SYNC_FILE_RANGE_WRITE);
        at += larger(written, 0);
        from += larger(written, 0);
    }
    return true;
}

bool shared_write(SharedFile *file, int table, int64_t first, int64_t rows, const void *values)
{
    const int64_t row_bytes = file->tables[table].row_bytes;
    return write_bytes(file, values, file->offsets[table] + first * row_bytes, rows * row_bytes);
}

static bool reads_back(const SharedFile *file, const char *expected, int64_t at, int64_t bytes)
{
    SCOPED_POOL pool = {0};
    char *piece = NULL;
    ALLOCATE(&pool, piece, smaller(bytes, STRIPE_BYTES));
    posix_fadvise(file->descriptor, at, larger(bytes, 1),
                  POSIX_FADV_DONTNEED); /* to test the disk, and not this node's cache */
    for (int64_t done = 0; done < bytes;) {
        ssize_t got = pread(file->descriptor, piece, (size_t)smaller(bytes - done, STRIPE_BYTES), at + done);
        TRY(got >= 0 || errno == EINTR || file_failed("read", file->aside));
        if (got == 0 || memcmp(piece, expected + done, (size_t)larger(got, 0)) != 0)
            return FAIL(STATUS_SYSTEM, "%s did not read back as written, so the file system may be faulty",
                        file->aside);
        done += larger(got, 0);
    }
    return true;
}

static bool write_stretches(SharedFile *file)
{
    for (int pass = 0; pass <= file->steps.verified; pass++) {
        for (const SharedTable *t = file->tables; t < file->tables + file->table_count; t++)
            TRY((pass ? reads_back : write_bytes)(
                file, t->held, file->offsets[t - file->tables] + t->stretch * file->rank, bytes_held(file, t)));
        TRY(pass || fdatasync(file->descriptor) == 0 || file_failed("write", file->aside));
    }
    int closed = close(file->descriptor);
    file->descriptor = -1;
    return closed == 0 || file_failed("write", file->aside);
}

static void *run_thread(void *context)
{
    SharedFile *file = context;
    if (!write_stretches(file))
        file->failure = *last_error();
    file->seconds = wall_seconds() - file->began;
    __atomic_store_n(&file->done, true, __ATOMIC_RELEASE);
    return NULL;
}

/* Lustre fixes a file's stripes when it is made, and MPI-IO is the portable way to ask for them. This is only advice.
 */
static void ask_for_stripes(const SharedFile *file)
{
    enum { BYTES_A_STRIPE = 1 << 28, MOST_STRIPES = 64 };
    int64_t bytes = 0;
    char count[24], unit[24];
    MPI_Info hints = MPI_INFO_NULL;
    MPI_File made = MPI_FILE_NULL;
    for (const SharedTable *t = file->tables; t < file->tables + file->table_count; t++)
        bytes += t->rows * t->row_bytes;
    if (world.size == 1 || bytes < 2 * (int64_t)BYTES_A_STRIPE || MPI_Info_create(&hints) != MPI_SUCCESS)
        return;
    snprintf(count, sizeof count, "%d", (int)smaller(bytes / BYTES_A_STRIPE, smaller(world.size, MOST_STRIPES)));
    snprintf(unit, sizeof unit, "%d", STRIPE_BYTES);
    if (MPI_Info_set(hints, "striping_factor", count) == MPI_SUCCESS &&
        MPI_Info_set(hints, "striping_unit", unit) == MPI_SUCCESS &&
        MPI_File_open(MPI_COMM_SELF, file->aside, MPI_MODE_CREATE | MPI_MODE_WRONLY, hints, &made) == MPI_SUCCESS)
        MPI_File_close(&made);
    MPI_Info_free(&hints);
}

static bool lay_out(SharedFile *file)
{
    SCOPED_ID h5 = H5I_INVALID_HID;
    ask_for_stripes(file);
    TRY(h5_create(file->aside, &h5) && file->steps.describe(file->results, h5, file->steps.context));
    for (int i = 0; i < file->table_count; i++)
        TRY(h5_table_create(h5, file->tables[i].table, file->tables[i].rows) &&
            h5_table_offset(h5, file->tables[i].table, &file->offsets[i]));
    return h5_close(&h5, file->aside);
}

/* The root reserves the space, so that a full disk shows at once. */
static bool open_for_writing(SharedFile *file)
{
    struct stat status;
    file->descriptor = open(file->aside, O_RDWR | O_CLOEXEC);
    return (file->descriptor >= 0 && (!is_root() || (fstat(file->descriptor, &status) == 0 &&
                                                     (fallocate(file->descriptor, 0, 0, status.st_size) == 0 ||
                                                      errno == EOPNOTSUPP || errno == ENOSYS)))) ||
           file_failed("write", file->aside);
}

static bool start(SharedFile *file)
{
    TRY(ON_ROOT(lay_out(file)) && ranks_broadcast(file->offsets, sizeof file->offsets) &&
        ranks_agree(open_for_writing(file)));
    TRY(ranks_agree(!file->steps.fill || file->steps.fill(file->results, file, file->steps.context)));
    errno = pthread_create(&file->thread, NULL, run_thread, file);
    file->running = errno == 0;
    return ranks_agree(file->running || file_failed("start a thread to write", file->path));
}

bool shared_finish(SharedFile *file, bool succeeded, SharedSteps steps)
{
    Spool *spool = file->results->spool;
    file->steps = steps;
    if (succeeded && start(file)) {
        spool->files[spool->count++] = file;
        return true;
    }
    if (steps.failure)
        error_prefix("%s", steps.failure);
    discard(file);
    return false;
}
