/* Reads one unstructured zone through the CGNS library. */
#include "meshprep/readers/cgns_zone.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

bool zone_check_count(const Zone *zone, int64_t count, const char *things)
{
    return (count >= 0 && count <= zone->most) ||
           FAIL(STATUS_INPUT, "it announces %lld %s, more than a file of its size can hold. Copy or export it again",
                (long long)count, things);
}

int64_t zone_marker(const Zone *zone, int64_t number)
{
    return sorted_index(zone->marker_number, zone->mesh->marker_nodes.count, number);
}

static bool check_supported(const Zone *zone, int *physical_dimension)
{
    char name[CGNS_NAME];
    int bases = 0, zones = 0, dimension = 0, interfaces = 0, holes = 0;
    ZoneType_t type = ZoneTypeNull;
    CGNS(cg_nbases(zone->file, &bases));
    if (bases)
        CGNS(cg_nzones(zone->file, CGNS_BASE, &zones));
    if (zones == 0)
        return FAIL(STATUS_INPUT, "it has no zone. Export the mesh again");
    CGNS(cg_zone_type(zone->file, CGNS_BASE, CGNS_ZONE, &type));
    if (type != Unstructured)
        return FAIL(STATUS_INPUT, "structured CGNS is not supported. Export the mesh as one unstructured zone");
    if (zones > 1)
        return FAIL(STATUS_INPUT, "it has %d zones, and multi-zone CGNS is not supported. Merge them into one", zones);
    if (bases > 1)
        printf("note: the file has %d bases; the first is used\n", bases);
    CGNS(cg_nholes(zone->file, CGNS_BASE, CGNS_ZONE, &holes));
    CGNS(cg_nconns(zone->file, CGNS_BASE, CGNS_ZONE, &interfaces));
    for (int i = 1; i <= interfaces; i++) {
        float centre[3] = {0}, angle[3] = {0}, shift[3] = {0};
        if (cg_conn_periodic_read(zone->file, CGNS_BASE, CGNS_ZONE, i, centre, angle, shift) != CG_OK)
            holes++;
        else if (angle[0] != 0 || angle[1] != 0 || angle[2] != 0)
            return FAIL(STATUS_INPUT, "it has rotational periodicity, which is not supported. Mesh the whole circle");
    }
    if (holes)
        return FAIL(STATUS_INPUT,
                    "it has non-conformal or overset interfaces, which are not supported. Make one conformal mesh");
    CGNS(cg_base_read(zone->file, CGNS_BASE, name, &dimension, physical_dimension));
    zone->mesh->facts.dimension = dimension;
    return ((dimension == 2 || dimension == 3) && *physical_dimension >= dimension && *physical_dimension <= 3) ||
           FAIL(STATUS_INPUT, "its cells are %d-D. Give a 2-D or 3-D mesh", dimension);
}

static bool read_points(const Zone *zone, int physical_dimension)
{
    static const char *const axes[] = {"CoordinateX", "CoordinateY", "CoordinateZ"};
    SCOPED_POOL pool = {0};
    Mesh *mesh = zone->mesh;
    char name[CGNS_NAME];
    cgsize_t sizes[9] = {0}, first = 1;
    double *values = NULL;
    CGNS(cg_zone_read(zone->file, CGNS_BASE, CGNS_ZONE, name, sizes));
    TRY(zone_check_count(zone, mesh->point_count = sizes[0], "points"));
    ALLOCATE(&mesh->pool, mesh->points, mesh->point_count);
    ALLOCATE(&pool, values, mesh->point_count);
    for (int axis = 0; axis < physical_dimension; axis++) {
        CGNS(cg_coord_read(zone->file, CGNS_BASE, CGNS_ZONE, axes[axis], RealDouble, &first, sizes, values));
        for (int64_t i = 0; i < mesh->point_count; i++)
            *(axis == 0 ? &mesh->points[i].x : axis == 1 ? &mesh->points[i].y : &mesh->points[i].z) = values[i];
    }
    return true;
}

typedef struct {
    int dimension, corners, nodes;
    Shape shape;
} Kind;

/* Elements of every order list their corners first. */
static bool kind_of(ElementType_t type, Kind *kind)
{
    static const struct {
        const char *prefix;
        Kind kind;
    } kinds[] = {{"NODE", {.corners = 1}},
                 {"BAR_", {.dimension = 1, .corners = 2}},
                 {"TRI_", {2, 3, 0, SHAPE_TRIANGLE}},
                 {"QUAD_", {2, 4, 0, SHAPE_QUADRILATERAL}},
                 {"TETRA_", {3, 4, 0, SHAPE_TETRAHEDRON}},
                 {"PYRA_", {3, 5, 0, SHAPE_PYRAMID}},
                 {"PENTA_", {3, 6, 0, SHAPE_PRISM}},
                 {"HEXA_", {3, 8, 0, SHAPE_HEXAHEDRON}}};
    for (int i = 0; i < COUNT_OF(kinds); i++) {
        if (strncmp(cg_ElementTypeName(type), kinds[i].prefix, strlen(kinds[i].prefix)) == 0) {
            *kind = kinds[i].kind;
            CGNS(cg_npe(type, &kind->nodes));
            return true;
        }
    }
    return FAIL(STATUS_INPUT, "it has elements of type %d, which Ponente cannot use. Export the mesh again", (int)type);
}

typedef struct {
    int64_t first, count, size; /* the first element's number is also the sort key */
    int index;
    ElementType_t type;
} Section;

static bool add_element(Zone *zone, const Section *section, int64_t number, Kind kind, const cgsize_t *nodes)
{
    Mesh *mesh = zone->mesh;
    bool is_cell = kind.dimension == mesh->facts.dimension;
    if (!is_cell && kind.dimension != mesh->facts.dimension - 1)
        return true;
    Lists *lists = section->type == NFACE_n ? &zone->polyhedra : is_cell ? &mesh->cell_nodes : &mesh->marker_nodes;
    if (is_cell) {
        mesh->cell_shape[lists->count] = (uint8_t)kind.shape;
    } else {
        zone->marker_number[lists->count] = number;
        zone->marker_section[lists->count] = section->index;
    }
    int64_t *items = lists_push(lists, kind.corners);
    for (int i = 0; i < kind.corners; i++) {
        items[i] = section->type == NFACE_n ? nodes[i] : (int64_t)nodes[i] - 1;
        if (section->type != NFACE_n && (items[i] < 0 || items[i] >= mesh->point_count))
            return FAIL(STATUS_INPUT, "element %lld uses node %lld, which is not in the file. Export the mesh again",
                        (long long)number, (long long)nodes[i]);
    }
    return true;
}

static bool make_room(Zone *zone, const Section *section)
{
    Mesh *mesh = zone->mesh;
    RESIZE(&mesh->pool, mesh->cell_shape, mesh->cell_nodes.count + zone->polyhedra.count + section->count);
    RESIZE(&zone->scratch, zone->marker_number, mesh->marker_nodes.count + section->count);
    RESIZE(&zone->scratch, zone->marker_section, mesh->marker_nodes.count + section->count);
    if (section->type == NFACE_n)
        return lists_extend(&zone->scratch, &zone->polyhedra, section->count, section->size);
    return lists_extend(&mesh->pool, &mesh->cell_nodes, section->count, section->size) &&
           lists_extend(&mesh->pool, &mesh->marker_nodes, section->count, section->size);
}

static bool read_section(Zone *zone, const Section *section, bool *high_order)
{
    SCOPED_POOL pool = {0};
    cgsize_t *data = NULL, *offsets = NULL;
    bool general = section->type == NGON_n || section->type == NFACE_n;
    ALLOCATE(&pool, data, section->size + 1);
    ALLOCATE(&pool, offsets, section->count + 1);
    Kind kind = {.dimension = section->type == NFACE_n ? 3 : 2, .shape = SHAPE_POLYGON};
    if (general || section->type == MIXED) {
        CGNS(cg_poly_elements_read(zone->file, CGNS_BASE, CGNS_ZONE, section->index, data, offsets, NULL));
    } else {
        TRY(kind_of(section->type, &kind));
        CGNS(cg_elements_read(zone->file, CGNS_BASE, CGNS_ZONE, section->index, data, NULL));
    }
    TRY(make_room(zone, section));
    for (int64_t i = 0, at = 0; i < section->count; i++, at += kind.nodes) {
        if (section->type == MIXED)
            TRY(kind_of((ElementType_t)data[at++], &kind));
        if (general)
            kind.corners = kind.nodes = (int)smaller((int64_t)offsets[i + 1] - offsets[i], INT32_MAX);
        if (kind.nodes < (general ? 3 : 1) || at + kind.nodes > section->size)
            return FAIL(STATUS_INPUT,
                        "the section \"%s\" does not hold the elements that it announces. Export the mesh again",
                        zone->section_names[section->index]);
        *high_order |= kind.nodes > kind.corners;
        TRY(add_element(zone, section, section->first + i, kind, data + at));
    }
    return true;
}

static bool read_sections(Zone *zone)
{
    int count = 0;
    Section *sections = NULL;
    bool high_order = false;
    CGNS(cg_nsections(zone->file, CGNS_BASE, CGNS_ZONE, &count));
    ALLOCATE(&zone->scratch, sections, count);
    ALLOCATE(&zone->scratch, zone->section_names, count + 1);
    for (int index = 1; index <= count; index++) {
        cgsize_t first = 0, last = 0, size = 0;
        int sorted = 0, has_parents = 0;
        ElementType_t type = ElementTypeNull;
        CGNS(cg_section_read(zone->file, CGNS_BASE, CGNS_ZONE, index, zone->section_names[index], &type, &first, &last,
                             &sorted, &has_parents));
        TRY(zone_check_count(zone, (int64_t)last - first + 1, "elements"));
        CGNS(cg_ElementDataSize(zone->file, CGNS_BASE, CGNS_ZONE, index, &size));
        TRY(zone_check_count(zone, size, "element nodes"));
        sections[index - 1] = (Section){first, (int64_t)last - first + 1, size, index, type};
    }
    qsort(sections, (size_t)count, sizeof *sections, compare_int64);
    for (int i = 0; i < count; i++)
        TRY(sections[i].count == 0 || read_section(zone, &sections[i], &high_order));
    if (high_order)
        printf("note: the elements are of higher order; only their corners are used\n");
    return true;
}

/* A marker that no condition lists is named by the conditions on its nodes, or else by its section. */
static bool name_marker(const Zone *zone, const Lists *nodes, int64_t marker, int32_t *patch)
{
    Mesh *mesh = zone->mesh;
    *patch = mesh->marker_patch[marker];
    return *patch >= 0 || mesh_patch_by_nodes(mesh, list_items(nodes, marker), list_length(nodes, marker),
                                              zone->section_names[zone->marker_section[marker]], patch);
}

static bool attach_face(Zone *zone, int64_t cell, int64_t signed_number, bool *turned)
{
    Mesh *mesh = zone->mesh;
    int64_t face = zone_marker(zone, llabs(signed_number));
    if (face < 0)
        return FAIL(STATUS_INPUT, "a polyhedron uses element %lld, which is not a face. Export the mesh again",
                    llabs(signed_number));
    if (mesh->face_neighbour[face] >= 0)
        return FAIL(
            STATUS_INPUT, "3 cells share the face at " VEC_FORMAT ". Remove the repeated or overlapping cells",
            VEC_PARTS(nodes_mean(mesh, list_items(&mesh->marker_nodes, face), list_length(&mesh->marker_nodes, face))));
    if (mesh->face_owner[face] < 0)
        turned[face] = signed_number < 0;
    *(mesh->face_owner[face] < 0 ? &mesh->face_owner[face] : &mesh->face_neighbour[face]) = cell;
    return true;
}

/* With polyhedra, every face is an element, and so is among the markers. */
static bool faces_from_polyhedra(Zone *zone)
{
    Mesh *mesh = zone->mesh;
    Lists *faces = &mesh->marker_nodes;
    bool *turned = NULL;
    if (mesh->cell_nodes.count || mesh->facts.dimension != 3)
        return FAIL(STATUS_INPUT, "it mixes NFACE_n cells with others. Export all its cells as polyhedra, or none");
    ALLOCATE(&zone->scratch, turned, faces->count);
    ALLOCATE(&mesh->pool, mesh->face_owner, faces->count);
    ALLOCATE(&mesh->pool, mesh->face_neighbour, faces->count);
    for (int64_t face = 0; face < faces->count; face++)
        mesh->face_owner[face] = mesh->face_neighbour[face] = -1;
    mesh->facts.cells = zone->polyhedra.count;
    for (int64_t cell = 0; cell < mesh->facts.cells; cell++)
        for (int i = 0; i < list_length(&zone->polyhedra, cell); i++)
            TRY(attach_face(zone, cell, list_items(&zone->polyhedra, cell)[i], turned));
    for (int64_t face = 0; face < faces->count; face++) {
        int64_t *nodes = list_items(faces, face);
        int32_t patch = 0;
        int count = list_length(faces, face);
        if (mesh->face_owner[face] < 0)
            return FAIL(STATUS_INPUT, "the face at " VEC_FORMAT " touches no cell. Remove loose surfaces",
                        VEC_PARTS(nodes_mean(mesh, nodes, count)));
        for (int i = 0; turned[face] && i < count / 2; i++) {
            int64_t node = nodes[i];
            nodes[i] = nodes[count - 1 - i];
            nodes[count - 1 - i] = node;
        }
        if (mesh->face_neighbour[face] < 0) {
            TRY(name_marker(zone, faces, face, &patch));
            mesh->face_neighbour[face] = neighbour_for_patch(patch);
        }
    }
    mesh->face_nodes = *faces;
    *faces = (Lists){0};
    return true;
}

static bool read_zone(Zone *zone)
{
    Mesh *mesh = zone->mesh;
    int physical_dimension = 0;
    TRY(check_supported(zone, &physical_dimension) && read_points(zone, physical_dimension) && read_sections(zone));
    ALLOCATE(&mesh->pool, mesh->marker_patch, mesh->marker_nodes.count);
    for (int64_t marker = 0; marker < mesh->marker_nodes.count; marker++)
        mesh->marker_patch[marker] = -1;
    TRY(cgns_read_conditions(zone));
    if (zone->polyhedra.count)
        return faces_from_polyhedra(zone);
    if (!mesh->cell_nodes.count)
        return FAIL(STATUS_INPUT, "it holds no cells. Export the volume mesh; polyhedra need an NFACE_n section");
    for (int64_t marker = 0; marker < mesh->marker_nodes.count; marker++)
        TRY(name_marker(zone, &mesh->marker_nodes, marker, &mesh->marker_patch[marker]));
    return true;
}

bool read_cgns(Mesh *mesh, const MeshSettings *settings)
{
    enum { BEST_COMPRESSION = 16 }; /* numbers to a byte */
    struct stat status = {0};
    Zone zone = {.mesh = mesh, .most = stat(settings->source, &status) == 0 ? BEST_COMPRESSION * status.st_size : 0};
    CGNS(cg_open(settings->source, CG_MODE_READ, &zone.file));
    bool read = read_zone(&zone);
    pool_free(&zone.scratch);
    TRY(read);
    CGNS(cg_close(zone.file));
    return true;
}
