/* A tree of boxes over the boundary's triangles, halved at the median along the longest side. */
#include "host/mesh/skin.h"

#include "host/base/select.h"

enum { LEAF = 4, MOST_IMAGES = 27 };

/* A segment repeats its second corner. */
typedef struct {
    double key;
    Vec a, b, c;
} Triangle;

DEFINE_SELECT(select_smallest, Triangle)

struct DistanceTree {
    Triangle *triangles;
    int64_t count;
    Box *boxes; /* node i has the children 2 i and 2 i + 1 */
    Vec images[MOST_IMAGES];
    int image_count;
};

static double to_segment(Vec p, Vec a, Vec b)
{
    Vec along = vec_sub(b, a), from = vec_sub(p, a);
    double reach = vec_dot(from, along), length = vec_dot(along, along);
    Vec gap = reach <= 0 ? from : reach >= length ? vec_sub(p, b) : vec_sub(from, vec_scale(reach / length, along));
    return vec_dot(gap, gap);
}

static bool is_inside_edge(Vec p, Vec a, Vec b, Vec normal)
{
    return vec_dot(vec_cross(vec_sub(b, a), vec_sub(p, a)), normal) > 0;
}

/* The square of the distance, or anything from `known` up if it is not below that. */
static double to_triangle(Vec p, const Triangle *t, double known)
{
    Vec normal = vec_cross(vec_sub(t->b, t->a), vec_sub(t->c, t->a));
    double size = vec_dot(normal, normal), height = vec_dot(vec_sub(p, t->a), normal);
    if (size == 0)
        return to_segment(p, t->a, t->b);
    if (height * height >= known * size)
        return known;
    if (is_inside_edge(p, t->a, t->b, normal) && is_inside_edge(p, t->b, t->c, normal) &&
        is_inside_edge(p, t->c, t->a, normal))
        return height * height / size;
    return fmin(to_segment(p, t->a, t->b), fmin(to_segment(p, t->b, t->c), to_segment(p, t->c, t->a)));
}

static void build(DistanceTree *tree, int64_t node, Triangle *triangles, int64_t count)
{
    Box box = EMPTY_BOX;
    for (const Triangle *t = triangles; t < triangles + count; t++)
        box = box_with(box_with(box_with(box, t->a), t->b), t->c);
    tree->boxes[node] = box;
    if (count <= LEAF)
        return;
    Vec size = box_size(box);
    int axis = size.x >= size.y && size.x >= size.z ? 0 : size.y >= size.z ? 1 : 2;
    for (Triangle *t = triangles; t < triangles + count; t++)
        t->key = vec_part(vec_add(t->a, vec_add(t->b, t->c)), axis);
    select_smallest(triangles, count, count / 2);
    build(tree, 2 * node, triangles, count / 2);
    build(tree, 2 * node + 1, triangles + count / 2, count - count / 2);
}

/* A polygon is the same fan about its mean node that gave it its area. */
static void add_face(DistanceTree *tree, const Skin *skin, int64_t face)
{
    const int64_t *nodes = list_items(&skin->faces, face);
    int count = list_length(&skin->faces, face);
    Vec first = skin->points[nodes[0]], hub = {0, 0, 0};
    if (count <= 3) {
        tree->triangles[tree->count++] =
            (Triangle){0, first, skin->points[nodes[count > 1]], skin->points[nodes[count - 1]]};
        return;
    }
    for (int i = 0; i < count; i++)
        hub = vec_add(hub, vec_scale(1.0 / count, vec_sub(skin->points[nodes[i]], first)));
    for (int i = 0; i < count; i++)
        tree->triangles[tree->count++] =
            (Triangle){0, vec_add(first, hub), skin->points[nodes[i]], skin->points[nodes[(i + 1) % count]]};
}

/* Several pairs may share one shift. */
static void list_images(DistanceTree *tree, const MeshFile *mesh)
{
    tree->image_count = 1;
    for (const Patch *patch = mesh->patches; patch < mesh->patches + mesh->patch_count; patch++) {
        bool known = false;
        int count = tree->image_count;
        for (int i = 0; i < count; i++)
            known |= vec_norm(vec_sub(tree->images[i], patch->shift)) <= 1e-6 * vec_norm(patch->shift);
        for (int i = 0; i < count && !known && 3 * count <= MOST_IMAGES; i++) {
            tree->images[tree->image_count++] = vec_add(tree->images[i], patch->shift);
            tree->images[tree->image_count++] = vec_sub(tree->images[i], patch->shift);
        }
    }
}

bool distance_tree_build(Pool *pool, const MeshFile *mesh, const Skin *skin, const bool *chosen, DistanceTree **built)
{
    int64_t most = 0;
    for (int64_t face = 0; face < skin->faces.count; face++)
        most += chosen[skin->patch[face]] ? list_length(&skin->faces, face) : 0;
    DistanceTree *tree = *built = pool_allocate(pool, 1, sizeof *tree);
    TRY(tree);
    ALLOCATE(pool, tree->triangles, most);
    ALLOCATE(pool, tree->boxes, most + 2);
    for (int64_t face = 0; face < skin->faces.count; face++)
        if (chosen[skin->patch[face]])
            add_face(tree, skin, face);
    build(tree, 1, tree->triangles, tree->count);
    list_images(tree, mesh);
    return true;
}

typedef struct {
    Vec place;
    double least; /* squared */
} Query;

static void search(const DistanceTree *tree, int64_t node, const Triangle *triangles, int64_t count, Query *query)
{
    if (count <= LEAF) {
        for (const Triangle *t = triangles; t < triangles + count; t++)
            query->least = fmin(query->least, to_triangle(query->place, t, query->least));
        return;
    }
    double to_child[] = {box_square_distance(tree->boxes[2 * node], query->place),
                         box_square_distance(tree->boxes[2 * node + 1], query->place)};
    for (int i = 0, child = to_child[1] < to_child[0]; i < 2; i++, child = !child)
        if (to_child[child] < query->least)
            search(tree, 2 * node + child, triangles + (child ? count / 2 : 0), child ? count - count / 2 : count / 2,
                   query);
}

void distances_to(const DistanceTree *tree, const Vec *places, int64_t count, double limit, double *distances)
{
#pragma omp parallel for schedule(dynamic, 256)
    for (int64_t i = 0; i < count; i++) {
        Query query = {.least = limit * limit};
        for (int image = 0; image < tree->image_count; image++) {
            query.place = vec_add(places[i], tree->images[image]);
            if (box_square_distance(tree->boxes[1], query.place) < query.least)
                search(tree, 1, tree->triangles, tree->count, &query);
        }
        distances[i] = sqrt(query.least);
    }
}
