/* Reads .msh files and meshes .geo files through the Gmsh SDK. */
#include "host/base/files.h"
#include "host/base/hash.h"
#include "meshprep/readers/parsers.h"

#include <gmshc.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void gmsh_cleanup(void *pointer)
{
    void *block = NULL;
    memcpy(&block, pointer, sizeof block);
    gmshFree(block);
}
#define GMSH_OWNED __attribute__((cleanup(gmsh_cleanup)))

static bool gmsh_failed(const char *detail)
{
    return FAIL(STATUS_INPUT, "Gmsh reports: %s. Open the file in Gmsh to see more",
                detail && *detail ? detail : "an error without a message");
}

static bool gmsh_call_failed(void)
{
    GMSH_OWNED char *detail = NULL;
    int code = 0;
    gmshLoggerGetLastError(&detail, &code);
    return gmsh_failed(code ? NULL : detail);
}

#define GMSH(function, ...)                \
    do {                                   \
        int gmsh_code = 0;                 \
        function(__VA_ARGS__, &gmsh_code); \
        if (gmsh_code)                     \
            return gmsh_call_failed();     \
    } while (0)

/* Gmsh survives many errors and only logs them. The first is the cause; later ones follow from it. */
static bool no_error_logged(void)
{
    GMSH_OWNED char **lines = NULL;
    size_t count = 0;
    GMSH(gmshLoggerGet, &lines, &count);
    bool clean = true;
    for (size_t i = 0; i < count; i++) {
        if (clean && strncmp(lines[i], "Error: ", strlen("Error: ")) == 0)
            clean = gmsh_failed(lines[i] + strlen("Error: "));
        gmshFree(lines[i]);
    }
    return clean;
}

static bool gmsh_start(const MeshSettings *settings)
{
    SCOPED_POOL pool = {0};
    const char **words = NULL;
    ALLOCATE(&pool, words, 2 + 3 * settings->parameter_count);
    int count = 0;
    words[count++] = "ponente";
    for (int i = 0; i < settings->parameter_count; i++) {
        words[count++] = "-setnumber";
        words[count++] = settings->parameters[i].name;
        words[count++] = settings->parameters[i].value;
    }
#if GMSH_API_VERSION_MAJOR > 4 || GMSH_API_VERSION_MINOR >= 9
    GMSH(gmshInitialize, count, (char **)words, 0, 0);
#else
    GMSH(gmshInitialize, count, (char **)words, 0);
#endif
    GMSH(gmshOptionSetNumber, "General.Terminal", 0);
    /* An error thrown from inside Gmsh's threads would abort the process; logged, it becomes a message. */
    GMSH(gmshOptionSetNumber, "General.AbortOnError", 1);
    int code = 0;
    gmshLoggerStart(&code);
    return !code || gmsh_call_failed();
}

/* Tags can be sparse. This table of (tag, index) is sorted by tag. */
typedef struct {
    int64_t tag, index;
} NodeTag;

typedef struct {
    NodeTag *sorted;
    int64_t count;
} NodeTags;

static bool import_points(Mesh *mesh, Pool *scratch, NodeTags *known)
{
    GMSH_OWNED size_t *tags = NULL;
    GMSH_OWNED double *coordinates = NULL;
    GMSH_OWNED double *parametric = NULL;
    size_t count = 0, coordinate_count = 0, parametric_count = 0;
    GMSH(gmshModelMeshGetNodes, &tags, &count, &coordinates, &coordinate_count, &parametric, &parametric_count, -1, -1,
         0, 0);
    known->count = mesh->point_count = (int64_t)count;
    ALLOCATE(&mesh->pool, mesh->points, mesh->point_count);
    ALLOCATE(scratch, known->sorted, known->count);
    for (size_t i = 0; i < count; i++) {
        mesh->points[i] = (Vec){coordinates[3 * i], coordinates[3 * i + 1], coordinates[3 * i + 2]};
        known->sorted[i] = (NodeTag){(int64_t)tags[i], (int64_t)i};
    }
    qsort(known->sorted, count, sizeof *known->sorted, compare_int64);
    return true;
}

static bool point_of_tag(const NodeTags *known, int64_t tag, int64_t *point)
{
    bool dense = tag >= 1 && tag <= known->count && known->sorted[tag - 1].tag == tag;
    const NodeTag *found = dense ? &known->sorted[tag - 1]
                                 : bsearch(&tag, known->sorted, (size_t)known->count, sizeof *found, compare_int64);
    if (!found)
        return FAIL(STATUS_INPUT, "an element uses node %lld, which is not in the file. Export the mesh again",
                    (long long)tag);
    *point = found->index;
    return true;
}

static bool shape_of(int dimension, int corners, uint8_t *shape)
{
    static const uint8_t shapes[2][9] = {
        {[3] = SHAPE_TRIANGLE, [4] = SHAPE_QUADRILATERAL},
        {[4] = SHAPE_TETRAHEDRON, [5] = SHAPE_PYRAMID, [6] = SHAPE_PRISM, [8] = SHAPE_HEXAHEDRON}};
    *shape = corners < 9 ? shapes[dimension - 2][corners] : 0;
    return *shape ||
           FAIL(STATUS_INPUT, "it has %d-D elements of %d corners, which Ponente cannot use. Mesh without them",
                dimension, corners);
}

/* Appends the corners of one entity's elements of one type: as cells, or with a patch as boundary markers. */
static bool import_block(Mesh *mesh, const NodeTags *known, int type, int entity, int32_t patch)
{
    GMSH_OWNED char *name = NULL;
    GMSH_OWNED double *local_coordinates = NULL;
    int dimension = 0, order = 0, node_count = 0, corners = 0;
    size_t local_count = 0, count = 0, tag_count = 0;
    GMSH(gmshModelMeshGetElementProperties, type, &name, &dimension, &order, &node_count, &local_coordinates,
         &local_count, &corners);
    GMSH_OWNED size_t *elements = NULL;
    GMSH_OWNED size_t *tags = NULL;
    GMSH(gmshModelMeshGetElementsByType, type, &elements, &count, &tags, &tag_count, entity, 0, 1);

    Lists *lists = patch < 0 ? &mesh->cell_nodes : &mesh->marker_nodes;
    int64_t first = lists->count, total = first + (int64_t)count;
    TRY(lists_extend(&mesh->pool, lists, (int64_t)count, (int64_t)count * corners));
    for (size_t e = 0; e < count; e++) {
        int64_t *nodes = lists_push(lists, corners);
        for (int corner = 0; corner < corners; corner++)
            TRY(point_of_tag(known, (int64_t)tags[e * (size_t)node_count + (size_t)corner], &nodes[corner]));
    }

    if (patch >= 0) {
        RESIZE(&mesh->pool, mesh->marker_patch, total);
        for (int64_t marker = first; marker < total; marker++)
            mesh->marker_patch[marker] = patch;
        return true;
    }
    if (order > 1 && first == 0)
        mesh_note(mesh, "the elements are of order %d; only their corners are used", order);
    uint8_t shape = 0;
    TRY(shape_of(dimension, corners, &shape));
    RESIZE(&mesh->pool, mesh->cell_shape, total);
    memset(mesh->cell_shape + first, shape, count);
    return true;
}

static bool import_entity(Mesh *mesh, const NodeTags *known, int dimension, int entity, int32_t patch)
{
    GMSH_OWNED int *types = NULL;
    size_t count = 0;
    GMSH(gmshModelMeshGetElementTypes, &types, &count, dimension, entity);
    for (size_t i = 0; i < count; i++)
        TRY(import_block(mesh, known, types[i], entity, patch));
    return true;
}

typedef struct {
    int64_t hash, cell;
} CellKey;

static int compare_cell_keys(const void *a, const void *b)
{
    return compare_int64(a, b) ?: compare_int64(&((const CellKey *)a)->cell, &((const CellKey *)b)->cell);
}

/* Format 2.2 writes a cell once for each of its groups. */
static bool drop_repeats(Mesh *mesh)
{
    SCOPED_POOL pool = {0};
    const Lists *cells = &mesh->cell_nodes;
    const int64_t count = cells->count;
    CellKey *keys = NULL;
    bool *dropped = NULL;
    ALLOCATE(&pool, keys, count);
    ALLOCATE(&pool, dropped, cells->count);
    for (int64_t cell = 0; cell < count; cell++)
        keys[cell] = (CellKey){
            (int64_t)hash_bytes(HASH_SEED, list_items(cells, cell), (size_t)list_length(cells, cell) * sizeof(int64_t)),
            cell};
    qsort(keys, (size_t)count, sizeof *keys, compare_cell_keys);
    for (const CellKey *k = keys + 1; k < keys + count; k++)
        dropped[k->cell] = k->hash == k[-1].hash && list_length(cells, k->cell) == list_length(cells, k[-1].cell) &&
                           memcmp(list_items(cells, k->cell), list_items(cells, k[-1].cell),
                                  (size_t)list_length(cells, k->cell) * sizeof(int64_t)) == 0;
    lists_drop(&mesh->cell_nodes, dropped, mesh->cell_shape, sizeof *mesh->cell_shape);
    return true;
}

/* As when Gmsh saves a mesh: if some entities are in physical groups, the others are left out. */
static bool import_cells(Mesh *mesh, const NodeTags *known, int dimension)
{
    GMSH_OWNED int *groups = NULL;
    GMSH_OWNED int *entities = NULL;
    size_t group_words = 0, entity_words = 0;
    GMSH(gmshModelGetPhysicalGroups, &groups, &group_words, dimension);
    GMSH(gmshModelGetEntities, &entities, &entity_words, dimension);
    for (size_t i = 1; i < entity_words; i += 2) {
        GMSH_OWNED int *memberships = NULL;
        size_t membership_count = 0;
        GMSH(gmshModelGetPhysicalGroupsForEntity, dimension, entities[i], &memberships, &membership_count);
        if (membership_count || !group_words)
            TRY(import_entity(mesh, known, dimension, entities[i], -1));
    }
    return group_words <= 2 || !mesh->cell_nodes.count || drop_repeats(mesh);
}

/* Without physical groups, each curve or surface of the geometry is a boundary. */
static bool import_bare_boundaries(Mesh *mesh, const NodeTags *known, int dimension)
{
    GMSH_OWNED int *entities = NULL;
    size_t entity_words = 0;
    GMSH(gmshModelGetEntities, &entities, &entity_words, dimension);
    for (size_t i = 1; i < entity_words && entity_words / 2 < MAX_PATCHES; i += 2) {
        char name[32];
        int32_t patch = 0;
        snprintf(name, sizeof name, "%s_%d", dimension == 1 ? "curve" : "surface", entities[i]);
        TRY(mesh_patch(mesh, name, &patch) && import_entity(mesh, known, dimension, entities[i], patch));
    }
    return true;
}

static bool import_boundaries(Mesh *mesh, const NodeTags *known, int dimension)
{
    GMSH_OWNED int *groups = NULL;
    size_t group_words = 0;
    GMSH(gmshModelGetPhysicalGroups, &groups, &group_words, dimension);
    if (!group_words)
        return import_bare_boundaries(mesh, known, dimension);
    for (size_t i = 1; i < group_words; i += 2) {
        GMSH_OWNED char *name = NULL;
        GMSH_OWNED int *entities = NULL;
        size_t entity_count = 0;
        GMSH(gmshModelGetPhysicalName, dimension, groups[i], &name);
        GMSH(gmshModelGetEntitiesForPhysicalGroup, dimension, groups[i], &entities, &entity_count);
        char numbered[32];
        snprintf(numbered, sizeof numbered, "group_%d", groups[i]);
        int32_t patch = 0;
        TRY(mesh_patch(mesh, name && *name ? name : numbered, &patch));
        for (size_t e = 0; e < entity_count; e++)
            TRY(import_entity(mesh, known, dimension, entities[e], patch));
    }
    return true;
}

static bool import_model(Mesh *mesh)
{
    SCOPED_POOL scratch = {0};
    NodeTags known = {0};
    TRY(no_error_logged() && import_points(mesh, &scratch, &known));
    for (int dimension = 3; dimension >= 2 && !mesh->cell_nodes.count; dimension--) {
        mesh->facts.dimension = dimension;
        TRY(import_cells(mesh, &known, dimension));
    }
    if (!mesh->cell_nodes.count)
        return FAIL(STATUS_INPUT, "it holds no cells. Gmsh saves only what is in a physical group, so put the fluid in "
                                  "a Physical Volume (3-D) or a Physical Surface (2-D)");
    TRY(import_boundaries(mesh, &known, mesh->facts.dimension - 1));
    int code = 0;
    gmshClear(&code); /* to give its memory back */
    return !code || gmsh_call_failed();
}

static bool open_model(const char *path)
{
    GMSH(gmshOpen, path);
    return true;
}

bool read_gmsh_geometry(Mesh *mesh, const MeshSettings *settings)
{
    TRY(gmsh_start(settings) && open_model(settings->source) && no_error_logged());
    GMSH_OWNED int *types = NULL;
    size_t type_count = 0;
    int code = 0, dimension = gmshModelGetDimension(&code);
    TRY(!code || gmsh_call_failed());
    GMSH(gmshModelMeshGetElementTypes, &types, &type_count, dimension, -1);
    /* A script that has meshed itself may also have refined or optimised the result. */
    if (!type_count && dimension >= 2)
        GMSH(gmshModelMeshGenerate, dimension);
    return import_model(mesh);
}

/* Gmsh would run a file with a preamble as a script, and any NAME.opt beside the file too. So it is given a link, or
 * a copy without the preamble, alone in a private folder. */
static bool offer_privately(const char *source, const char *private)
{
    SCOPED_POOL pool = {0};
    Scanner in;
    char first = 0, target[PATH_MAX];
    size_t skipped = 0;
    /* Gmsh itself would unpack a gzipped file through a shell. */
    SCOPED_FILE *stream = fopen(source, "rbe");
    if (stream && fread(&first, 1, 1, stream) == 1 && first == '\x1f')
        return FAIL(STATUS_INPUT, "it is gzipped. Unpack it first");
    TRY(scanner_load(&pool, source, &in) && screen_msh(in, &skipped));
    if (!skipped)
        return (realpath(source, target) && symlink(target, private) == 0) || file_failed("create", private);
    FILE *copy = fopen(private, "wbe");
    if (!copy)
        return file_failed("create", private);
    fwrite(in.start + skipped, 1, (size_t)(in.end - in.start) - skipped, copy);
    return file_close(copy, private);
}

bool read_gmsh_mesh(Mesh *mesh, const MeshSettings *settings)
{
    SCOPED_POOL pool = {0};
    char *folder = path_temporary_pattern(&pool);
    TRY(folder && (mkdtemp(folder) || file_failed("create", folder)));
    const char *private = pool_print(&pool, "%s/mesh.msh", folder);
    bool opened = private && offer_privately(settings->source, private) && gmsh_start(settings) && open_model(private);
    if (private)
        unlink(private);
    rmdir(folder);
    return opened && import_model(mesh);
}
