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
#include <strings.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { BLOCK_BYTES = 1 << 20, LARGEST_SCRIPT = 1 << 28, DEEPEST_INCLUDE = 8 };

typedef struct {
    const MeshSettings *settings;
    uint64_t hash;
    bool *parameter_used;
    bool by_stamps; /* the files' sizes and times stand for their contents */
    int64_t bytes, changed;
} Fingerprint;

static bool is_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static bool add_contents(Fingerprint *print, const char *path)
{
    SCOPED_POOL pool = {0};
    struct stat s = {0};
    if (print->by_stamps && stat(path, &s) == 0) {
        const int64_t stamp[] = {s.st_size,         (int64_t)s.st_ino, s.st_mtim.tv_sec,
                                 s.st_mtim.tv_nsec, s.st_ctim.tv_sec,  s.st_ctim.tv_nsec};
        print->hash = hash_bytes(print->hash, stamp, sizeof stamp);
        print->bytes += s.st_size;
        print->changed = larger(print->changed, s.st_ctim.tv_sec);
        return true;
    }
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
    FoamMesh mesh;
    TRY(foam_locate(&pool, source, &mesh));
    for (int i = 0; i < FOAM_FILES * mesh.count; i++)
        TRY(add_contents(print, mesh.parts[i / FOAM_FILES].paths[i % FOAM_FILES]));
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
    MeshOptions options;
    mesh_options(settings, &options);
    hash = options.count ? hash_pairs(hash, options.of, options.count) : hash;
    hash = settings->kept_count ? hash_pairs(hash, settings->kept, settings->kept_count) : hash;
    return hash_pairs(hash_pairs(hash, settings->periodic, settings->periodic_count), settings->parameters,
                      settings->parameter_count);
}

static bool take_fingerprint(const Case *setup, const MeshSettings *settings, bool by_stamps, Fingerprint *taken)
{
    SCOPED_POOL pool = {0};
    Fingerprint print = {.settings = settings, .hash = hash_settings(settings), .by_stamps = by_stamps};
    ALLOCATE(&pool, print.parameter_used, settings->parameter_count);
    TRY(add_source(&print, settings->source));
    for (int i = 0; i < settings->parameter_count; i++)
        if (!print.parameter_used[i])
            return FAIL(STATUS_INPUT,
                        "%s: %s has no parameter \"%s\". Only a .geo file takes them, through DefineConstant[%s = ...]",
                        ini_section(&setup->ini, "mesh.parameters")->entries[i].place, settings->source,
                        settings->parameters[i].name, settings->parameters[i].name);
    *taken = print;
    return true;
}

/* Reading a large source takes long, so a note beside the prepared mesh remembers its fingerprint for as long as no
 * file of it is touched. One that changed a moment ago could change again within the same tick of the clock. */
static bool find_fingerprint(const Case *setup, const MeshSettings *settings, const char *prepared,
                             uint64_t *fingerprint)
{
    enum { LARGE_BYTES = 1 << 22, SETTLED_SECONDS = 2 };
    SCOPED_POOL pool = {0};
    Fingerprint stamps, contents;
    uint64_t noted[2] = {0, 0};
    const char *path = pool_print(&pool, "%s.stamp", prepared);
    TRY(path && take_fingerprint(setup, settings, true, &stamps));
    SCOPED_FILE *note = fopen(path, "rbe");
    if (note && fread(noted, sizeof noted, 1, note) == 1 && noted[0] == stamps.hash) {
        *fingerprint = noted[1];
        return true;
    }
    const bool settled = time(NULL) - stamps.changed >= SETTLED_SECONDS;
    TRY(take_fingerprint(setup, settings, false, &contents));
    *fingerprint = contents.hash;
    SCOPED_FILE *renewed = stamps.bytes >= LARGE_BYTES && settled ? fopen(path, "wbe") : NULL;
    if (renewed) /* without it, the source is only read again */
        fwrite((uint64_t[]){stamps.hash, contents.hash}, sizeof noted, 1, renewed);
    return true;
}

static bool is_current(const char *path, uint64_t fingerprint, bool renewable)
{
    SCOPED_POOL pool = {0};
    MeshFile mesh;
    if (!path_exists(path) || !mesh_open(&pool, path, &mesh))
        return false;
    mesh_close(&mesh);
    return mesh.facts.fingerprint == fingerprint && (mesh.facts.version == MESH_VERSION || !renewable);
}

/* One file for each source and settings: beside the case or, where that cannot be written, in the user's cache. */
static bool find_cached(Pool *pool, const Case *setup, const MeshSettings *settings, const char **path)
{
    char source[PATH_MAX];
    const char *home = getenv("HOME"), *user_cache = getenv("XDG_CACHE_HOME");
    const char *folder = path_beside(pool, setup->ini.path, ".ponente"), *name = path_name(setup->mesh.source);
    uint64_t key = hash_settings(settings);
    TRY(folder);
    TRY(*path = pool_print(pool, "%s/%.200s-%08x.h5", folder, name,
                           (unsigned)hash_text(key, ini_entry(ini_section(&setup->ini, "mesh"), "file")->value)));
    uint64_t fingerprint = 0;
    if ((folder_create(folder) && access(folder, W_OK) == 0) ||
        (path_exists(*path) && find_fingerprint(setup, settings, *path, &fingerprint) &&
         is_current(*path, fingerprint, false)))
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
    if (task && helper_prepare(settings, aside, task) && file_publish(aside, path))
        return true;
    unlink(aside);
    return false;
}

static bool prepare_with(Pool *pool, const Case *setup, const MeshSettings *settings, const char *destination,
                         const char **path)
{
    uint64_t fingerprint = 0;
    Fingerprint contents;
    *path = destination;
    if (destination)
        TRY(take_fingerprint(setup, settings, false, &contents));
    else
        TRY(find_cached(pool, setup, settings, path) && find_fingerprint(setup, settings, *path, &fingerprint));
    fingerprint = destination ? contents.hash : fingerprint;
    const char *folder = path_folder(pool, *path);
    return folder && (is_current(*path, fingerprint, access(folder, W_OK) == 0) ||
                      prepare_into(pool, settings, *path, fingerprint));
}

/* Only the mesh can say which of the case's walls have fluid on both sides. */
static bool list_inner_walls(Pool *pool, const Case *setup, const char *path, MeshSettings *settings)
{
    MeshFile mesh;
    TRY(mesh_open(pool, path, &mesh));
    mesh_close(&mesh);
    ALLOCATE(pool, settings->kept, mesh.patch_count);
    for (const Patch *patch = mesh.patches; patch < mesh.patches + mesh.patch_count; patch++) {
        bool closed = false;
        for (const BoundarySetting *b = setup->boundaries; b < setup->boundaries + setup->boundary_count; b++)
            closed |= strcasecmp(b->name, patch->name) == 0 && is_closed(b->kind) && !b->periodic && !b->empty;
        if (closed && patch->inner_faces && strcmp(patch->name, "unnamed") != 0)
            settings->kept[settings->kept_count++] = (Pair){patch->name, patch->name};
    }
    return true;
}

bool prepare_mesh(Pool *pool, const Case *setup, const char *destination, const char **path)
{
    const MeshSettings *settings = &setup->mesh;
    if (!is_file(settings->source) && !path_is_folder(settings->source))
        return FAIL(STATUS_INPUT, "%s: there is no mesh file %s. Paths are relative to the case file",
                    setup->mesh_place, settings->source);
    if (path_has_extension(settings->source, ".h5")) {
        *path = settings->source;
        if (path_has_extension(*path, ".cas.h5") || path_has_extension(*path, ".msh.h5"))
            return FAIL(STATUS_INPUT,
                        "%s: %s is in Fluent's HDF5 format, which is not supported. Write it from Fluent as a legacy "
                        ".cas or .msh file",
                        setup->mesh_place, *path);
        if (destination)
            return FAIL(STATUS_INPUT, "%s: %s is already prepared. Copy it instead", setup->mesh_place, *path);
        if (settings->scale != 1 || settings->parameter_count)
            warn("%s: %s is already prepared, so mesh.scale and [mesh.parameters] do not change it", setup->mesh_place,
                 *path);
        return true;
    }
    MeshSettings with_walls = *settings;
    return prepare_with(pool, setup, settings, destination, path) &&
           list_inner_walls(pool, setup, *path, &with_walls) &&
           (!with_walls.kept_count || prepare_with(pool, setup, &with_walls, destination, path));
}
