/* Reads SU2's native ASCII format. */
#include "host/base/text.h"
#include "meshprep/readers/parsers.h"

#include <string.h>
#include <strings.h>

typedef struct {
    Mesh *mesh;
    Scanner in;
    int64_t markers_left; /* -1 until NMARK */
    int32_t patch;        /* of the last MARKER_TAG, until its elements are read; else -1 */
    bool in_other_block;  /* such as a design box, whose rows are passed over */
} Reader;

static void skip_spaces(Scanner *in)
{
    while (is_blank(*in->at) && *in->at != '\n' && *in->at != '\r')
        in->at++;
}

static void skip_line(Scanner *in)
{
    while (in->at < in->end && *in->at != '\n' && *in->at != '\r')
        in->at++;
}

static void skip_to_content(Scanner *in)
{
    while (is_blank(*in->at) || *in->at == '%') {
        if (*in->at++ == '%')
            skip_line(in);
    }
}

static bool integer_on_line(Scanner *in, int64_t *value)
{
    skip_spaces(in);
    return scan_integer(in, value);
}

/* Leaves the scanner after the "=". */
static bool take_keyword(Scanner *in, const char *keyword)
{
    Scanner after = *in;
    if (strncasecmp(in->at, keyword, strlen(keyword)) != 0)
        return false;
    after.at += strlen(keyword);
    skip_spaces(&after);
    if (*after.at != '=')
        return false;
    in->at = after.at + 1;
    return true;
}

/* Elements have VTK's numbers. What follows their nodes is an optional index. */
static bool read_elements(Reader *r, Lists *lists, int dimension, int32_t patch)
{
    static const struct {
        int dimension, corners;
    } types[] = {[3] = {1, 2},
                 [SHAPE_TRIANGLE] = {2, 3},
                 [SHAPE_QUADRILATERAL] = {2, 4},
                 [SHAPE_TETRAHEDRON] = {3, 4},
                 [SHAPE_HEXAHEDRON] = {3, 8},
                 [SHAPE_PRISM] = {3, 6},
                 [SHAPE_PYRAMID] = {3, 5}};
    Mesh *mesh = r->mesh;
    int64_t count = 0, type = 0;
    TRY(integer_on_line(&r->in, &count) && scanner_has_room(&r->in, count, 6, "elements") &&
        lists_extend(&mesh->pool, lists, count, count << dimension));
    if (patch < 0)
        RESIZE(&mesh->pool, mesh->cell_shape, lists->count + count);
    else
        RESIZE(&mesh->pool, mesh->marker_patch, lists->count + count);
    for (int64_t element = 0; element < count; element++) {
        skip_line(&r->in);
        skip_to_content(&r->in);
        TRY(scan_integer(&r->in, &type));
        if (type < 0 || type >= COUNT_OF(types) || types[type].dimension != dimension)
            return SCAN_FAIL(&r->in, "%lld is not a type of linear %d-D element. Check NDIME, or export the mesh again",
                             (long long)type, dimension);
        if (patch < 0)
            mesh->cell_shape[lists->count] = (uint8_t)type;
        else
            mesh->marker_patch[lists->count] = patch;
        int64_t *nodes = lists_push(lists, types[type].corners);
        for (int i = 0; i < types[type].corners; i++) {
            TRY(integer_on_line(&r->in, &nodes[i]));
            if (nodes[i] < 0 || nodes[i] >= mesh->point_count)
                return SCAN_FAIL(&r->in,
                                 "there is no point %lld: NPOIN is %lld, and they count from 0. Export the mesh again",
                                 (long long)nodes[i], (long long)mesh->point_count);
        }
    }
    return true;
}

/* As in SU2, points are numbered by their order, whatever index follows them. */
static bool read_points(Reader *r)
{
    Mesh *mesh = r->mesh;
    if (mesh->points)
        return SCAN_FAIL(&r->in, "a second NPOIN. Multi-zone meshes are not supported: export one zone");
    ALLOCATE(&mesh->pool, mesh->points, mesh->point_count);
    for (int64_t point = 0; point < mesh->point_count; point++) {
        double x[3] = {0};
        skip_line(&r->in);
        skip_to_content(&r->in);
        for (int axis = 0; axis < mesh->facts.dimension; axis++) {
            skip_spaces(&r->in);
            TRY(scan_real(&r->in, &x[axis]));
        }
        mesh->points[point] = (Vec){x[0], x[1], x[2]};
    }
    return true;
}

static bool read_tag(Reader *r)
{
    char name[MAX_PATCH_NAME + 2];
    const char *start = r->in.at;
    while (r->in.at < r->in.end && !strchr("\r\n%", *r->in.at))
        r->in.at++;
    snprintf(name, sizeof name, "%.*s", (int)smaller(r->in.at - start, MAX_PATCH_NAME + 1), start);
    if (strcmp(text_trim(name), "SEND_RECEIVE") == 0)
        return SCAN_FAIL(&r->in, "a SEND_RECEIVE marker: the mesh has halo cells. Give the mesh from before it was "
                                 "partitioned or made periodic");
    return mesh_patch(r->mesh, name, &r->patch);
}

static bool read_marker(Reader *r)
{
    if (r->patch < 0)
        return SCAN_FAIL(&r->in, "MARKER_ELEMS has no MARKER_TAG above it. Add one");
    int32_t patch = r->patch;
    r->patch = -1;
    r->markers_left--;
    return read_elements(r, &r->mesh->marker_nodes, r->mesh->facts.dimension - 1, patch);
}

static bool read_block(Reader *r)
{
    Scanner *in = &r->in;
    bool was_in_other = r->in_other_block;
    r->in_other_block = false;
    if (take_keyword(in, "NELEM"))
        return read_elements(r, &r->mesh->cell_nodes, r->mesh->facts.dimension, -1);
    if (take_keyword(in, "NPOIN"))
        return read_points(r);
    if (take_keyword(in, "NMARK"))
        return integer_on_line(in, &r->markers_left);
    if (take_keyword(in, "MARKER_TAG"))
        return read_tag(r);
    if (take_keyword(in, "MARKER_ELEMS"))
        return read_marker(r);
    r->in_other_block = true;
    return was_in_other || in->at[strcspn(in->at, "=\r\n")] == '=' ||
           SCAN_FAIL(in, "this row is beyond the count of its section. Correct the count, or export the mesh again");
}

/* Sections come in any order, so the sizes that the others need are found first. */
static bool find_sizes(Mesh *mesh, Scanner in)
{
    int64_t dimension = 0, zones = 1;
    mesh->point_count = -1;
    for (skip_to_content(&in); in.at < in.end && (!dimension || mesh->point_count < 0);
         skip_line(&in), skip_to_content(&in)) {
        if (take_keyword(&in, "NDIME"))
            TRY(integer_on_line(&in, &dimension) &&
                (dimension == 2 || dimension == 3 || SCAN_FAIL(&in, "NDIME must be 2 or 3")));
        else if (take_keyword(&in, "NPOIN"))
            TRY(integer_on_line(&in, &mesh->point_count) && scanner_has_room(&in, mesh->point_count, 4, "points"));
        else if (take_keyword(&in, "NZONE"))
            TRY(integer_on_line(&in, &zones) &&
                (zones == 1 || SCAN_FAIL(&in, "multi-zone meshes are not supported. Export one zone")));
    }
    mesh->facts.dimension = (int32_t)dimension;
    return (dimension && mesh->point_count >= 0) || UNEXPECTED(&in, dimension ? "NPOIN=" : "NDIME=");
}

bool parse_su2(Mesh *mesh, Scanner in)
{
    Reader r = {mesh, in, -1, -1, false};
    TRY(find_sizes(mesh, in));
    for (skip_to_content(&r.in); r.in.at < r.in.end; skip_line(&r.in), skip_to_content(&r.in))
        TRY(read_block(&r));
    if (!mesh->points || !mesh->cell_shape)
        return UNEXPECTED(&r.in, mesh->points ? "NELEM=" : "NPOIN=");
    return (r.markers_left == 0 && r.patch < 0) ||
           SCAN_FAIL(&r.in, "the markers do not match NMARK, or there is no NMARK. The file may be cut short: copy or "
                            "export it again");
}

bool read_su2(Mesh *mesh, const MeshSettings *settings)
{
    SCOPED_POOL pool = {0};
    Scanner in;
    return scanner_load(&pool, settings->source, &in) && parse_su2(mesh, in);
}
