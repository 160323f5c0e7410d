/* Adds the zones of a CGNS file to one mesh. They are joined later, where their faces coincide. */
#include "meshprep/readers/cgns_tree.h"

const TreeNode *tree_child(const TreeNode *parent, const char *wanted)
{
    static const TreeNode none = {.name = ""};
    for (int i = 0; i < parent->child_count; i++)
        if (strcmp(parent->children[i].name, wanted) == 0 || strcmp(parent->children[i].label, wanted) == 0)
            return &parent->children[i];
    return &none;
}

static bool read_points(CgnsZone *zone, int64_t physical_dimension)
{
    static const char *const axes[] = {"CoordinateX", "CoordinateY", "CoordinateZ"};
    const TreeNode *grid = tree_child(zone->node, "GridCoordinates");
    const double *values[3] = {NULL, NULL, NULL};
    const int axis_count = physical_dimension == 3 ? 3 : 2;
    Mesh *mesh = zone->mesh;
    for (int axis = 0; axis < axis_count; axis++) {
        const TreeNode *array = tree_child(grid, axes[axis]);
        if (!array->reals || array->count != zone->points)
            return FAIL(STATUS_INPUT,
                        "it has %lld values of %s for its %lld points. Export it again, in Cartesian coordinates and "
                        "without rind planes",
                        (long long)array->count, axes[axis], (long long)zone->points);
        values[axis] = array->reals;
    }
    RESIZE(&mesh->pool, mesh->points, mesh->point_count + zone->points);
    for (int64_t i = 0; i < zone->points; i++)
        mesh->points[mesh->point_count++] = (Vec){values[0][i], values[1][i], values[2] ? values[2][i] : 0};
    return true;
}

static bool add_block(CgnsZone *zone)
{
    Mesh *mesh = zone->mesh;
    const int64_t *n = zone->sizes, layer = n[0] * n[1], cells = (n[0] - 1) * (n[1] - 1) * larger(1, n[2] - 1);
    const int64_t steps[] = {0, 1, n[0] + 1, n[0], layer, layer + 1, layer + n[0] + 1, layer + n[0]};
    const int corners = 1 << mesh->facts.dimension;
    TRY(lists_extend(&mesh->pool, &mesh->cell_nodes, cells, cells * corners));
    RESIZE(&mesh->pool, mesh->cell_shape, mesh->cell_nodes.count + cells);
    for (int64_t cell = 0; cell < cells; cell++) {
        int64_t row = cell / (n[0] - 1),
                first = zone->first_point + cell % (n[0] - 1) + row % (n[1] - 1) * n[0] + row / (n[1] - 1) * layer;
        mesh->cell_shape[mesh->cell_nodes.count] = corners == 4 ? SHAPE_QUADRILATERAL : SHAPE_HEXAHEDRON;
        int64_t *nodes = lists_push(&mesh->cell_nodes, corners);
        for (int i = 0; i < corners; i++)
            nodes[i] = first + steps[i];
    }
    return true;
}

static bool read_zone(CgnsZone *zone, int64_t physical_dimension)
{
    const TreeNode *node = zone->node;
    const bool structured = text_is(tree_child(node, "ZoneType_t"), "Structured");
    const int directions = structured ? zone->mesh->facts.dimension : 1;
    double points = 1;
    for (int i = 0; i < directions; i++) {
        if (!node->integers || node->count < directions || node->integers[i] < 2 ||
            (points *= (double)node->integers[i]) > 1e15)
            return FAIL(STATUS_INPUT, "its size is missing or impossible. Export the mesh again");
        zone->sizes[i] = structured ? node->integers[i] : 0;
    }
    zone->sizes[2] = structured ? larger(1, zone->sizes[2]) : 0;
    zone->points = (int64_t)points;
    return read_points(zone, physical_dimension) && (structured ? add_block(zone) : cgns_read_elements(zone)) &&
           cgns_read_conditions(zone);
}

bool parse_cgns(Mesh *mesh, const TreeNode *root)
{
    SCOPED_POOL scratch = {0};
    Lists polyhedra = {0};
    const char **sections = NULL;
    const TreeNode *base = tree_child(root, "CGNSBase_t");
    FOR_LABELLED(other, root, "CGNSBase_t")
    if (other != base)
        mesh_note(mesh, "the file has several bases; the first is used");
    if (!*tree_child(base, "Zone_t")->label || !base->integers || base->count < 2)
        return FAIL(STATUS_INPUT, "it has no zone. Export the mesh again");
    const int64_t dimension = base->integers[0], physical_dimension = base->integers[1];
    if (dimension < 2 || physical_dimension < dimension || physical_dimension > 3)
        return FAIL(STATUS_INPUT, "its cells are %lld-D. Give a 2-D or 3-D mesh", (long long)dimension);
    mesh->facts.dimension = (int32_t)dimension;
    FOR_LABELLED(node, base, "Zone_t")
    {
        CgnsZone zone = {.mesh = mesh,
                         .scratch = &scratch,
                         .base = base,
                         .node = node,
                         .first_point = mesh->point_count,
                         .first_marker = mesh->marker_nodes.count,
                         .sections = &sections,
                         .polyhedra = &polyhedra};
        TRY(read_zone(&zone, physical_dimension) || FAIL_WITHIN("zone \"%s\"", node->name));
    }
    if (polyhedra.count)
        return cgns_make_faces(mesh, &polyhedra, sections);
    /* A marker that no condition lists is named by the conditions on its nodes, or else by its section. */
    for (int64_t marker = 0; sections && marker < mesh->marker_nodes.count; marker++)
        TRY(mesh->marker_patch[marker] >= 0 ||
            mesh_patch_by_nodes(mesh, list_items(&mesh->marker_nodes, marker), list_length(&mesh->marker_nodes, marker),
                                sections[marker], &mesh->marker_patch[marker]));
    return mesh->cell_nodes.count ||
           FAIL(STATUS_INPUT,
                "it holds no cells. Export the volume mesh; polyhedra need an NFACE_n section, or ParentElements");
}
