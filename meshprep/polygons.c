/* Finds the cells of a 2-D mesh that is given as edges, each with its owner on the left. */
#include "meshprep/mesh.h"

/* Each edge, seen from one of its cells, starts where the one before it ends. */
static bool chain_edges(const Mesh *mesh, const int64_t *sides, int count, int64_t *nodes)
{
    const int64_t *edges = mesh->face_nodes.items;
    int64_t next = edges[*sides];
    for (int i = 0; i < count; i++) {
        int found = 0;
        while (found < count && edges[sides[found]] != next)
            found++;
        if (found == count || (i && next == *nodes))
            return false;
        nodes[i] = next;
        next = edges[sides[found] ^ 1];
    }
    return next == *nodes && count >= 3;
}

bool topology_from_edges(Mesh *mesh)
{
    SCOPED_POOL scratch = {0};
    Lists sides = {0};
    for (int64_t face = 0; face < mesh->face_nodes.count; face++)
        if (list_length(&mesh->face_nodes, face) != 2)
            return FAIL(STATUS_INPUT, "face %lld has %d points, and in 2-D must have two. Export the mesh again",
                        (long long)face, list_length(&mesh->face_nodes, face));
    TRY(mesh_list_sides(&scratch, mesh, &sides) &&
        lists_extend(&mesh->pool, &mesh->cell_nodes, mesh->facts.cells, sides.start[mesh->facts.cells]));
    ALLOCATE(&mesh->pool, mesh->cell_shape, mesh->facts.cells);
    for (int64_t cell = 0; cell < mesh->facts.cells; cell++) {
        const int count = list_length(&sides, cell);
        if (!count)
            return FAIL(STATUS_INPUT, "cell %lld has no faces. Export the mesh again", (long long)cell);
        if (count > MAX_CELL_FACES ||
            !chain_edges(mesh, list_items(&sides, cell), count, lists_push(&mesh->cell_nodes, count)))
            return FAIL(STATUS_INPUT,
                        "the cell with a corner at " VEC_FORMAT
                        " is not one closed polygon of at most %d sides. Check the mesh with the program that made it",
                        VEC_PARTS(mesh->points[mesh->face_nodes.items[*list_items(&sides, cell)]]), MAX_CELL_FACES);
        mesh->cell_shape[cell] = count == 3 ? SHAPE_TRIANGLE : count == 4 ? SHAPE_QUADRILATERAL : SHAPE_POLYGON;
    }
    return true;
}
