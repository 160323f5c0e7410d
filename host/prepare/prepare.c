#include "host/prepare/prepare.h"

#include "host/base/files.h"
#include "host/base/hash.h"
#include "host/base/text.h"
#include "host/format/foam_folder.h"
#include "host/mesh/mesh_file.h"
#include "host/ranks/ranks.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BLOCK_BYTES = 1 << 20, LARGEST_SCRIPT = 1 << 28, DEEPEST_INCLUDE = 8 };

typedef struct {
    const MeshSettings *settings;
    uint64_t hash;
    bool *parameter_used;
} Fingerprint;

static bool is_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static bool add_contents(Fingerprint *print, const char *path)
{
    SCOPED_POOL pool = {0};
    char *block = NULL;
    ALLOCATE(&pool, block, BLOCK_BYTES);
    SCOPED_FILE *stream = fopen(path, "rbe");
    while (stream && !feof(stream) && !ferror(stream))
        print->hash = hash_bytes(print->hash, block, fread(block, 1, BLOCK_BYTES, stream));
    return (stream && !ferror(stream)) || FAIL(STATUS_INPUT, "cannot read %s: %s", path, strerror(errno));
}

/* A script depends on what it includes or imports. Any quoted name of a file beside it is taken as such, unless the
 * script saves it. */
static bool add_file(Fingerprint *print, const char *path, int depth)
{
    TRY(add_contents(print, path));
    if (!path_has_extension(path, ".geo") || depth == DEEPEST_INCLUDE)
        return true;
    SCOPED_POOL pool = {0};
    char *text = NULL, *rest = NULL;
    size_t size = 0;
    TRY(file_read(&pool, path, LARGEST_SCRIPT, &text, &size));
    for (int i = 0; i < print->settings->parameter_count; i++)
        print->parameter_used[i] |= text_has_word(text, print->settings->parameters[i].name);
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        for (char *open = line, *close = NULL; (open = strchr(open, '"')) && (close = strchr(open + 1, '"'));
             open = close + 1) {
            *close = '\0';
            const char *named = path_beside(&pool, path, open + 1);
            TRY(named && (text_has_word(line, "Save") || !is_file(named) || add_file(print, named, depth + 1)));
        }
    }
    return true;
}

static bool add_source(Fingerprint *print, const char *source)
{
    if (!is_foam_source(source))
        return add_file(print, source, 0);
    SCOPED_POOL pool = {0};
    const char *paths[FOAM_FILES];
    TRY(foam_locate(&pool, source, paths));
    for (int i = 0; i < FOAM_FILES; i++)
        TRY(add_contents(print, paths[i]));
    return true;
}

static uint64_t hash_pairs(uint64_t hash, const Pair *pairs, int count)
{
    for (int i = 0; i < count; i++)
        hash = hash_text(hash_text(hash, pairs[i].name), pairs[i].value);
    return hash_word(hash, (uint64_t)count);
}

static uint64_t hash_settings(const MeshSettings *settings)
{
    uint64_t hash = hash_bytes(HASH_SEED, &settings->scale, sizeof settings->scale);
    Pair options[MOST_MESH_OPTIONS];
    int count = mesh_options(settings, options);
    hash = count ? hash_pairs(hash, options, count) : hash;
    return hash_pairs(hash_pairs(hash, settings->periodic, settings->periodic_count), settings->parameters,
                      settings->parameter_count);
}

static bool take_fingerprint(const Case *setup, uint64_t *fingerprint)
{
    SCOPED_POOL pool = {0};
    const MeshSettings *settings = &setup->mesh;
    Fingerprint print = {settings, hash_settings(settings), NULL};
    ALLOCATE(&pool, print.parameter_used, settings->parameter_count);
    TRY(add_source(&print, settings->source));
    for (int i = 0; i < settings->parameter_count; i++)
        if (!print.parameter_used[i])
            return FAIL(STATUS_INPUT,
                        "%s: %s has no parameter \"%s\". Only a .geo file takes them, through DefineConstant[%s = ...]",
                        ini_section(&setup->ini, "mesh.parameters")->entries[i].place, settings->source,
                        settings->parameters[i].name, settings->parameters[i].name);
    *fingerprint = print.hash;
    return true;
}

static bool is_current(const char *path, uint64_t fingerprint)
{
    SCOPED_POOL pool = {0};
    MeshFile mesh;
    if (!path_exists(path) || !mesh_open(&pool, path, &mesh))
        return false;
    mesh_close(&mesh);
    return mesh.facts.fingerprint == fingerprint;
}

/* One file for each source and settings: beside the case or, where that cannot be written, in the user's cache. */
static bool find_cached(Pool *pool, const Case *setup, uint64_t fingerprint, const char **path)
{
    char source[PATH_MAX];
    const char *home = getenv("HOME"), *user_cache = getenv("XDG_CACHE_HOME");
    const char *folder = path_beside(pool, setup->ini.path, ".ponente"), *name = path_name(setup->mesh.source);
    uint64_t key = hash_settings(&setup->mesh);
    TRY(folder);
    TRY(*path = pool_print(pool, "%s/%.200s-%08x.h5", folder, name,
                           (unsigned)hash_text(key, ini_entry(ini_section(&setup->ini, "mesh"), "file")->value)));
    if (is_current(*path, fingerprint) || (folder_create(folder) && access(folder, W_OK) == 0))
        return true;
    if ((!home && !user_cache) || !realpath(setup->mesh.source, source))
        return file_failed("write to", folder);
    TRY(folder = pool_print(pool, "%s/%sponente", user_cache ? user_cache : home, user_cache ? "" : ".cache/"));
    TRY(*path = pool_print(pool, "%s/%.200s-%08x.h5", folder, name, (unsigned)hash_text(key, source)));
    return folder_create(folder);
}

static bool prepare_into(Pool *pool, const MeshSettings *settings, const char *path, uint64_t fingerprint)
{
    /* Jobs on several nodes may prepare the same mesh at once. */
    char host[64] = "";
    gethostname(host, sizeof host - 1);
    const char *aside = pool_print(pool, "%s.%s.%d.part", path, host, (int)getpid());
    TRY(aside);
    say("preparing %s", settings->source);
    const char *task = pool_print(pool, "%llx", (unsigned long long)fingerprint);
    if (task && helper_prepare(settings, aside, task, STDOUT_FILENO) && file_publish(aside, path))
        return true;
    unlink(aside);
    return false;
}

bool prepare_mesh(Pool *pool, const Case *setup, const char *destination, const char **path)
{
    const MeshSettings *settings = &setup->mesh;
    if (!is_file(settings->source) && !path_is_folder(settings->source))
        return FAIL(STATUS_INPUT, "%s: there is no mesh file %s. Paths are relative to the case file",
                    setup->mesh_place, settings->source);
    if (path_has_extension(settings->source, ".h5")) {
        *path = settings->source;
        if (destination)
            return FAIL(STATUS_INPUT, "%s: %s is already prepared. Copy it instead", setup->mesh_place, *path);
        if (settings->scale != 1 || settings->parameter_count)
            warn("%s: %s is already prepared, so mesh.scale and [mesh.parameters] do not change it", setup->mesh_place,
                 *path);
        return true;
    }
    uint64_t fingerprint = 0;
    TRY(take_fingerprint(setup, &fingerprint));
    *path = destination;
    TRY(destination || find_cached(pool, setup, fingerprint, path));
    return is_current(*path, fingerprint) || prepare_into(pool, settings, *path, fingerprint);
}
