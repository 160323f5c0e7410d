/* Turns elements into general polyhedra: one face for each pair of cells that touch, and for each piece of boundary. */
#include "host/format/shapes.h"
#include "meshprep/mesh.h"

#include <stdlib.h>
#include <string.h>

enum { NONE = -1 };

typedef struct {
    int count; /* 0 for a side that has collapsed to nothing */
    int64_t nodes[MAX_SIDE_NODES];
} Polygon;

/* Drops repeated nodes, which collapsed elements have. */
static Polygon polygon_of(const int64_t *nodes, int count, int dimension)
{
    Polygon polygon = {0};
    for (int i = 0; i < count && i < MAX_SIDE_NODES; i++) {
        bool repeated = false;
        for (int j = 0; j < polygon.count; j++)
            repeated |= polygon.nodes[j] == nodes[i];
        if (!repeated)
            polygon.nodes[polygon.count++] = nodes[i];
    }
    if (polygon.count < dimension)
        polygon.count = 0;
    return polygon;
}

static int side_count_of(const Mesh *mesh, int64_t element)
{
    if (element >= mesh->facts.cells)
        return 1; /* a marker */
    return mesh->facts.dimension == 2 ? list_length(&mesh->cell_nodes, element)
                                      : SHAPES[mesh->cell_shape[element]].side_count;
}

static Polygon cell_side(const Mesh *mesh, int64_t cell, int side)
{
    const int64_t *all = list_items(&mesh->cell_nodes, cell);
    if (mesh->facts.dimension == 2)
        return polygon_of((int64_t[]){all[side], all[(side + 1) % side_count_of(mesh, cell)]}, 2, 2);
    const int *corners = SHAPES[mesh->cell_shape[cell]].sides[side];
    int64_t nodes[MAX_SIDE_NODES] = {0};
    for (int i = 0; i < corners[0]; i++)
        nodes[i] = all[corners[i + 1]];
    return polygon_of(nodes, corners[0], mesh->facts.dimension);
}

/* Returns whether two of its points coincide, so that a side has no area. */
static bool turn_right_side_out(Mesh *mesh, int64_t cell)
{
    int64_t *nodes = list_items(&mesh->cell_nodes, cell);
    int count = list_length(&mesh->cell_nodes, cell);
    Vec inside = nodes_mean(mesh, nodes, count);
    double volume = 0;
    bool collapsed = false;
    for (int side = 0; side < side_count_of(mesh, cell); side++) {
        Polygon polygon = cell_side(mesh, cell, side);
        if (polygon.count) {
            FaceGeometry face = polygon_geometry(mesh, polygon.nodes, polygon.count);
            Vec arm = vec_sub(face.centre, inside);
            volume += vec_dot(face.area, arm);
            collapsed |= vec_dot(face.area, face.area) <=
                         1e-24 * vec_dot(arm, arm) * (mesh->facts.dimension == 2 ? 1 : vec_dot(arm, arm));
        }
    }
    if (volume >= 0)
        return collapsed;
    int64_t original[MAX_CELL_FACES];
    memcpy(original, nodes, (size_t)count * sizeof *nodes);
    for (int i = 0; i < count; i++)
        nodes[i] =
            original[mesh->facts.dimension == 2 ? (count - i) % count : SHAPES[mesh->cell_shape[cell]].mirrored[i]];
    return collapsed;
}

static bool merge_collapsed(Mesh *mesh)
{
    SCOPED_POOL scratch = {0};
    int64_t *sets = NULL;
    TRY(points_begin_merging(&scratch, mesh, &sets));
    for (int64_t cell = 0; cell < mesh->facts.cells; cell++) {
        const int64_t *nodes = list_items(&mesh->cell_nodes, cell);
        const int count = list_length(&mesh->cell_nodes, cell);
        const double reach = 1e-11 * vec_norm(vec_sub(nodes_mean(mesh, nodes, count), mesh->points[*nodes]));
        for (int i = 0; i < count; i++)
            for (int j = 0; j < i; j++)
                if (vec_norm(vec_sub(mesh->points[nodes[i]], mesh->points[nodes[j]])) <= reach)
                    points_merge(sets, nodes[i], nodes[j]);
    }
    points_end_merging(mesh, sets);
    mesh_note(mesh, "some cells are collapsed, and their coincident points were merged");
    return true;
}

/* A side of a cell, or a marker, has a number: SIDE_STRIDE * cell + side, or SIDE_STRIDE * (cells + marker). */
enum { SIDE_STRIDE = 128 };

static Polygon numbered_side(const Mesh *mesh, int64_t number)
{
    int64_t element = number / SIDE_STRIDE, marker = element - mesh->facts.cells;
    if (marker < 0)
        return cell_side(mesh, element, (int)(number % SIDE_STRIDE));
    return polygon_of(list_items(&mesh->marker_nodes, marker), list_length(&mesh->marker_nodes, marker),
                      mesh->facts.dimension);
}

static int lowest_corner(const Polygon *polygon)
{
    int lowest = 0;
    for (int i = 1; i < polygon->count; i++)
        if (polygon->nodes[i] < polygon->nodes[lowest])
            lowest = i;
    return lowest;
}

static void visit_sides(const Mesh *mesh, Lists *groups, bool filling)
{
    for (int64_t element = 0; element < mesh->facts.cells + mesh->marker_nodes.count; element++) {
        for (int side = 0; side < side_count_of(mesh, element); side++) {
            int64_t number = SIDE_STRIDE * element + side;
            Polygon polygon = numbered_side(mesh, number);
            if (polygon.count && filling)
                lists_fill(groups, polygon.nodes[lowest_corner(&polygon)], number);
            else if (polygon.count)
                lists_count(groups, polygon.nodes[lowest_corner(&polygon)]);
        }
    }
}

/* Groups all sides by their lowest node, so that equal ones meet in a short list. */
static bool group_sides(Pool *pool, const Mesh *mesh, Lists *groups)
{
    TRY(lists_begin_count(pool, groups, mesh->point_count));
    visit_sides(mesh, groups, false);
    TRY(lists_begin_fill(pool, groups));
    visit_sides(mesh, groups, true);
    return true;
}

/* A side in a form that is the same from either of its cells. */
typedef struct {
    int64_t others[MAX_SIDE_NODES - 1]; /* the nodes after the lowest, going towards its lower neighbour */
    int64_t number;
    bool reversed;
} SideKey;

static SideKey key_of(const Mesh *mesh, int64_t number)
{
    Polygon polygon = numbered_side(mesh, number);
    int count = polygon.count, lowest = lowest_corner(&polygon);
    SideKey key = {{NONE, NONE, NONE}, number, lowest == 1};
    if (count > 2)
        key.reversed = polygon.nodes[(lowest + 1) % count] > polygon.nodes[(lowest + count - 1) % count];
    for (int i = 1; i < count; i++)
        key.others[i - 1] = polygon.nodes[(lowest + (key.reversed ? count - i : i)) % count];
    return key;
}

static int compare_keys(const void *first, const void *second)
{
    const SideKey *a = first, *b = second;
    for (int i = 0; i < MAX_SIDE_NODES - 1; i++)
        if (a->others[i] != b->others[i])
            return a->others[i] < b->others[i] ? -1 : 1;
    return compare_int64(&a->number, &b->number);
}

static const char *marker_name(const Mesh *mesh, const SideKey *key)
{
    return mesh->patches[mesh->marker_patch[key->number / SIDE_STRIDE - mesh->facts.cells]].name;
}

static bool boundary_of(Mesh *mesh, const SideKey *markers, int count, const Polygon *polygon, Vec place,
                        int32_t *patch)
{
    while (count > 1 && mesh->patches[mesh->marker_patch[markers->number / SIDE_STRIDE - mesh->facts.cells]].role ==
                            ROLE_INTERFACE) {
        markers++;
        count--;
    }
    for (int i = 1; i < count; i++)
        if (marker_name(mesh, &markers[i]) != marker_name(mesh, &markers[0]) &&
            mesh->patches[mesh->marker_patch[markers[i].number / SIDE_STRIDE - mesh->facts.cells]].role !=
                ROLE_INTERFACE)
            return FAIL(STATUS_INPUT,
                        "the face at " VEC_FORMAT " is in both boundaries \"%s\" and \"%s\". Keep it in only one",
                        VEC_PARTS(place), marker_name(mesh, &markers[0]), marker_name(mesh, &markers[i]));
    if (count) {
        *patch = mesh->marker_patch[markers[0].number / SIDE_STRIDE - mesh->facts.cells];
        return true;
    }
    return mesh_patch_by_nodes(mesh, polygon->nodes, polygon->count, "unnamed", patch);
}

/* Makes one face of equal sides. They are sorted: cells first, then markers. */
static bool add_face(Mesh *mesh, const SideKey *keys, int count)
{
    int cells = 0;
    while (cells < count && keys[cells].number / SIDE_STRIDE < mesh->facts.cells)
        cells++;
    Polygon polygon = numbered_side(mesh, keys[0].number);
    Vec place = nodes_mean(mesh, polygon.nodes, polygon.count);
    if (cells == 0)
        return FAIL(STATUS_INPUT,
                    "the face of boundary \"%s\" at " VEC_FORMAT
                    " touches no cell. Remove loose surfaces, and export every part of the fluid (in Gmsh, put it in a "
                    "physical group)",
                    marker_name(mesh, &keys[0]), VEC_PARTS(place));
    if (cells > 2)
        return FAIL(STATUS_INPUT, "%d cells share the face at " VEC_FORMAT ". Remove the repeated or overlapping cells",
                    cells, VEC_PARTS(place));
    if (cells == 2 && keys[0].reversed == keys[1].reversed)
        return FAIL(STATUS_INPUT,
                    "two cells lie on the same side of the face at " VEC_FORMAT
                    ": the mesh is folded, flat or repeated there. Mesh that region again",
                    VEC_PARTS(place));

    Lists *faces = &mesh->face_nodes;
    int64_t face = faces->count++;
    memcpy(list_items(faces, face), polygon.nodes, (size_t)polygon.count * sizeof *polygon.nodes);
    faces->start[face + 1] = faces->start[face] + polygon.count;
    mesh->face_owner[face] = keys[0].number / SIDE_STRIDE;
    if (cells == 2) {
        mesh->face_neighbour[face] = keys[1].number / SIDE_STRIDE;
        for (int i = cells; i < count; i++)
            TRY(mesh_add_inner_face(mesh, face, mesh->marker_patch[keys[i].number / SIDE_STRIDE - mesh->facts.cells]));
        return true;
    }
    int32_t patch = 0;
    TRY(boundary_of(mesh, keys + 1, count - 1, &polygon, place, &patch));
    mesh->face_neighbour[face] = neighbour_for_patch(patch);
    return true;
}

static bool match_sides(Mesh *mesh, const Lists *groups)
{
    SCOPED_POOL scratch = {0};
    int64_t longest = 0;
    for (int64_t node = 0; node < groups->count; node++)
        longest = larger(longest, list_length(groups, node));
    SideKey *keys = NULL;
    ALLOCATE(&scratch, keys, longest);
    for (int64_t node = 0; node < groups->count; node++) {
        int count = list_length(groups, node);
        for (int i = 0; i < count; i++)
            keys[i] = key_of(mesh, list_items(groups, node)[i]);
        qsort(keys, (size_t)count, sizeof *keys, compare_keys);
        for (int first = 0, end = 0; first < count; first = end) {
            while (end < count && memcmp(keys[first].others, keys[end].others, sizeof keys->others) == 0)
                end++;
            TRY(add_face(mesh, keys + first, end - first));
        }
    }
    return true;
}

bool topology_from_elements(Mesh *mesh)
{
    bool collapsed = false;
    for (int64_t cell = 0; cell < mesh->facts.cells; cell++) {
        if (side_count_of(mesh, cell) > MAX_CELL_FACES)
            return FAIL(STATUS_INPUT, "the cell with a corner at " VEC_FORMAT " has more than %d sides. Split it",
                        VEC_PARTS(mesh->points[*list_items(&mesh->cell_nodes, cell)]), MAX_CELL_FACES);
    }
#pragma omp parallel for reduction(|| : collapsed)
    for (int64_t cell = 0; cell < mesh->facts.cells; cell++)
        collapsed = turn_right_side_out(mesh, cell) || collapsed;
    TRY(!collapsed || merge_collapsed(mesh));

    SCOPED_POOL scratch = {0};
    Lists groups = {0};
    TRY(group_sides(&scratch, mesh, &groups));
    /* About half of this room is used; pages that are never touched cost nothing. */
    int64_t sides = groups.start[groups.count];
    ALLOCATE(&mesh->pool, mesh->face_nodes.start, sides + 1);
    ALLOCATE(&mesh->pool, mesh->face_nodes.items, sides * MAX_SIDE_NODES);
    ALLOCATE(&mesh->pool, mesh->face_owner, sides);
    ALLOCATE(&mesh->pool, mesh->face_neighbour, sides);
    return match_sides(mesh, &groups);
}
