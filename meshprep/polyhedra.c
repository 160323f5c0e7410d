/* Finds the cells of a mesh that is given as faces: checks that each is closed, and gives it its nodes and shape. */
#include "meshprep/mesh.h"

/* A face as one of its cells sees it: 2 * face, plus 1 from the neighbour. */
static inline int side_length(const Mesh *mesh, int64_t side)
{
    return list_length(&mesh->face_nodes, side / 2);
}

/* The nodes wind outwards. */
static inline int64_t side_node(const Mesh *mesh, int64_t side, int i)
{
    int count = side_length(mesh, side);
    return list_items(&mesh->face_nodes, side / 2)[side % 2 ? count - 1 - i : i];
}

bool mesh_list_sides(Pool *pool, const Mesh *mesh, Lists *sides)
{
    TRY(lists_begin_count(pool, sides, mesh->facts.cells));
    for (int64_t face = 0; face < mesh->face_nodes.count; face++) {
        lists_count(sides, mesh->face_owner[face]);
        if (mesh->face_neighbour[face] >= 0)
            lists_count(sides, mesh->face_neighbour[face]);
    }
    TRY(lists_begin_fill(pool, sides));
    for (int64_t face = 0; face < mesh->face_nodes.count; face++) {
        lists_fill(sides, mesh->face_owner[face], 2 * face);
        if (mesh->face_neighbour[face] >= 0)
            lists_fill(sides, mesh->face_neighbour[face], 2 * face + 1);
    }
    return true;
}

typedef struct {
    int64_t from, to;
} Edge;

/* A cell's edges, each once from either side. */
typedef struct {
    Edge *edges;
    int count;
} Wireframe;

static void trace_edges(const Mesh *mesh, const int64_t *sides, int side_count, Wireframe *wire)
{
    Edge *edge = wire->edges;
    for (int s = 0; s < side_count; s++) {
        int length = side_length(mesh, sides[s]), step = sides[s] % 2 ? -1 : 1;
        const int64_t *nodes = list_items(&mesh->face_nodes, sides[s] / 2) + (step < 0 ? length - 1 : 0);
        int64_t previous = nodes[step * (length - 1)];
        for (int i = 0; i < length; i++) {
            *edge = (Edge){previous, nodes[step * i]};
            previous = edge++->to;
        }
    }
    wire->count = (int)(edge - wire->edges);
}

/* By area and not by matching edges, since a hanging node may be in only one of the faces that pass it. */
static bool check_closed(const Mesh *mesh, const Wireframe *wire, const int64_t *sides, int side_count)
{
    Vec origin = mesh->points[wire->edges[0].from], total = {0, 0, 0};
    double size = 0;
    const Edge *edge = wire->edges;
    for (int s = 0; s < side_count; s++) {
        /* Twice the area, from the diagonals of a fan of quadrilaterals, of which the last may be a triangle. */
        Vec area = {0, 0, 0}, hub = mesh->points[edge->from];
        int length = side_length(mesh, sides[s]);
        for (int i = 1; i < length - 1; i += 2)
            area = vec_add(area, vec_cross(vec_sub(mesh->points[edge[i].to], hub),
                                           vec_sub(mesh->points[edge[i + 1].to], mesh->points[edge[i].from])));
        edge += length;
        total = vec_add(total, area);
        size += fabs(area.x) + fabs(area.y) + fabs(area.z);
    }
    return (side_count >= 4 && vec_norm(total) <= 1e-6 * size) ||
           FAIL(STATUS_INPUT,
                "the cell with a corner at " VEC_FORMAT
                " is open: one of its %d faces is turned the wrong way, or one is "
                "missing. Check the mesh with the program that made it",
                VEC_PARTS(origin), side_count);
}

static bool is_among(int64_t node, const int64_t *nodes, int count)
{
    for (int i = 0; i < count; i++)
        if (nodes[i] == node)
            return true;
    return false;
}

static int distinct_nodes(const Wireframe *wire, int64_t *nodes)
{
    int count = 0;
    for (const Edge *edge = wire->edges, *end = edge + wire->count; edge < end; edge++)
        if (!is_among(edge->from, nodes, count))
            nodes[count++] = edge->from;
    return count;
}

/* A simple shape is a base, and at the far end of the edges that leave it an apex or a second base. */
static const struct {
    Shape shape;
    int triangles, quadrilaterals, corners, base;
} SIMPLE[] = {{SHAPE_TETRAHEDRON, 4, 0, 4, 3},
              {SHAPE_PYRAMID, 4, 1, 5, 4},
              {SHAPE_PRISM, 2, 3, 6, 3},
              {SHAPE_HEXAHEDRON, 0, 6, 8, 4}};

static bool order_corners(const Mesh *mesh, const Wireframe *wire, int64_t base_side, int corners, int64_t *ordered)
{
    int base = side_length(mesh, base_side), count = base;
    for (int i = 0; i < base; i++)
        ordered[i] = side_node(mesh, base_side, base - 1 - i);
    for (int i = 0; i < corners - base; i++)
        for (const Edge *edge = wire->edges; edge < wire->edges + wire->count && count == base + i; edge++)
            if (edge->from == ordered[i] && !is_among(edge->to, ordered, count))
                ordered[count++] = edge->to;
    return count == corners;
}

static Shape recognise(const Mesh *mesh, const Wireframe *wire, const int64_t *sides, int side_count, int64_t *nodes,
                       int node_count)
{
    int with[5] = {0};
    for (int s = 0; s < side_count; s++)
        with[side_length(mesh, sides[s]) <= 4 ? side_length(mesh, sides[s]) : 0]++;
    for (int i = 0; i < COUNT_OF(SIMPLE); i++) {
        if (with[0] || with[3] != SIMPLE[i].triangles || with[4] != SIMPLE[i].quadrilaterals ||
            node_count != SIMPLE[i].corners)
            continue;
        int64_t ordered[8];
        while (side_length(mesh, *sides) != SIMPLE[i].base)
            sides++;
        if (!order_corners(mesh, wire, *sides, node_count, ordered))
            break;
        for (int corner = 0; corner < node_count; corner++)
            nodes[corner] = ordered[corner];
        return SIMPLE[i].shape;
    }
    return SHAPE_POLYHEDRON;
}

static bool check_sizes(const Mesh *mesh, const Lists *sides)
{
    for (int64_t face = 0; face < mesh->face_nodes.count; face++)
        if (list_length(&mesh->face_nodes, face) < 3 || list_length(&mesh->face_nodes, face) > MAX_FACE_NODES)
            return FAIL(STATUS_INPUT, "face %lld has %d points, and must have from 3 to %d. Mesh that region again",
                        (long long)face, list_length(&mesh->face_nodes, face), MAX_FACE_NODES);
    for (int64_t cell = 0; cell < sides->count; cell++) {
        if (list_length(sides, cell) == 0)
            return FAIL(STATUS_INPUT, "cell %lld has no faces. Export the mesh again", (long long)cell);
        if (list_length(sides, cell) > MAX_CELL_FACES)
            return FAIL(STATUS_INPUT,
                        "the cell with a corner at " VEC_FORMAT " has %d faces, and the limit is %d. Split it",
                        VEC_PARTS(mesh->points[side_node(mesh, *list_items(sides, cell), 0)]), list_length(sides, cell),
                        MAX_CELL_FACES);
    }
    return true;
}

bool faces_orient(Mesh *mesh, const int64_t *group_ends, int64_t groups)
{
    SCOPED_POOL scratch = {0};
    Vec *sums = NULL;
    int *counts = NULL;
    ALLOCATE(&scratch, sums, mesh->facts.cells);
    ALLOCATE(&scratch, counts, mesh->facts.cells);
    for (int64_t side = 0; side < 2 * mesh->face_nodes.count; side++) {
        int64_t cell = side % 2 ? mesh->face_neighbour[side / 2] : mesh->face_owner[side / 2];
        if (cell >= 0) {
            sums[cell] = vec_add(sums[cell], face_middle(mesh, side / 2));
            counts[cell]++;
        }
    }
    for (int64_t group = 0, first = 0; group < groups; first = group_ends[group++]) {
        int64_t votes = 0;
        for (int64_t face = first; face < group_ends[group]; face++) {
            const FaceGeometry geometry = face_geometry(mesh, face);
            const int64_t cell = mesh->face_owner[face];
            votes += vec_dot(geometry.area, vec_sub(geometry.centre, vec_scale(1.0 / counts[cell], sums[cell]))) < 0
                         ? -1
                         : 1;
        }
        for (int64_t face = first; face < group_ends[group] && votes < 0; face++)
            face_reverse(mesh, face);
    }
    return true;
}

/* Leaves the nodes of the cells from `first` to `end` one after another. A face that is listed twice leaves each of
 * its cells open, so that fault is caught here too. */
static bool shape_cells(Mesh *mesh, const Lists *sides, int64_t first, int64_t end, Lists *nodes)
{
    SCOPED_POOL scratch = {0};
    Wireframe wire = {0};
    RESIZE(&scratch, wire.edges, (int64_t)MAX_CELL_FACES * MAX_FACE_NODES);
    for (int64_t cell = first; cell < end; cell++) {
        const int64_t *own = list_items(sides, cell);
        const int count = list_length(sides, cell);
        trace_edges(mesh, own, count, &wire);
        TRY(check_closed(mesh, &wire, own, count));
        const int node_count = distinct_nodes(&wire, list_items(nodes, nodes->count));
        mesh->cell_shape[cell] = (uint8_t)recognise(mesh, &wire, own, count, lists_push(nodes, node_count), node_count);
    }
    return true;
}

static bool make_room(Pool *pool, const Mesh *mesh, const Lists *sides, int64_t first, int64_t end, Lists *nodes)
{
    int64_t edges = 0;
    for (int64_t side = sides->start[first]; side < sides->start[end]; side++)
        edges += side_length(mesh, sides->items[side]);
    return lists_extend(pool, nodes, end - first, edges);
}

static void keep_cells(Mesh *mesh, const Lists *sides, int64_t first, const Lists *nodes)
{
    for (int64_t i = 0; i < nodes->count; i++) {
        const int faces = mesh->cell_shape[first + i] == SHAPE_POLYHEDRON ? list_length(sides, first + i) : 0;
        memcpy(lists_push(&mesh->cell_nodes, list_length(nodes, i)), list_items(nodes, i),
               (size_t)list_length(nodes, i) * sizeof(int64_t));
        memcpy(lists_push(&mesh->polyhedron_faces, faces), list_items(sides, first + i),
               (size_t)faces * sizeof(int64_t));
    }
}

bool topology_from_faces(Mesh *mesh)
{
    enum { STRETCH = 4096 };
    SCOPED_POOL scratch = {0};
    Lists sides = {0};
    Error failure = {0};
    const int64_t cells = mesh->facts.cells;
    TRY(mesh_list_sides(&scratch, mesh, &sides) && check_sizes(mesh, &sides));
    ALLOCATE(&mesh->pool, mesh->cell_shape, cells);
    /* Room for the worst case: pages that are never touched cost nothing. */
    TRY(lists_extend(&mesh->pool, &mesh->cell_nodes, cells, 2 * mesh->face_nodes.start[mesh->face_nodes.count]) &&
        lists_extend(&mesh->pool, &mesh->polyhedron_faces, cells, sides.start[cells]));
#pragma omp parallel for ordered schedule(dynamic)
    for (int64_t first = 0; first < cells; first += STRETCH) {
        Pool pool = {0};
        Lists nodes = {0};
        const int64_t end = smaller(first + STRETCH, cells);
        const bool shaped =
            make_room(&pool, mesh, &sides, first, end, &nodes) && shape_cells(mesh, &sides, first, end, &nodes);
#pragma omp ordered
        if (shaped && !failure.status)
            keep_cells(mesh, &sides, first, &nodes);
        else if (!failure.status)
            failure = *last_error();
        pool_free(&pool);
    }
    if (failure.status)
        *last_error() = failure;
    return !failure.status;
}
