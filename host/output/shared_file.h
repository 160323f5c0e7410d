/* An HDF5 file that all ranks write while the steps go on, and that gets its name only when it is whole.
 *
 * Its large tables are first collected in memory, where each rank holds one stretch of each. A thread then writes those
 * stretches to their places, with neither HDF5 nor MPI. */
#pragma once

#include "host/output/results.h"

typedef struct SharedFile SharedFile;

enum { SPOOLED_FILES = 2 };

/* The files on their way to the disk, the oldest first. They bound the memory that output takes. */
struct Spool {
    SharedFile *files[SPOOLED_FILES];
    int count;
};

/* Any of these may be NULL. For the last two, the context must live as long as shared_pool(). */
typedef struct {
    bool (*describe)(const Results *results, hid_t file, void *context); /* on the root: attributes and small tables */
    bool (*fill)(const Results *results, SharedFile *file,
                 void *context); /* on each rank, by shared_write(); not collective */
    bool (*accept)(const Results *results, const char *written, void *context); /* on the root, before the rename */
    bool (*announce)(const Results *results, void *context);                    /* on the root, after it */
    void *context;
    bool verified;       /* by reading it back */
    const char *failure; /* put before any error */
    double *seconds;     /* gets the time from start to finish */
} SharedSteps;

/* Waits until the spool has room. The file must then go to shared_finish(), with `succeeded` false if anything failed.
 */
bool shared_begin(const Results *results, const char *name, SharedFile **file);
bool shared_finish(SharedFile *file, bool succeeded, SharedSteps steps);
Pool *shared_pool(SharedFile *file);

/* Every rank adds the same tables in the same order, and they are numbered from 0. Not collective. Rows of a
 * `collected` one come by shared_put(), and the others' by shared_write(). */
bool shared_add_table(SharedFile *file, Table table, int64_t rows, bool collected);
int shared_table_count(const SharedFile *file);

/* Calls put(file, batch, context) for each of the rank's batches, and carries what that puts to the ranks that write
 * it. */
bool shared_collect(SharedFile *file, bool (*put)(SharedFile *, const Batch *, void *), void *context);
bool shared_put(SharedFile *file, int table, int64_t first, int64_t rows, const void *values);
bool shared_write(SharedFile *file, int table, int64_t first, int64_t rows, const void *values);

/* Names the files that every rank has written, and with `wait` all of them. */
bool spool_publish(const Results *results, bool wait);

/* After an error. Not collective. */
void spool_abandon(Spool *spool);
