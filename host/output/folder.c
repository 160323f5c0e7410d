#include "host/output/folder.h"

#include "host/base/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <string.h>
#include <unistd.h>

/* Checkpoints come first, so that a folder that was only half cleared is never continued. */
static const char *const RESULTS[] = {PREVIOUS_CHECKPOINT_FILE,
                                      CHECKPOINT_FILE,
                                      "checkpoint*.h5.damaged",
                                      HISTORY_FILE,
                                      SUMMARY_FILE,
                                      FINAL_FILE,
                                      DIVERGED_FILE,
                                      SERIES_FILE,
                                      SURFACE_FILE,
                                      PROBES_FILE,
                                      "surface_*.csv",
                                      "forces_*.csv",
                                      "line_*.csv",
                                      "section_*.csv",
                                      "profile_*.csv",
                                      "slice_*.vtkhdf",
                                      "*.until_*.csv"};
static const char *const SERIES[] = {"*_?????????.vtkhdf", "mesh.vtkhdf"};
static const char *const UNFINISHED[] = {"*.vtkhdf.part", CHECKPOINT_FILE ".part", SUMMARY_FILE ".part", "*_*.csv.part",
                                         DIVERGED_FILE};

/* Counts the files that match any pattern, and perhaps removes them. */
static bool match_files(const char *folder, const char *const *patterns, int pattern_count, bool remove, int *matches)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return errno == ENOENT || file_failed("list", folder);
    bool succeeded = true;
    for (int i = 0; i < pattern_count; i++) {
        rewinddir(listing);
        for (const struct dirent *entry = NULL; succeeded && (entry = readdir(listing));) {
            if (fnmatch(patterns[i], entry->d_name, 0) != 0)
                continue;
            ++*matches;
            succeeded =
                !remove || unlinkat(dirfd(listing), entry->d_name, 0) == 0 || file_failed("remove a file from", folder);
        }
    }
    closedir(listing);
    return succeeded;
}

/* The kernel drops the lock when its process ends, however it ends. The file itself means nothing. */
static bool take_lock(const Results *results, int *lock)
{
    enum { ATTEMPTS = 30, PAUSE_MICROSECONDS = 100000 }; /* the ranks of a killed job take a moment to go */
    SCOPED_POOL pool = {0};
    const char *path = output_path(&pool, results, ".lock");
    TRY(path);
    *lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (*lock < 0 || access(results->folder, W_OK) != 0)
        return file_failed("write to", results->folder);
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        if (fcntl(*lock, F_SETLK, &(struct flock){.l_type = F_WRLCK, .l_whence = SEEK_SET}) == 0)
            return true;
        if (errno != EACCES && errno != EAGAIN) {
            warn("%s cannot be locked (%s), so nothing stops a second run from writing it too", results->folder,
                 strerror(errno));
            return true;
        }
        usleep(PAUSE_MICROSECONDS);
    }
    return FAIL(STATUS_INPUT, "another run is writing %s. Wait for it, stop it, or choose another folder with --output",
                results->folder);
}

bool folder_lock(const Results *results, int *lock)
{
    int found = 0;
    TRY(folder_create(results->folder) && take_lock(results, lock) &&
        match_files(results->folder, RESULTS, COUNT_OF(RESULTS), false, &found));
    if (found && !results->sim->options->restart && !results->sim->options->overwrite)
        return FAIL(STATUS_INPUT,
                    "%s already holds results. Continue them with --restart, replace them with --overwrite, or choose "
                    "another --output",
                    results->folder);
    return true;
}

static bool remove_files(const Results *results, const char *const *top, int top_count, const char *const *snapshots,
                         int snapshot_count)
{
    SCOPED_POOL pool = {0};
    const char *inner = output_path(&pool, results, SNAPSHOT_FOLDER),
               *slices = output_path(&pool, results, SLICE_FOLDER);
    int removed = 0;
    return inner && slices && match_files(results->folder, top, top_count, true, &removed) &&
           match_files(inner, snapshots, snapshot_count, true, &removed) &&
           match_files(slices, snapshots, snapshot_count, true, &removed);
}

bool folder_clear_unfinished(const Results *results)
{
    return remove_files(results, UNFINISHED, COUNT_OF(UNFINISHED), UNFINISHED, 1);
}

bool folder_clear(const Results *results)
{
    return remove_files(results, RESULTS, COUNT_OF(RESULTS), SERIES, COUNT_OF(SERIES));
}

/* Bytes that a file name cannot hold are written as %XX, which keeps different names different. */
char *patch_file_path(Pool *pool, const Results *results, const char *prefix, int32_t patch)
{
    enum { LONGEST = 200 };
    char safe[LONGEST + 32] = "";
    size_t length = 0;
    const char *name = results->sim->mesh.patches[patch].name;
    for (; *name && length < LONGEST; name++) {
        bool plain = (unsigned char)*name >= ' ' && !strchr("/\\%", *name);
        length += (size_t)snprintf(safe + length, sizeof safe - length, plain ? "%c" : "%%%02X", (unsigned char)*name);
    }
    if (*name)
        snprintf(safe + length, sizeof safe - length, "%%%d", patch);
    return pool_print(pool, "%s/%s%s.csv", results->folder, prefix, safe);
}
