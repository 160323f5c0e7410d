#include "host/output/folder.h"

#include "host/base/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* What a run writes at its end. */
#define LAST_FILES                                                                                                \
    FINAL_FILE, SURFACE_FILE, "surface_*.csv", "line_*.csv", "section_*.csv", "profile_*.csv", "acoustics_*.csv", \
        "slice_*.vtkhdf", "isosurface_*.vtkhdf"
#define EARLIER_FOLDER "earlier"

/* Checkpoints come first, so that a folder that was only half cleared is never continued. */
static const char *const RESULTS[] = {PREVIOUS_CHECKPOINT_FILE,
                                      CHECKPOINT_FILE,
                                      "checkpoint*.h5.damaged",
                                      HISTORY_FILE,
                                      SUMMARY_FILE,
                                      DIVERGED_FILE,
                                      SERIES_FILE,
                                      PROBES_FILE,
                                      "forces_*.csv",
                                      "flow_*.csv",
                                      "*.until_*.csv",
                                      LAST_FILES};
static const char *const LAST[] = {LAST_FILES, "report.html"};
static const char *const SERIES_FOLDERS[] = {SNAPSHOT_FOLDER, SLICE_FOLDER, SURFACE_FOLDER, ISOSURFACE_FOLDER};
static const char *const SERIES[] = {"*_?????????.vtkhdf", "mesh.vtkhdf"};
static const char *const UNFINISHED[] = {"*.vtkhdf.part", CHECKPOINT_FILE ".part", SUMMARY_FILE ".part", "*_*.csv.part",
                                         DIVERGED_FILE};

typedef enum { COUNT, REMOVE, SET_ASIDE } Action;

static bool act_on(DIR *listing, const char *folder, const char *name, Action action)
{
    char aside[sizeof EARLIER_FOLDER + NAME_MAX + 1];
    snprintf(aside, sizeof aside, EARLIER_FOLDER "/%s", name);
    if (action == SET_ASIDE)
        return ((mkdirat(dirfd(listing), EARLIER_FOLDER, 0777) == 0 || errno == EEXIST) &&
                renameat(dirfd(listing), name, dirfd(listing), aside) == 0) ||
               file_failed("move a file in", folder);
    return action == COUNT || unlinkat(dirfd(listing), name, 0) == 0 || file_failed("remove a file from", folder);
}

/* Counts the files that match any pattern, and are not numbered or have a step from `first_step` on. */
static bool match_files(const char *folder, const char *const *patterns, int pattern_count, int64_t first_step,
                        Action action, int *matches)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return errno == ENOENT || file_failed("list", folder);
    bool succeeded = true;
    for (int i = 0; i < pattern_count; i++) {
        rewinddir(listing);
        for (const struct dirent *entry = NULL; succeeded && (entry = readdir(listing));) {
            if (fnmatch(patterns[i], entry->d_name, 0) != 0 ||
                (first_step && strtoll(strrchr(entry->d_name, '_') + 1, NULL, 10) < first_step))
                continue;
            ++*matches;
            succeeded = act_on(listing, folder, entry->d_name, action);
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
        match_files(results->folder, RESULTS, COUNT_OF(RESULTS), 0, COUNT, &found));
    if (found && !results->sim->options->restart && !results->sim->options->overwrite)
        return FAIL(STATUS_INPUT,
                    "%s already holds results. Continue them with --restart, replace them with --overwrite, or choose "
                    "another --output",
                    results->folder);
    return true;
}

static bool remove_within(const Results *results, const char *name, const char *const *patterns, int count,
                          int64_t first_step)
{
    SCOPED_POOL pool = {0};
    const char *folder = output_path(&pool, results, name);
    int removed = 0;
    return folder && match_files(folder, patterns, count, first_step, REMOVE, &removed);
}

/* What lies beyond the checkpoint is about to be written again. */
bool folder_clear_unfinished(const Results *results)
{
    for (int i = 0; i < COUNT_OF(SERIES_FOLDERS); i++)
        TRY(remove_within(results, SERIES_FOLDERS[i], UNFINISHED, 1, 0) &&
            remove_within(results, SERIES_FOLDERS[i], SERIES, 1, clock_of(results)->step + 1));
    return remove_within(results, "", UNFINISHED, COUNT_OF(UNFINISHED), 0);
}

bool folder_clear(const Results *results)
{
    TRY(remove_within(results, "", RESULTS, COUNT_OF(RESULTS), 0) &&
        remove_within(results, EARLIER_FOLDER, LAST, COUNT_OF(LAST), 0));
    for (int i = 0; i < COUNT_OF(SERIES_FOLDERS); i++)
        TRY(remove_within(results, SERIES_FOLDERS[i], SERIES, COUNT_OF(SERIES), 0));
    return true;
}

bool folder_set_aside_last(const Results *results)
{
    int moved = 0;
    TRY(match_files(results->folder, LAST, COUNT_OF(LAST), 0, SET_ASIDE, &moved));
    if (moved)
        say("the files of the earlier end are now in %s/" EARLIER_FOLDER, results->folder);
    return true;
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
