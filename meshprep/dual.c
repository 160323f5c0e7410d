/* The median dual: a cell about each point, with a face for each edge. Plain means across such faces differentiate a
 * linear field exactly, which between the centroids of triangles and tetrahedra they do not. */
#include "meshprep/mesh.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const Mesh *primal;
    Mesh dual;         /* its first points are the primal cells' centres, then the faces', then the primal points */
    int64_t *cell_of;  /* the dual cell of each corner, which is an item of cell_nodes */
    int64_t *point_of; /* each dual cell's primal point */
    Vec *moment;       /* of each dual cell about that point */
    Vec *skin;         /* the sum of its boundary's area vectors */
    double *skin_size;
    int64_t *middles; /* of the edges of boundary faces, by item of face_nodes */
} Builder;

static int64_t corner_of(const Mesh *mesh, int64_t cell, int64_t point)
{
    int64_t corner = mesh->cell_nodes.start[cell];
    while (corner + 1 < mesh->cell_nodes.start[cell + 1] && mesh->cell_nodes.items[corner] != point)
        corner++;
    return corner;
}

static int64_t dual_cell(const Builder *b, int64_t cell, int64_t point)
{
    return b->cell_of[corner_of(b->primal, cell, point)];
}

/* Corners join across faces, so a point on a thin wall gets a cell for each side. */
static bool number_cells(Pool *pool, Builder *b)
{
    SCOPED_POOL scratch = {0};
    const Mesh *mesh = b->primal;
    const int64_t corners = mesh->cell_nodes.start[mesh->facts.cells];
    int64_t *sets = NULL, cells = 0;
    TRY(points_begin_merging(&scratch, &(Mesh){.point_count = corners}, &sets));
    ALLOCATE(pool, b->cell_of, corners);
    ALLOCATE(pool, b->point_of, corners);
    for (int64_t face = 0; face < mesh->face_nodes.count; face++)
        for (const int64_t *n = list_items(&mesh->face_nodes, face);
             n < list_items(&mesh->face_nodes, face + 1) && mesh->face_neighbour[face] >= 0; n++)
            points_merge(sets, corner_of(mesh, mesh->face_owner[face], *n),
                         corner_of(mesh, mesh->face_neighbour[face], *n));
    for (int64_t cell = 0; cell < mesh->facts.cells; cell++) {
        for (int64_t corner = mesh->cell_nodes.start[cell]; corner < mesh->cell_nodes.start[cell + 1]; corner++) {
            int64_t set = points_set_of(sets, corner_of(mesh, cell, mesh->cell_nodes.items[corner]));
            if (set == corner)
                b->point_of[cells] = mesh->cell_nodes.items[corner];
            b->cell_of[corner] = set == corner ? cells++ : b->cell_of[set];
        }
    }
    b->dual.facts.cells = cells;
    return true;
}

static int64_t face_point(const Builder *b, int64_t face)
{
    return b->primal->facts.cells + face;
}

static int64_t primal_point(const Builder *b, int64_t point)
{
    return b->primal->facts.cells + b->primal->face_nodes.count + point;
}

/* Adds the cone from a dual cell's point to a flat piece of its surface. */
static void add_cone(Builder *b, int64_t cell, Vec area, Vec centre)
{
    const double dimension = b->primal->facts.dimension;
    const Vec height = vec_sub(centre, b->primal->points[b->point_of[cell]]);
    const double volume = vec_dot(area, height) / dimension;
    b->dual.cell_volume[cell] += volume;
    b->moment[cell] = vec_add(b->moment[cell], vec_scale(volume * dimension / (dimension + 1), height));
}

/* The true face is a fan about the middle of its edge. */
static void add_facets(Builder *b, const int64_t *nodes, int count, Vec middle, int64_t owner, int64_t neighbour)
{
    const Mesh *dual = &b->dual;
    for (int i = 0; i < count; i++) {
        Vec p = vec_sub(dual->points[nodes[i]], middle), q = vec_sub(dual->points[nodes[(i + 1) % count]], middle);
        Vec area = count == 2 ? vec_cross(vec_scale(i ? 1 : -1, p), vec_axis(dual->facts.flat_axis))
                              : vec_scale(0.5, vec_cross(p, q));
        Vec centre = vec_add(middle, count == 2 ? vec_scale(0.5, p) : vec_scale(1.0 / 3, vec_add(p, q)));
        add_cone(b, owner, area, centre);
        add_cone(b, neighbour, vec_scale(-1, area), centre);
    }
}

static void add_face(Builder *b, const int64_t *nodes, int count, int64_t owner, int64_t neighbour)
{
    Mesh *dual = &b->dual;
    const int64_t face = dual->face_nodes.count;
    memcpy(lists_push(&dual->face_nodes, count), nodes, (size_t)count * sizeof *nodes);
    dual->face_owner[face] = owner;
    dual->face_neighbour[face] = neighbour;
    if (neighbour >= 0)
        return;
    Vec area = face_geometry(dual, face).area;
    b->skin[owner] = vec_add(b->skin[owner], area);
    b->skin_size[owner] += vec_norm(area);
}

static void add_edges(Builder *b)
{
    const Mesh *mesh = b->primal;
    for (int64_t face = 0; face < mesh->face_nodes.count; face++) {
        const int64_t *ends = list_items(&mesh->face_nodes, face), left = mesh->face_owner[face],
                      right = mesh->face_neighbour[face];
        if (right == FACE_MERGED)
            continue;
        const int64_t cells[] = {dual_cell(b, left, ends[0]), dual_cell(b, left, ends[1])},
                      middle = face_point(b, face);
        const int64_t across[] = {right >= 0 ? right : middle, left};
        add_face(b, across, 2, cells[0], cells[1]);
        add_facets(b, across, 2, b->dual.points[middle], cells[0], cells[1]);
        if (right < 0) {
            add_face(b, (int64_t[]){primal_point(b, ends[0]), middle}, 2, cells[0], right);
            add_face(b, (int64_t[]){middle, primal_point(b, ends[1])}, 2, cells[1], right);
        }
    }
}

/* An edge, as one face has it. */
typedef struct {
    int64_t other; /* its higher point, and the sort key */
    int64_t face, item;
    bool used;
} Spoke;

static int64_t next_item(const Mesh *mesh, int64_t face, int64_t item)
{
    return item + 1 < mesh->face_nodes.start[face + 1] ? item + 1 : mesh->face_nodes.start[face];
}

/* Goes round an edge from one face, through each cell to its other face there. */
static bool add_ring(Builder *b, Spoke *spokes, int count, Spoke *start)
{
    const Mesh *mesh = b->primal;
    const int64_t from = mesh->face_nodes.items[start->item],
                  to = mesh->face_nodes.items[next_item(mesh, start->face, start->item)];
    const Vec middle = vec_scale(0.5, vec_add(mesh->points[from], mesh->points[to]));
    int64_t nodes[MAX_FACE_NODES], cell = mesh->face_owner[start->face];
    int length = 0;
    if (mesh->face_neighbour[start->face] < 0) {
        nodes[length++] = b->middles[start->item] = b->dual.point_count++;
        b->dual.points[*nodes] = middle;
    }
    for (Spoke *spoke = start; spoke;) {
        if (length + 2 > MAX_FACE_NODES)
            return FAIL(STATUS_INPUT,
                        "too many cells meet at the edge at " VEC_FORMAT " for a dual. Mesh that region again",
                        VEC_PARTS(middle));
        spoke->used = true;
        nodes[length++] = face_point(b, spoke->face);
        if (spoke != start)
            cell = mesh->face_owner[spoke->face] == cell ? mesh->face_neighbour[spoke->face]
                                                         : mesh->face_owner[spoke->face];
        if (cell < 0) {
            b->middles[spoke->item] = *nodes;
            break;
        }
        nodes[length++] = cell;
        spoke = NULL;
        for (Spoke *s = spokes; s < spokes + count; s++)
            spoke =
                !s->used && (mesh->face_owner[s->face] == cell || mesh->face_neighbour[s->face] == cell) ? s : spoke;
    }
    if (cell != mesh->face_neighbour[start->face] && (cell >= 0 || mesh->face_neighbour[start->face] >= 0))
        return FAIL(STATUS_INPUT,
                    "the cells about the edge at " VEC_FORMAT
                    " do not close, as at a hanging node, so there is no dual. Remove cells = dual",
                    VEC_PARTS(middle));
    const int64_t owner = dual_cell(b, mesh->face_owner[start->face], to),
                  neighbour = dual_cell(b, mesh->face_owner[start->face], from);
    add_face(b, nodes, length, owner, neighbour);
    add_facets(b, nodes, length, middle, owner, neighbour);
    return true;
}

static int compare_spokes(const void *first, const void *second)
{
    const Spoke *a = first, *b = second;
    return compare_int64(&a->other, &b->other) ?: compare_int64(&a->item, &b->item);
}

static bool add_rings_at(Builder *b, int64_t point, const int64_t *sides, int count)
{
    SCOPED_POOL pool = {0};
    const Mesh *mesh = b->primal;
    Spoke *spokes = NULL;
    ALLOCATE(&pool, spokes, count);
    for (int i = 0; i < count; i++) {
        int64_t face = sides[i] / MAX_FACE_NODES, item = mesh->face_nodes.start[face] + sides[i] % MAX_FACE_NODES;
        spokes[i] = (Spoke){mesh->face_nodes.items[item] + mesh->face_nodes.items[next_item(mesh, face, item)] - point,
                            face, item, false};
    }
    qsort(spokes, (size_t)count, sizeof *spokes, compare_spokes);
    for (int first = 0, end = 0; first < count; first = end) {
        while (end < count && spokes[end].other == spokes[first].other)
            end++;
        for (int closed = 0; closed < 2; closed++) /* a ring that is open must begin at the boundary */
            for (Spoke *s = spokes + first; s < spokes + end; s++)
                TRY(s->used || (!closed && mesh->face_neighbour[s->face] >= 0) ||
                    add_ring(b, spokes + first, end - first, s));
    }
    return true;
}

static bool add_faces(Pool *pool, Builder *b)
{
    const Mesh *mesh = b->primal;
    const Lists *faces = &mesh->face_nodes;
    Lists by_point = {0};
    ALLOCATE(pool, b->middles, faces->start[faces->count]);
    TRY(lists_begin_count(pool, &by_point, mesh->point_count));
    for (int filling = 0; filling < 2; filling++) {
        TRY(!filling || lists_begin_fill(pool, &by_point));
        for (int64_t face = 0; face < faces->count; face++) {
            for (int64_t item = faces->start[face];
                 item < faces->start[face + 1] && mesh->face_neighbour[face] != FACE_MERGED; item++) {
                int64_t lower = smaller(faces->items[item], faces->items[next_item(mesh, face, item)]);
                filling ? lists_fill(&by_point, lower, face * MAX_FACE_NODES + item - faces->start[face])
                        : lists_count(&by_point, lower);
            }
        }
    }
    for (int64_t point = 0; point < mesh->point_count; point++)
        TRY(add_rings_at(b, point, list_items(&by_point, point), list_length(&by_point, point)));
    /* Each boundary face leaves a piece at each of its corners, so sharp edges and the borders of patches stay. */
    for (int64_t face = 0; face < faces->count; face++) {
        for (int64_t before = faces->start[face];
             before < faces->start[face + 1] && patch_of_neighbour(mesh->face_neighbour[face]) >= 0; before++) {
            const int64_t item = next_item(mesh, face, before), point = faces->items[item];
            add_face(b, (int64_t[]){primal_point(b, point), b->middles[item], face_point(b, face), b->middles[before]},
                     4, dual_cell(b, mesh->face_owner[face], point), mesh->face_neighbour[face]);
        }
    }
    return true;
}

/* A cell's value is at its point, but on the boundary at its centroid. That of a thin cell on a curved wall may lie in
 * the wall, and there it is put half way up. */
static void place_centres(Builder *b)
{
    const double dimension = b->primal->facts.dimension;
    for (int64_t cell = 0; cell < b->dual.facts.cells; cell++) {
        const double volume = b->dual.cell_volume[cell], size = b->skin_size[cell];
        Vec offset = vec_scale(size > 0 ? 1 / volume : 0, b->moment[cell]);
        if (size > 0 && volume < 0.05 * pow(size, dimension / (dimension - 1)) &&
            vec_norm(b->skin[cell]) > 0.9 * size) {
            Vec normal = vec_unit(b->skin[cell]), aside = vec_sub(offset, vec_scale(vec_dot(offset, normal), normal));
            double bend = sqrt(fmax(0, 1 - pow(vec_norm(b->skin[cell]) / size, 2))), height = 0.5 * volume / size;
            offset = vec_sub(vec_scale(fmin(1, 0.2 * height / (bend * vec_norm(aside) + 1e-300)), aside),
                             vec_scale(height, normal));
        }
        b->dual.cell_centre[cell] = vec_add(b->primal->points[b->point_of[cell]], offset);
    }
}

static bool build(Pool *pool, Builder *b)
{
    const Mesh *mesh = b->primal;
    Mesh *dual = &b->dual;
    Pool *kept = &dual->pool;
    const int64_t items = mesh->face_nodes.start[mesh->face_nodes.count];
    TRY(number_cells(pool, b));
    /* Room for the worst case: pages that are never touched cost nothing. */
    ALLOCATE(kept, dual->points, primal_point(b, mesh->point_count) + items);
    ALLOCATE(kept, dual->face_owner, 2 * items);
    ALLOCATE(kept, dual->face_neighbour, 2 * items);
    ALLOCATE(kept, dual->cell_volume, dual->facts.cells);
    ALLOCATE(kept, dual->cell_centre, dual->facts.cells);
    ALLOCATE(pool, b->moment, dual->facts.cells);
    ALLOCATE(pool, b->skin, dual->facts.cells);
    ALLOCATE(pool, b->skin_size, dual->facts.cells);
    TRY(lists_extend(kept, &dual->face_nodes, 2 * items, 7 * items));
    for (int64_t cell = 0; cell < mesh->facts.cells; cell++)
        dual->points[cell] =
            nodes_mean(mesh, list_items(&mesh->cell_nodes, cell), list_length(&mesh->cell_nodes, cell));
    for (int64_t face = 0; face < mesh->face_nodes.count; face++)
        dual->points[face_point(b, face)] = face_middle(mesh, face);
    memcpy(dual->points + primal_point(b, 0), mesh->points, (size_t)mesh->point_count * sizeof(Vec));
    dual->point_count = primal_point(b, mesh->point_count);
    if (mesh->facts.dimension == 2)
        add_edges(b);
    else
        TRY(add_faces(pool, b));
    place_centres(b);
    return true;
}

bool mesh_make_dual(Mesh *mesh)
{
    SCOPED_POOL scratch = {0};
    Builder b = {.primal = mesh,
                 .dual = {.pool = mesh->pool,
                          .facts = mesh->facts,
                          .patches = mesh->patches,
                          .patch_count = mesh->patch_count,
                          .declared_pairs = mesh->declared_pairs,
                          .declared_count = mesh->declared_count,
                          .cells_measured = true}};
    bool built = build(&scratch, &b);
    Mesh primal = *mesh;
    *mesh = b.dual;
    mesh->facts.is_dual = true;
    lists_release(&mesh->pool, &primal.cell_nodes);
    lists_release(&mesh->pool, &primal.face_nodes);
    pool_release(&mesh->pool, primal.face_owner);
    pool_release(&mesh->pool, primal.face_neighbour);
    pool_free(&scratch);
    return built && (mesh->facts.dimension == 2 ? topology_from_edges(mesh) : topology_from_faces(mesh));
}
