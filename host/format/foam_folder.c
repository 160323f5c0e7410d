#include "host/format/foam_folder.h"
#include "host/base/files.h"

#include <dirent.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const NAMES[FOAM_FILES] = {"points", "faces", "owner", "neighbour", "boundary"};

bool is_foam_source(const char *source)
{
    return path_is_folder(source) || path_has_extension(source, ".foam");
}

/* NULL if it is there neither plain nor gzipped. */
static const char *file_in(Pool *pool, const char *folder, const char *name)
{
    const char *plain = folder ? pool_print(pool, "%s/%s", folder, name) : NULL,
               *zipped = plain ? pool_print(pool, "%s.gz", plain) : NULL;
    return !zipped ? NULL : path_exists(plain) ? plain : path_exists(zipped) ? zipped : NULL;
}

static bool take_folder(Pool *pool, const char *folder, FoamPart *part)
{
    for (int i = 0; i < FOAM_FILES; i++)
        if (!part->paths[i] && !(part->paths[i] = file_in(pool, folder, NAMES[i])))
            return FAIL(STATUS_INPUT,
                        "%s has no file \"%s\". Give an OpenFOAM case or polyMesh folder in which the mesher has run",
                        folder, NAMES[i]);
    return true;
}

/* As OpenFOAM does, takes each file from the latest time that has it. `region` is "" or ends in a slash. */
static void take_latest(Pool *pool, const char *top, const char *region, FoamPart *part, const char **time)
{
    double latest[FOAM_FILES] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY};
    DIR *listing = opendir(top);
    for (const struct dirent *entry = NULL; listing && (entry = readdir(listing));) {
        char *rest = NULL;
        double value = strtod(entry->d_name, &rest);
        for (int i = 0; i < FOAM_FILES && !*rest && isfinite(value); i++) {
            const char *path =
                value > latest[i]
                    ? file_in(pool, pool_print(pool, "%s/%s/%spolyMesh", top, entry->d_name, region), NAMES[i])
                    : NULL;
            latest[i] = path ? value : latest[i];
            part->paths[i] = path ? path : part->paths[i];
            *time = path && i == FOAM_POINTS ? pool_print(pool, "%s", entry->d_name) : *time;
        }
    }
    if (listing)
        closedir(listing);
}

/* A case with no mesh of its own may have regions, of which there must be one. */
static bool find_region(Pool *pool, const char *top, const char **region)
{
    struct dirent **entries = NULL;
    const char *constant = pool_print(pool, "%s/constant", top), *names = "";
    TRY(constant);
    *region = "";
    if (file_in(pool, pool_print(pool, "%s/polyMesh", constant), "faces"))
        return true;
    int count = scandir(constant, &entries, NULL, alphasort), found = 0;
    for (int i = 0; i < count; free(entries[i++])) {
        if (!names || *entries[i]->d_name == '.' ||
            !file_in(pool, pool_print(pool, "%s/%s/polyMesh", constant, entries[i]->d_name), "faces"))
            continue;
        *region = pool_print(pool, "%s/", entries[i]->d_name);
        names = pool_print(pool, "%s%s%s", names, found++ ? ", " : "", entries[i]->d_name);
    }
    free((void *)entries);
    return names && *region &&
           (found <= 1 || FAIL(STATUS_INPUT, "%s has %d regions: %s. Give the folder of one, such as %s/%spolyMesh",
                               top, found, names, constant, *region));
}

static bool take_case(Pool *pool, const char *top, FoamPart *part, const char **folder)
{
    const char *region = NULL, *time = "constant";
    TRY(find_region(pool, top, &region));
    take_latest(pool, top, region, part, &time);
    const char *constant = pool_print(pool, "%s/constant/%spolyMesh", top, region);
    return time && constant && (*folder = pool_print(pool, "%s/%spolyMesh", time, region)) &&
           take_folder(pool, constant, part);
}

/* Parts that decomposePar made are copies of the whole mesh. Those of a mesher that ran in parallel are newer than it.
 */
static bool is_decomposed(Pool *pool, const char *top)
{
    FoamPart whole = {0}, first = {0};
    const char *processor = pool_print(pool, "%s/processor0", top), *own = NULL, *folder = NULL;
    if (!processor || !path_is_folder(processor) || !take_case(pool, processor, &first, &own))
        return false;
    if (!take_case(pool, top, &whole, &folder))
        return true;
    if (strcmp(own, folder) != 0)
        return strtod(own, NULL) > strtod(folder, NULL);
    return !file_in(pool, path_folder(pool, first.paths[FOAM_FACES]), "cellProcAddressing");
}

bool foam_locate(Pool *pool, const char *source, FoamMesh *mesh)
{
    const char *top = path_is_folder(source) ? source : path_folder(pool, source),
               *inner = top ? pool_print(pool, "%s/polyMesh", top) : NULL, *folder = NULL;
    *mesh = (FoamMesh){.count = 1};
    ALLOCATE(pool, mesh->parts, 1);
    TRY(inner);
    if (file_in(pool, top, "points") || file_in(pool, top, "faces") || path_is_folder(inner))
        return take_folder(pool, path_is_folder(inner) ? inner : top, mesh->parts);
    if (!is_decomposed(pool, top)) {
        TRY(take_case(pool, top, mesh->parts, &folder));
        mesh->choice = strcmp(folder, "constant/polyMesh") == 0 ? NULL : folder;
        return true;
    }
    const char *processor = NULL;
    for (mesh->count = 0;
         (processor = pool_print(pool, "%s/processor%d", top, mesh->count)) && path_is_folder(processor);
         mesh->count++) {
        RESIZE(pool, mesh->parts, mesh->count + 1);
        mesh->parts[mesh->count] = (FoamPart){0};
        TRY(take_case(pool, processor, &mesh->parts[mesh->count], &folder));
    }
    return processor && (mesh->choice = pool_print(pool, "%s of its %d processor folders", folder, mesh->count));
}
