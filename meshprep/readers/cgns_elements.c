/* The sections of an unstructured CGNS zone, and the faces of a mesh that has polyhedra. */
#include "host/format/shapes.h"
#include "meshprep/readers/cgns_tree.h"

#include <stdlib.h>

enum { MIXED = 20, NGON = 22, NFACE = 23 };

typedef struct {
    int dimension, corners, nodes;
    Shape shape;
} Kind;

/* By the standard's number for each type. Elements of every order list their corners first. */
static bool kind_of(int64_t type, Kind *kind)
{
    static const char families[] = "  NBBTTQQQEEYYPPPHHH Y  BTTQQEEYYYPPPHHHBTTQQEEEYYYPPPHHH";
    static const uint8_t nodes[] = {0,  0,  1,  2,  3,  3,  6,  4,  8,  9,  4,  10, 5,  14, 6,  15, 18, 8,  20,
                                    27, 0,  13, 0,  0,  4,  9,  10, 12, 16, 16, 20, 21, 29, 30, 24, 38, 40, 32,
                                    56, 64, 5,  12, 15, 16, 25, 22, 34, 35, 29, 50, 55, 33, 66, 75, 44, 98, 125};
    static const Kind kinds[] = {['N'] = {0, 1, 0, 0},
                                 ['B'] = {1, 2, 0, 0},
                                 ['T'] = {2, 3, 0, SHAPE_TRIANGLE},
                                 ['Q'] = {2, 4, 0, SHAPE_QUADRILATERAL},
                                 ['E'] = {3, 4, 0, SHAPE_TETRAHEDRON},
                                 ['Y'] = {3, 5, 0, SHAPE_PYRAMID},
                                 ['P'] = {3, 6, 0, SHAPE_PRISM},
                                 ['H'] = {3, 8, 0, SHAPE_HEXAHEDRON}};
    if (type < 0 || type >= COUNT_OF(nodes) || !nodes[type])
        return FAIL(STATUS_INPUT, "it has elements of type %lld, which Ponente cannot use. Export the mesh again",
                    (long long)type);
    *kind = kinds[(int)families[type]];
    kind->nodes = nodes[type];
    return true;
}

typedef struct {
    int64_t first, count; /* the first element's number is also the sort key */
    int64_t type;
    const TreeNode *node;
} Section;

int64_t cgns_marker(const CgnsZone *zone, int64_t number)
{
    int64_t found = zone->marker_number
                        ? sorted_index(zone->marker_number, zone->mesh->marker_nodes.count - zone->first_marker, number)
                        : -1;
    return found < 0 ? -1 : zone->first_marker + found;
}

static bool add_polyhedron(CgnsZone *zone, const int64_t *faces, int count)
{
    TRY(lists_make_room(zone->scratch, zone->polyhedra, count));
    int64_t *items = lists_push(zone->polyhedra, count);
    for (int i = 0; i < count; i++) {
        int64_t marker = faces[i] == INT64_MIN ? -1 : cgns_marker(zone, llabs(faces[i]));
        if (marker < 0)
            return FAIL(STATUS_INPUT, "a polyhedron uses element %lld, which is not a face. Export the mesh again",
                        (long long)faces[i]);
        items[i] = faces[i] < 0 ? -1 - marker : 1 + marker;
    }
    return true;
}

static bool add_element(CgnsZone *zone, const Section *section, int64_t number, Kind kind, const int64_t *nodes)
{
    Mesh *mesh = zone->mesh;
    const bool is_cell = kind.dimension == mesh->facts.dimension;
    if (!is_cell && kind.dimension != mesh->facts.dimension - 1)
        return true;
    Lists *lists = is_cell ? &mesh->cell_nodes : &mesh->marker_nodes;
    if (is_cell) {
        mesh->cell_shape[lists->count] = (uint8_t)kind.shape;
    } else {
        zone->marker_number[lists->count - zone->first_marker] = number;
        (*zone->sections)[lists->count] = section->node->name;
        mesh->marker_patch[lists->count] = -1;
    }
    int64_t *items = lists_push(lists, kind.corners);
    for (int i = 0; i < kind.corners; i++) {
        if (nodes[i] < 1 || nodes[i] > zone->points)
            return FAIL(STATUS_INPUT, "element %lld uses node %lld, which is not in the file. Export the mesh again",
                        (long long)number, (long long)nodes[i]);
        items[i] = zone->first_point + nodes[i] - 1;
    }
    return true;
}

static bool make_room(CgnsZone *zone, int64_t count, int64_t size)
{
    Mesh *mesh = zone->mesh;
    RESIZE(&mesh->pool, mesh->cell_shape, mesh->cell_nodes.count + count);
    RESIZE(&mesh->pool, mesh->marker_patch, mesh->marker_nodes.count + count);
    RESIZE(zone->scratch, zone->marker_number, mesh->marker_nodes.count - zone->first_marker + count);
    RESIZE(zone->scratch, *zone->sections, mesh->marker_nodes.count + count);
    return lists_extend(&mesh->pool, &mesh->cell_nodes, count, size) &&
           lists_extend(&mesh->pool, &mesh->marker_nodes, count, size);
}

static bool incomplete(const Section *section)
{
    return FAIL(STATUS_INPUT, "the section \"%s\" does not hold the elements that it announces. Export the mesh again",
                section->node->name);
}

/* Since version 3.4 a table of offsets gives the length of each polygon or polyhedron. Before, each began with it. */
static bool read_section(CgnsZone *zone, const Section *section)
{
    const TreeNode *data = tree_child(section->node, "ElementConnectivity"),
                   *offsets = tree_child(section->node, "ElementStartOffset");
    const bool general = section->type == NGON || section->type == NFACE;
    Kind kind = {.dimension = 2, .shape = SHAPE_POLYGON};
    if (!data->integers || section->count > data->count || (offsets->integers && offsets->count <= section->count))
        return incomplete(section);
    TRY((general || section->type == MIXED || kind_of(section->type, &kind)) &&
        (section->type == NFACE || make_room(zone, section->count, data->count)));
    for (int64_t i = 0, at = 0; i < section->count; i++, at += kind.nodes) {
        if (section->type == MIXED)
            TRY((at < data->count || incomplete(section)) && kind_of(data->integers[at++], &kind));
        if (general) {
            int64_t end = offsets->integers  ? offsets->integers[i + 1]
                          : at < data->count ? larger(0, smaller(data->integers[at], data->count)) + at + 1
                                             : 0;
            at += !offsets->integers;
            kind.corners = kind.nodes = end < at || end - at > MAX_FACE_NODES ? 0 : (int)(end - at);
        }
        if (kind.nodes < (general ? 3 : 1) || at + kind.nodes > data->count)
            return incomplete(section);
        if (kind.nodes > kind.corners)
            mesh_note(zone->mesh, "the elements are of higher order; only their corners are used");
        TRY(section->type == NFACE ? add_polyhedron(zone, data->integers + at, kind.nodes)
                                   : add_element(zone, section, section->first + i, kind, data->integers + at));
    }
    return true;
}

/* Polygons may name their two cells in place of an NFACE_n section. Each points out of the first. */
static bool read_parents(CgnsZone *zone, const Section *sections, int count)
{
    SCOPED_POOL pool = {0};
    int64_t(*sides)[2] = NULL, total = 0, faces[MAX_FACE_NODES]; /* a cell, and its face */
    for (const Section *s = sections; s < sections + count; s++) {
        const TreeNode *parents = tree_child(s->node, "ParentElements");
        parents = parents->integers ? parents : tree_child(s->node, "ParentData");
        if (!parents->integers || parents->count < 2 * s->count)
            continue;
        RESIZE(&pool, sides, total + 2 * s->count);
        for (int64_t i = 0; i < 2 * s->count; i++)
            if (parents->integers[i] > 0)
                memcpy(sides[total++],
                       (int64_t[]){parents->integers[i], i < s->count ? s->first + i : -(s->first + i - s->count)},
                       sizeof *sides);
    }
    if (total)
        qsort(sides, (size_t)total, sizeof *sides, compare_int64);
    for (int64_t first = 0, end = 0; first < total; first = end) {
        for (; end < total && sides[end][0] == sides[first][0] && end - first < MAX_FACE_NODES; end++)
            faces[end - first] = sides[end][1];
        TRY(add_polyhedron(zone, faces, (int)(end - first)));
    }
    return true;
}

bool cgns_read_elements(CgnsZone *zone)
{
    const int64_t cells = zone->mesh->cell_nodes.count + zone->polyhedra->count;
    Section *sections = NULL;
    int count = 0;
    ALLOCATE(zone->scratch, sections, zone->node->child_count);
    FOR_LABELLED(node, zone->node, "Elements_t")
    {
        const TreeNode *range = tree_child(node, "ElementRange");
        Section *section = &sections[count++];
        section->node = node;
        if (!node->integers || !node->count || !range->integers || range->count < 2 || range->integers[0] < 0 ||
            range->integers[1] < range->integers[0] - 1 || range->integers[1] > INT64_MAX / 4)
            return incomplete(section);
        *section = (Section){range->integers[0], range->integers[1] - range->integers[0] + 1, *node->integers, node};
    }
    qsort(sections, (size_t)count, sizeof *sections, compare_int64);
    for (int polyhedra = 0; polyhedra < 2; polyhedra++)
        for (const Section *s = sections; s < sections + count; s++)
            TRY(!s->count || (s->type == NFACE) != polyhedra || read_section(zone, s));
    return zone->mesh->cell_nodes.count + zone->polyhedra->count > cells || read_parents(zone, sections, count);
}

/* Faces with the same nodes are found through a chain for the lowest of them. Both hold a face's number plus 1. */
typedef struct {
    Mesh *mesh;
    int64_t *last, *next;
    bool *turned;
    const char *const *sections;
} FaceFinder;

static int64_t lowest_of(const int64_t *nodes, int count)
{
    int64_t lowest = *nodes;
    for (int i = 1; i < count; i++)
        lowest = smaller(lowest, nodes[i]);
    return lowest;
}

/* The first face with these nodes, or -1. */
static int64_t find_face(const FaceFinder *f, const int64_t *nodes, int count)
{
    const Lists *faces = &f->mesh->face_nodes;
    for (int64_t face = f->last[lowest_of(nodes, count)] - 1; face >= 0; face = f->next[face] - 1) {
        int found = 0;
        for (int i = 0; i < count * count && count == list_length(faces, face); i++)
            found += nodes[i / count] == list_items(faces, face)[i % count];
        if (found == count)
            return face;
    }
    return -1;
}

static void chain_face(FaceFinder *f, int64_t face)
{
    int64_t *last =
        &f->last[lowest_of(list_items(&f->mesh->face_nodes, face), list_length(&f->mesh->face_nodes, face))];
    f->next[face] = *last;
    *last = face + 1;
}

static bool attach(FaceFinder *f, int64_t face, int64_t cell, bool inward)
{
    Mesh *mesh = f->mesh;
    if (mesh->face_neighbour[face] >= 0 || mesh->face_owner[face] == cell)
        return FAIL(STATUS_INPUT, "3 cells share the face at " VEC_FORMAT ". Remove the repeated or overlapping cells",
                    VEC_PARTS(face_middle(mesh, face)));
    f->turned[face] = mesh->face_owner[face] < 0 ? inward : f->turned[face];
    *(mesh->face_owner[face] < 0 ? &mesh->face_owner[face] : &mesh->face_neighbour[face]) = cell;
    return true;
}

/* A cell of a simple shape shares the faces that are listed, and brings the others. */
static bool attach_simple(FaceFinder *f, const Lists *cells, int64_t index, int64_t cell)
{
    Mesh *mesh = f->mesh;
    const int64_t *corners = list_items(cells, index);
    const ShapeTable *shape = &SHAPES[mesh->cell_shape[index]];
    for (int side = 0; side < shape->side_count; side++) {
        int64_t nodes[MAX_SIDE_NODES] = {0};
        const int count = shape->sides[side][0];
        for (int i = 0; i < count; i++)
            nodes[i] = corners[shape->sides[side][1 + i]];
        int64_t face = find_face(f, nodes, count);
        if (face < 0) {
            face = mesh->face_nodes.count;
            memcpy(lists_push(&mesh->face_nodes, count), nodes, (size_t)count * sizeof *nodes);
            chain_face(f, face);
        }
        const FaceGeometry geometry = face_geometry(mesh, face);
        TRY(attach(f, face, cell,
                   vec_dot(geometry.area,
                           vec_sub(geometry.centre, nodes_mean(mesh, corners, list_length(cells, index)))) < 0));
    }
    return true;
}

/* A marker that no cell has used may repeat a face that one has, only to name it. */
static bool name_faces(FaceFinder *f, int64_t markers, bool *unused)
{
    Mesh *mesh = f->mesh;
    for (int64_t face = 0; face < markers; face++) {
        if (!(unused[face] = mesh->face_owner[face] < 0))
            continue;
        int64_t used = find_face(f, list_items(&mesh->face_nodes, face), list_length(&mesh->face_nodes, face));
        if (used < 0 || mesh->face_owner[used] < 0)
            return FAIL(STATUS_INPUT, "the face at " VEC_FORMAT " touches no cell. Remove loose surfaces",
                        VEC_PARTS(face_middle(mesh, face)));
        if (used < markers && mesh->marker_patch[used] < 0)
            TRY((mesh->marker_patch[used] = mesh->marker_patch[face]) >= 0 ||
                mesh_patch(mesh, f->sections[face], &mesh->marker_patch[used]));
    }
    return true;
}

static bool finish_faces(FaceFinder *f, int64_t markers)
{
    SCOPED_POOL pool = {0};
    Mesh *mesh = f->mesh;
    bool *unused = NULL;
    int64_t kept = 0;
    ALLOCATE(&pool, unused, mesh->face_nodes.count);
    TRY(name_faces(f, markers, unused));
    for (int64_t face = 0; face < mesh->face_nodes.count; face++) {
        int32_t patch = face < markers ? mesh->marker_patch[face] : -1;
        int64_t neighbour = mesh->face_neighbour[face];
        if (unused[face])
            continue;
        if (f->turned[face])
            face_reverse(mesh, face);
        if (neighbour >= 0 && patch >= 0)
            TRY(mesh_add_inner_face(mesh, kept, patch));
        if (neighbour < 0 && patch < 0)
            TRY(mesh_patch_by_nodes(mesh, list_items(&mesh->face_nodes, face), list_length(&mesh->face_nodes, face),
                                    face < markers ? f->sections[face] : "unnamed", &patch));
        mesh->face_neighbour[kept++] = neighbour >= 0 ? neighbour : neighbour_for_patch(patch);
    }
    lists_drop(&mesh->face_nodes, unused, mesh->face_owner, sizeof *mesh->face_owner);
    return faces_orient(mesh, &kept, 1);
}

bool cgns_make_faces(Mesh *mesh, const Lists *polyhedra, const char *const *sections)
{
    SCOPED_POOL pool = {0};
    const Lists simple = mesh->cell_nodes;
    const int64_t markers = mesh->marker_nodes.count, most = markers + MAX_SIDES * simple.count;
    FaceFinder f = {.mesh = mesh, .sections = sections};
    if (mesh->facts.dimension != 3)
        return FAIL(STATUS_INPUT, "it has NFACE_n cells in 2-D. Export its cells as NGON_n");
    mesh->face_nodes = mesh->marker_nodes;
    mesh->marker_nodes = mesh->cell_nodes = (Lists){0};
    mesh->facts.cells = polyhedra->count + simple.count;
    TRY(lists_extend(&mesh->pool, &mesh->face_nodes, most - markers, MAX_SIDE_NODES * (most - markers)));
    ALLOCATE(&mesh->pool, mesh->face_owner, most);
    ALLOCATE(&mesh->pool, mesh->face_neighbour, most);
    ALLOCATE(&pool, f.turned, most);
    ALLOCATE(&pool, f.next, most);
    ALLOCATE(&pool, f.last, mesh->point_count);
    for (int64_t face = 0; face < most; face++)
        mesh->face_owner[face] = mesh->face_neighbour[face] = -1;
    for (int64_t cell = 0; cell < polyhedra->count; cell++)
        for (const int64_t *side = list_items(polyhedra, cell); side < list_items(polyhedra, cell + 1); side++)
            TRY(attach(&f, llabs(*side) - 1, cell, *side < 0));
    for (int used = 0; used < 2; used++) /* so that a search finds those in use first */
        for (int64_t face = 0; face < markers; face++)
            if ((mesh->face_owner[face] >= 0) == used)
                chain_face(&f, face);
    for (int64_t i = 0; i < simple.count; i++)
        TRY(attach_simple(&f, &simple, i, polyhedra->count + i));
    return finish_faces(&f, markers);
}
