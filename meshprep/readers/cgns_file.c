/* Loads a CGNS file's tree through the library's low-level calls, which read every version of the standard. */
#include "meshprep/readers/cgns_tree.h"

#include <cgns_io.h>
#include <cgnslib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    Pool pool;
    int file;
    int64_t budget; /* the numbers and nodes that a file of this size could still hold */
} Loader;

static bool library_failed(void)
{
    char message[CGIO_MAX_ERROR_LENGTH + 1] = "";
    cgio_error_message(message);
    return FAIL(STATUS_INPUT, "the CGNS library reports: %s. Check the file with cgnscheck, or export it again",
                message);
}

#define CGIO(call) TRY((call) == CGIO_ERR_NONE || library_failed())

static bool spend(Loader *l, double count)
{
    if (!(count >= 0 && count <= (double)l->budget))
        return FAIL(STATUS_INPUT,
                    "it announces %.0f numbers, more than a file of its size can hold. Copy or export it again", count);
    l->budget -= (int64_t)count;
    return true;
}

/* Narrow numbers are widened in place, from the last. */
static bool load_data(Loader *l, double id, TreeNode *node)
{
    char type[CGIO_MAX_DATATYPE_LENGTH + 1] = "";
    cgsize_t sizes[CGIO_MAX_DIMENSIONS] = {0};
    int dimensions = 0;
    CGIO(cgio_get_data_type(l->file, id, type));
    if (!strchr("CIR", *type) || !*type)
        return true;
    CGIO(cgio_get_dimensions(l->file, id, &dimensions, sizes));
    double count = dimensions > 0;
    for (int i = 0; i < dimensions; i++)
        count *= (double)sizes[i];
    TRY(spend(l, count));
    node->count = (int64_t)count;
    char *data = pool_allocate(&l->pool, node->count + 1, sizeof(double));
    TRY(data);
#if CGNS_VERSION < 4000
    CGIO(node->count ? cgio_read_all_data(l->file, id, data) : CGIO_ERR_NONE);
#else
    CGIO(node->count ? cgio_read_all_data_type(l->file, id, type, data) : CGIO_ERR_NONE);
#endif
    node->text = *type == 'C' ? data : NULL;
    node->integers = *type == 'I' ? (int64_t *)data : NULL;
    node->reals = *type == 'R' ? (double *)data : NULL;
    for (int64_t i = node->count - 1; i >= 0 && type[1] == '4'; i--) {
        int32_t integer = 0;
        float real = 0;
        memcpy(node->integers ? (void *)&integer : &real, data + 4 * i, 4);
        memcpy(data + 8 * i, node->integers ? (void *)&(int64_t){integer} : &(double){real}, 8);
    }
    return true;
}

static bool load_children(Loader *l, double id, int depth, TreeNode *node)
{
    /* Solutions and the like are passed over. */
    static const char wanted[] = " CGNSBase_t Zone_t ZoneType_t GridCoordinates_t DataArray_t Rind_t Elements_t "
                                 "IndexRange_t IndexArray_t ZoneBC_t BC_t GridLocation_t "
                                 "FamilyName_t Family_t FamilyBC_t ZoneGridConnectivity_t GridConnectivity_t "
                                 "GridConnectivity1to1_t GridConnectivityType_t "
                                 "GridConnectivityProperty_t Periodic_t OversetHoles_t ";
    enum { DEEPEST = 7 };
    SCOPED_POOL scratch = {0};
    double *ids = NULL;
    int count = 0;
    CGIO(cgio_number_children(l->file, id, &count));
    TRY(spend(l, 64.0 * count));
    ALLOCATE(&scratch, ids, count);
    ALLOCATE(&l->pool, node->children, count);
    CGIO(count ? cgio_children_ids(l->file, id, 1, count, &count, ids) : CGIO_ERR_NONE);
    for (int i = 0; i < count && depth < DEEPEST; i++) {
        TreeNode *child = &node->children[node->child_count];
        char word[sizeof child->label + 2];
        CGIO(cgio_get_label(l->file, ids[i], child->label));
        snprintf(word, sizeof word, " %s ", child->label);
        if (strstr(wanted, word)) {
            CGIO(cgio_get_name(l->file, ids[i], child->name));
            TRY(load_data(l, ids[i], child) && load_children(l, ids[i], depth + 1, child));
            node->child_count++;
        }
        CGIO(cgio_release_id(l->file, ids[i]));
    }
    return true;
}

static bool load_and_parse(Loader *l, Mesh *mesh, const char *path)
{
    TreeNode root = {0};
    double id = 0;
    CGIO(cgio_open_file(path, CGIO_MODE_READ, CGIO_FILE_NONE, &l->file));
    CGIO(cgio_get_root_id(l->file, &id));
    TRY(load_children(l, id, 0, &root));
    CGIO(cgio_close_file(l->file));
    return parse_cgns(mesh, &root);
}

bool read_cgns(Mesh *mesh, const MeshSettings *settings)
{
    enum { BEST_COMPRESSION = 16 }; /* numbers to a byte */
    struct stat status = {0};
    Loader loader = {.budget = stat(settings->source, &status) == 0 ? BEST_COMPRESSION * status.st_size : 0};
    bool read = load_and_parse(&loader, mesh, settings->source);
    pool_free(&loader.pool);
    return read;
}
