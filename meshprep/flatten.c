/* OpenFOAM holds a 2-D mesh as one layer of cells between "empty" boundaries. The low side's faces become the cells. */
#include "meshprep/mesh.h"

/* 1 or -1 for an empty face that looks along `axis` or against it; else 0. */
static int facing(const Mesh *mesh, int64_t face, int axis)
{
    int32_t patch = patch_of_neighbour(mesh->face_neighbour[face]);
    if (patch < 0 || mesh->patches[patch].role != ROLE_EMPTY)
        return 0;
    Vec area = polygon_geometry(mesh, list_items(&mesh->face_nodes, face), list_length(&mesh->face_nodes, face)).area;
    double along = vec_part(area, axis) / vec_norm(area);
    return along > 1 - 1e-6 ? 1 : along < -1 + 1e-6 ? -1 : 0;
}

/* An axis that every cell has an empty face across, on both sides; or -1. A 1-D mesh has two, and z is preferred. */
static int find_flat_axis(const Mesh *mesh)
{
    int64_t empty_patches = 0;
    for (int32_t patch = 0; patch < mesh->patch_count; patch++)
        empty_patches += mesh->patches[patch].role == ROLE_EMPTY;
    for (int axis = 2; axis >= 0 && empty_patches; axis--) {
        int64_t sides[3] = {0};
        for (int64_t face = 0; face < mesh->face_nodes.count; face++)
            sides[1 + facing(mesh, face, axis)]++;
        if (sides[0] == mesh->facts.cells && sides[2] == mesh->facts.cells)
            return axis;
    }
    return -1;
}

static bool not_a_layer(const Mesh *mesh, int64_t face)
{
    return FAIL(STATUS_INPUT,
                "the face at " VEC_FORMAT " does not fit one flat layer of cells between the empty patches. "
                "Extrude a 2-D mesh along an axis, or give those patches the type symmetry",
                VEC_PARTS(nodes_mean(mesh, list_items(&mesh->face_nodes, face), list_length(&mesh->face_nodes, face))));
}

/* Makes each cell the polygon of its low face, turned to look along the axis. */
static bool take_polygons(Mesh *mesh, int axis)
{
    SCOPED_POOL scratch = {0};
    int64_t *low_face = NULL, corners = 0;
    ALLOCATE(&scratch, low_face, mesh->facts.cells);
    for (int64_t face = 0; face < mesh->face_nodes.count; face++) {
        if (facing(mesh, face, axis) >= 0)
            continue;
        TRY(!low_face[mesh->face_owner[face]] || not_a_layer(mesh, face));
        low_face[mesh->face_owner[face]] = face + 1;
        corners += list_length(&mesh->face_nodes, face);
    }
    lists_release(&mesh->pool, &mesh->cell_nodes);
    lists_release(&mesh->pool, &mesh->polyhedron_faces);
    TRY(lists_extend(&mesh->pool, &mesh->cell_nodes, mesh->facts.cells, corners));
    for (int64_t cell = 0; cell < mesh->facts.cells; cell++) {
        int count = list_length(&mesh->face_nodes, low_face[cell] - 1);
        int64_t *nodes = lists_push(&mesh->cell_nodes, count);
        for (int i = 0; i < count; i++)
            nodes[i] = list_items(&mesh->face_nodes, low_face[cell] - 1)[count - 1 - i];
        mesh->cell_shape[cell] = count == 3 ? SHAPE_TRIANGLE : count == 4 ? SHAPE_QUADRILATERAL : SHAPE_POLYGON;
    }
    return true;
}

/* Keeps the low edge of each face that crosses the layer. The face's own winding is the one that an edge needs. */
static bool take_edges(Mesh *mesh, int axis, double middle)
{
    Lists edges = {0};
    TRY(lists_extend(&mesh->pool, &edges, mesh->face_nodes.count, 2 * mesh->face_nodes.count));
    for (int64_t face = 0; face < mesh->face_nodes.count; face++) {
        if (facing(mesh, face, axis))
            continue;
        const int64_t *nodes = list_items(&mesh->face_nodes, face);
        int count = list_length(&mesh->face_nodes, face), found = 0;
        mesh->face_owner[edges.count] = mesh->face_owner[face];
        mesh->face_neighbour[edges.count] = mesh->face_neighbour[face];
        int64_t *edge = lists_push(&edges, 2);
        for (int i = 0; i < count; i++) {
            int64_t from = nodes[i], to = nodes[(i + 1) % count];
            if (vec_part(mesh->points[from], axis) < middle && vec_part(mesh->points[to], axis) < middle) {
                edge[0] = from;
                edge[1] = to;
                found++;
            }
        }
        TRY(found == 1 || not_a_layer(mesh, face));
    }
    lists_release(&mesh->pool, &mesh->face_nodes);
    mesh->face_nodes = edges;
    return true;
}

static Vec moved_to(Vec point, int axis, double level)
{
    return (Vec){axis == 0 ? level : point.x, axis == 1 ? level : point.y, axis == 2 ? level : point.z};
}

bool mesh_flatten(Mesh *mesh)
{
    int axis = find_flat_axis(mesh);
    if (axis < 0)
        return true;
    MeshFacts *facts = &mesh->facts;
    double middle = 0.5 * (vec_part(facts->bounds.low, axis) + vec_part(facts->bounds.high, axis));
    TRY(take_polygons(mesh, axis) && take_edges(mesh, axis, middle));
    for (int64_t point = 0; point < mesh->point_count; point++)
        mesh->points[point] = moved_to(mesh->points[point], axis, middle);
    facts->source_depth = vec_part(box_size(facts->bounds), axis);
    facts->bounds = (Box){moved_to(facts->bounds.low, axis, middle), moved_to(facts->bounds.high, axis, middle)};
    facts->dimension = 2;
    facts->flat_axis = axis;
    return true;
}
