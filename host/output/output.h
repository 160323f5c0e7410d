/* Everything that a run writes into its folder. docs/formats.md describes the files. */
#pragma once

#include "host/run/run.h"

#define FINAL_FILE "final.vtkhdf"
#define DIVERGED_FILE "diverged.vtkhdf"
#define SERIES_FILE "snapshots.vtkhdf"
#define SNAPSHOT_FOLDER "snapshots"
#define SLICE_FOLDER "slices"
#define SURFACE_FILE "surface.vtkhdf"
#define PROBES_FILE "probes.csv"
#define HISTORY_FILE "history.csv"
#define SUMMARY_FILE "summary.json"
#define CHECKPOINT_FILE "checkpoint.h5"
#define PREVIOUS_CHECKPOINT_FILE "checkpoint.previous.h5"

/* Not collective. NULL if out of memory. */
static inline char *output_path(Pool *pool, const Run *run, const char *name)
{
    return pool_print(pool, "%s/%s", run->folder, name);
}

/* folder.c, for the root alone. Locking also refuses results that the user did not ask to continue or replace. */
bool folder_lock(Run *run);
bool folder_clear(const Run *run);
bool folder_clear_unfinished(const Run *run);

/* A boundary's name may hold anything; this gives PREFIX, a form of it that a file name can hold, and ".csv". */
char *patch_file_path(Pool *pool, const Run *run, const char *prefix, int32_t patch);

/* monitors.c: says which logs there are, and fills in their values. */
bool monitors_plan(Run *run);
bool monitors_update(Run *run, Report *report);

/* logs.c. Opening keeps the rows up to record.history_step. */
bool logs_open(Run *run);
bool logs_append(Run *run);
bool logs_flush_to_disk(Run *run);
void logs_close(Run *run);

/* checkpoint.c. `found` is false if there is none at all. */
bool checkpoint_write(Run *run);
bool checkpoint_restore(Run *run, bool *found);

/* vtkhdf.c and snapshots.c. These, and all the extracts, need a run_measure() first. */
bool fields_write(Run *run, const char *name); /* with the means, if there are any yet */
bool snapshot_write(Run *run);
bool snapshots_resume(Run *run);

/* Extracts: surfaces with their sections, slices, lines and profiles. Checking finds what would fail at the end. */
bool surfaces_write(Run *run);
bool slices_write(Run *run, bool numbered);
bool lines_check(const Simulation *sim);
bool lines_write(Run *run);
bool profiles_check(const Simulation *sim);
bool profiles_write(Run *run);

static inline bool extracts_check(const Simulation *sim)
{
    return lines_check(sim) && profiles_check(sim);
}

static inline bool extracts_write(Run *run)
{
    return surfaces_write(run) && slices_write(run, false) && lines_write(run) && profiles_write(run);
}

static inline bool has_samples(const Run *run)
{
    return clock_of(run)->sampling.total > 0;
}

/* `message` says why a run did not finish, or is NULL. */
bool summary_write(Run *run, const char *status, const char *message);

/* shared_file.c: an HDF5 file that all ranks write, and that gets its name only when it is whole. */
typedef struct {
    bool (*lay_out)(Run *run, hid_t file, void *context); /* on the root: attributes, and tables of their full size */
    bool (*fill)(Run *run, hid_t file, void *context);    /* on every rank: its rows. Must not be collective */
    bool (*accept)(Run *run, const char *written, void *context); /* collective, before the rename; may be NULL */
    void *context;
} SharedFile;

bool shared_file_write(Run *run, const char *name, SharedFile content);

static inline double dynamic_pressure(const Case *setup)
{
    return 0.5 * setup->freestream.density * setup->reference.velocity * setup->reference.velocity;
}
