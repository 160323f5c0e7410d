/* Reads SU2's native ASCII format. */
#include "host/base/text.h"
#include "meshprep/readers/parsers.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    Mesh *mesh;
    Scanner in;
    int64_t markers_left; /* -1 until NMARK */
    int32_t patch;        /* of the last MARKER_TAG, until its elements are read; else -1 */
    bool in_other_block;  /* such as a design box, whose rows are passed over */
    bool *is_halo;        /* of each point; NULL until a SEND_RECEIVE marker */
    bool in_halo_marker;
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

/* Where the corners are among the nodes of an element of this order, which run along each direction in turn. Returns
 * the number of nodes. */
static int64_t place_corners(int64_t type, int64_t p, int64_t *places)
{
    const int64_t triangle = (p + 1) * (p + 2) / 2, square = (p + 1) * (p + 1);
    const bool on_triangle = type == SHAPE_TRIANGLE || type == SHAPE_TETRAHEDRON || type == SHAPE_PRISM;
    const int64_t base = on_triangle ? triangle : square, corners = on_triangle ? 3 : 4;
    const int64_t nodes = type == SHAPE_TETRAHEDRON  ? triangle * (p + 3) / 3
                          : type == SHAPE_PYRAMID    ? triangle * (2 * p + 3) / 3
                          : type >= SHAPE_HEXAHEDRON ? base * (p + 1)
                          : type >= SHAPE_TRIANGLE   ? base
                                                     : p + 1;
    memcpy(places, (int64_t[]){0, p, base - 1, base - 1 - p}, 4 * sizeof *places);
    for (int64_t i = 0; i < corners; i++)
        places[corners + i] = type == SHAPE_TETRAHEDRON || type == SHAPE_PYRAMID ? nodes - 1 : base * p + places[i];
    return nodes;
}

static bool read_node(Reader *r, int64_t *node)
{
    return integer_on_line(&r->in, node) &&
           ((*node >= 0 && *node < r->mesh->point_count) ||
            SCAN_FAIL(&r->in, "there is no point %lld: NPOIN is %lld, and they count from 0. Export the mesh again",
                      (long long)*node, (long long)r->mesh->point_count));
}

static bool read_corners(Reader *r, int64_t type, int64_t order, int corners, int64_t *nodes)
{
    int64_t places[8] = {0, 1, 2, 3, 4, 5, 6, 7}, count = order > 1 ? place_corners(type, order, places) : corners,
            node = 0;
    if (order > 1)
        mesh_note(r->mesh, "the elements are of higher order; only their corners are used");
    for (int64_t i = 0; i < count; i++) {
        TRY(read_node(r, &node));
        for (int corner = 0; corner < corners; corner++)
            nodes[corner] = places[corner] == i ? node : nodes[corner];
    }
    return true;
}

/* Elements have VTK's numbers, plus 100 for each order above the first, and a multiple of 10000 that is for SU2's own
 * solution. What follows their nodes is an optional index. */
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
        const int64_t order = type % 10000 / 100 + 1;
        type %= 100;
        if (type < 0 || type >= COUNT_OF(types) || types[type].dimension != dimension)
            return SCAN_FAIL(&r->in, "%lld is not a type of %d-D element. Check NDIME, or export the mesh again",
                             (long long)type, dimension);
        if (patch < 0)
            mesh->cell_shape[lists->count] = (uint8_t)type;
        else
            mesh->marker_patch[lists->count] = patch;
        TRY(read_corners(r, type, order, types[type].corners, lists_push(lists, types[type].corners)));
    }
    return true;
}

/* As in SU2, points are numbered by their order, whatever index follows them. */
static bool read_points(Reader *r)
{
    Mesh *mesh = r->mesh;
    if (mesh->points)
        return SCAN_FAIL(&r->in, "a second NPOIN. A file of several zones must begin with NZONE=");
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
    r->in_halo_marker = strcmp(text_trim(name), "SEND_RECEIVE") == 0;
    return r->in_halo_marker || mesh_patch(r->mesh, name, &r->patch);
}

/* Each row is a point and its periodic transformation. Of the points that are received, those with an even one are the
 * halo, and the others lie on the periodic boundary itself. */
static bool read_halo_marker(Reader *r)
{
    int64_t count = 0, direction = 0, type = 0, point = 0, transformation = 0;
    r->in_halo_marker = false;
    r->markers_left--;
    TRY(integer_on_line(&r->in, &count) && scanner_has_room(&r->in, count, 4, "points"));
    skip_line(&r->in);
    skip_to_content(&r->in);
    TRY((take_keyword(&r->in, "SEND_TO") || UNEXPECTED(&r->in, "SEND_TO=")) && integer_on_line(&r->in, &direction));
    if (llabs(direction) != 1)
        return SCAN_FAIL(&r->in, "this is one part of a partitioned mesh. Give the whole mesh");
    if (!r->is_halo)
        ALLOCATE(&r->mesh->pool, r->is_halo, r->mesh->point_count);
    for (int64_t row = 0; row < count; row++) {
        skip_line(&r->in);
        skip_to_content(&r->in);
        TRY(scan_integer(&r->in, &type) && read_node(r, &point) && integer_on_line(&r->in, &transformation));
        r->is_halo[point] |= direction < 0 && transformation % 2 == 0;
    }
    return true;
}

static bool drop_halo(Mesh *mesh, const bool *is_halo)
{
    SCOPED_POOL pool = {0};
    const int64_t before = mesh->cell_nodes.count;
    for (int markers = 0; markers < 2; markers++) {
        Lists *lists = markers ? &mesh->marker_nodes : &mesh->cell_nodes;
        bool *dropped = NULL;
        ALLOCATE(&pool, dropped, lists->count);
        for (int64_t i = 0; i < lists->count; i++)
            for (const int64_t *node = list_items(lists, i); node < list_items(lists, i + 1); node++)
                dropped[i] |= is_halo[*node];
        lists_drop(lists, dropped, markers ? (void *)mesh->marker_patch : mesh->cell_shape,
                   markers ? sizeof *mesh->marker_patch : sizeof *mesh->cell_shape);
    }
    mesh_note(mesh, "its SEND_RECEIVE markers and %lld halo cells were left out",
              (long long)(before - mesh->cell_nodes.count));
    return true;
}

static bool read_marker(Reader *r)
{
    if (r->in_halo_marker)
        return read_halo_marker(r);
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
    int64_t dimension = 0;
    mesh->point_count = -1;
    for (skip_to_content(&in); in.at < in.end && (!dimension || mesh->point_count < 0);
         skip_line(&in), skip_to_content(&in)) {
        if (take_keyword(&in, "NDIME"))
            TRY(integer_on_line(&in, &dimension) &&
                (dimension == 2 || dimension == 3 || SCAN_FAIL(&in, "NDIME must be 2 or 3")));
        else if (take_keyword(&in, "NPOIN"))
            TRY(integer_on_line(&in, &mesh->point_count) && scanner_has_room(&in, mesh->point_count, 4, "points"));
    }
    mesh->facts.dimension = (int32_t)dimension;
    return (dimension && mesh->point_count >= 0) || UNEXPECTED(&in, dimension ? "NPOIN=" : "NDIME=");
}

/* Narrows the scanner to one zone. */
static bool choose_zone(Scanner *in, int64_t chosen)
{
    Scanner at = *in;
    char listing[600] = "";
    int64_t zones = 1, found = 0, cells = 0;
    skip_to_content(&at);
    TRY(!take_keyword(&at, "NZONE") || integer_on_line(&at, &zones));
    if (zones == 1)
        return chosen <= 1 ||
               FAIL(STATUS_INPUT, "it has one zone, and so no zone %lld. Remove mesh.zone", (long long)chosen);
    for (skip_to_content(&at); at.at < at.end; skip_line(&at), skip_to_content(&at)) {
        const char *line = at.at;
        if (take_keyword(&at, "IZONE")) {
            in->end = found++ == chosen ? line : in->end;
            in->at = found == chosen ? line : in->at;
        } else if (take_keyword(&at, "NELEM") && integer_on_line(&at, &cells)) {
            snprintf(listing + strlen(listing), sizeof listing - strlen(listing), "%szone %lld has %lld cells",
                     *listing ? ", " : "", (long long)found, (long long)cells);
        }
    }
    if (found != zones)
        return FAIL(STATUS_INPUT,
                    "NZONE is %lld, but it holds %lld zones. The file may be cut short: copy or export it again",
                    (long long)zones, (long long)found);
    return (chosen >= 1 && chosen <= zones) ||
           FAIL(STATUS_INPUT,
                "it has %lld zones (%s). Choose one in [mesh], such as: zone = 1; or for init, with --zone 1",
                (long long)zones, listing);
}

bool parse_su2(Mesh *mesh, Scanner in, int64_t zone)
{
    TRY(choose_zone(&in, zone) && find_sizes(mesh, in));
    Reader r = {mesh, in, -1, -1, false, NULL, false};
    for (skip_to_content(&r.in); r.in.at < r.in.end; skip_line(&r.in), skip_to_content(&r.in))
        TRY(read_block(&r));
    if (!mesh->points || !mesh->cell_shape)
        return UNEXPECTED(&r.in, mesh->points ? "NELEM=" : "NPOIN=");
    TRY(!r.is_halo || drop_halo(mesh, r.is_halo));
    return (r.markers_left == 0 && r.patch < 0) ||
           SCAN_FAIL(&r.in, "the markers do not match NMARK, or there is no NMARK. The file may be cut short: copy or "
                            "export it again");
}

bool read_su2(Mesh *mesh, const MeshSettings *settings)
{
    SCOPED_POOL pool = {0};
    Scanner in;
    return scanner_load(&pool, settings->source, &in) && parse_su2(mesh, in, settings->zone);
}
