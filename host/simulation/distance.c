/* A tree of boxes, halved at the median along the longest side. Its top is over blocks of tiles, and every rank has it.
 * Below a block is a tree of its triangles, which a rank reads only when a search reaches it. */
#include "host/simulation/distance.h"
#include "host/base/select.h"
#include "host/mesh/outlines.h"
#include "host/ranks/ranks.h"

#include <stdlib.h>

enum { LEAF = 4, MOST_IMAGES = 27, BLOCK_TILES = 16, KEPT_TRIANGLES = 1 << 18 };

/* A segment repeats its second corner. In the top tree, a and b are the corners of a block's box, and c.x its number.
 */
typedef struct {
    double key;
    Vec a, b, c;
} Triangle;

DEFINE_SELECT(select_smallest, Triangle)

typedef struct {
    Triangle *triangles;
    int64_t count;
    Box *boxes; /* node i has the children 2 i and 2 i + 1 */
} Tree;

/* A place is shifted, and then perhaps turned to a patch's partner. */
typedef struct {
    Vec shift;
    const Patch *turned;
} Copy;

struct DistanceTree {
    Pool pool, cache;
    const MeshFile *mesh;
    const bool *chosen;
    Tree top, **below; /* by block; NULL until it is read */
    int64_t blocks, cached;
    Copy copies[MOST_IMAGES];
    int copy_count;
    Error failure; /* of a read on any thread */
};

static Vec from_segment(Vec p, Vec a, Vec b)
{
    Vec along = vec_sub(b, a), from = vec_sub(p, a);
    double reach = vec_dot(from, along), length = vec_dot(along, along);
    return reach <= 0 ? from : reach >= length ? vec_sub(p, b) : vec_sub(from, vec_scale(reach / length, along));
}

static bool is_inside_edge(Vec p, Vec a, Vec b, Vec normal)
{
    return vec_dot(vec_cross(vec_sub(b, a), vec_sub(p, a)), normal) > 0;
}

typedef struct {
    Vec place, gap;
    double least; /* squared */
} Query;

static void consider(Query *query, Vec gap)
{
    if (vec_dot(gap, gap) < query->least) {
        query->least = vec_dot(gap, gap);
        query->gap = gap;
    }
}

static void try_triangle(Query *query, const Triangle *t)
{
    Vec p = query->place, normal = vec_cross(vec_sub(t->b, t->a), vec_sub(t->c, t->a));
    double size = vec_dot(normal, normal), height = vec_dot(vec_sub(p, t->a), normal);
    if (size > 0 && height * height >= query->least * size)
        return;
    if (is_inside_edge(p, t->a, t->b, normal) && is_inside_edge(p, t->b, t->c, normal) &&
        is_inside_edge(p, t->c, t->a, normal)) {
        consider(query, vec_scale(height / size, normal));
        return;
    }
    consider(query, from_segment(p, t->a, t->b));
    consider(query, from_segment(p, t->b, t->c));
    consider(query, from_segment(p, t->c, t->a));
}

static Box box_around(const Triangle *triangles, int64_t count, bool top)
{
    Box box = EMPTY_BOX;
    for (const Triangle *t = triangles; t < triangles + count; t++)
        box = box_with(box_with(box_with(box, t->a), t->b), top ? t->b : t->c);
    return box;
}

static void build(Tree *tree, bool top, int64_t node, Triangle *triangles, int64_t count)
{
    tree->boxes[node] = box_around(triangles, count, top);
    if (count <= (top ? 1 : LEAF))
        return;
    Vec size = box_size(tree->boxes[node]);
    int axis = size.x >= size.y && size.x >= size.z ? 0 : size.y >= size.z ? 1 : 2;
    for (Triangle *t = triangles; t < triangles + count; t++)
        t->key = vec_part(vec_add(t->a, top ? t->b : vec_add(t->b, t->c)), axis);
    select_smallest(triangles, count, count / 2);
    build(tree, top, 2 * node, triangles, count / 2);
    build(tree, top, 2 * node + 1, triangles + count / 2, count - count / 2);
}

/* A polygon is the same fan about its mean node that gave it its area. */
static void add_face(Tree *tree, const Outlines *skin, int64_t face)
{
    const int64_t *nodes = list_items(&skin->nodes, face);
    int count = list_length(&skin->nodes, face);
    Vec first = skin->points[nodes[0]], hub = {0, 0, 0};
    if (count <= 3) {
        tree->triangles[tree->count++] = (Triangle){0, first, skin->points[nodes[1]], skin->points[nodes[count - 1]]};
        return;
    }
    for (int i = 0; i < count; i++)
        hub = vec_add(hub, vec_scale(1.0 / count, vec_sub(skin->points[nodes[i]], first)));
    for (int i = 0; i < count; i++)
        tree->triangles[tree->count++] =
            (Triangle){0, vec_add(first, hub), skin->points[nodes[i]], skin->points[nodes[(i + 1) % count]]};
}

static bool read_triangles(Pool *pool, const DistanceTree *d, int64_t block, Tree *tree)
{
    SCOPED_POOL scratch = {0};
    Outlines skin;
    const int64_t first = block * BLOCK_TILES, count = smaller(BLOCK_TILES, d->mesh->facts.tiles - first);
    if (d->mesh->start[first].of[LIST_BOUNDARY] == d->mesh->start[first + count].of[LIST_BOUNDARY])
        return true;
    TRY(outlines_of_boundary(&scratch, d->mesh, first, count, &skin));
    ALLOCATE(pool, tree->triangles, skin.nodes.start[skin.nodes.count]);
    for (int64_t face = 0; face < skin.nodes.count; face++)
        if (d->chosen[skin.patch[face]])
            add_face(tree, &skin, face);
    return true;
}

static bool load_block(DistanceTree *d, int64_t block)
{
    Tree *tree = NULL;
    ALLOCATE(&d->cache, tree, 1);
    TRY(read_triangles(&d->cache, d, block, tree));
    ALLOCATE(&d->cache, tree->boxes, tree->count + 2);
    build(tree, false, 1, tree->triangles, tree->count);
    d->cached += tree->count;
    __atomic_store_n(&d->below[block], tree, __ATOMIC_RELEASE);
    return true;
}

/* NULL if it cannot be read. */
static const Tree *tree_below(DistanceTree *d, int64_t block)
{
    if (!__atomic_load_n(&d->below[block], __ATOMIC_ACQUIRE)) {
#pragma omp critical
        if (!d->below[block] && !d->failure.status && !load_block(d, block))
            d->failure = *last_error();
    }
    return __atomic_load_n(&d->below[block], __ATOMIC_ACQUIRE);
}

/* Several pairs may share one shift, or one turn. */
static void list_copies(DistanceTree *d)
{
    d->copy_count = 1;
    for (const Patch *patch = d->mesh->patches; patch < d->mesh->patches + d->mesh->patch_count; patch++) {
        bool known = false;
        int count = d->copy_count;
        for (int i = 0; i < count; i++)
            known |= is_turned(patch)
                         ? d->copies[i].turned != NULL
                         : vec_norm(vec_sub(d->copies[i].shift, patch->shift)) <= 1e-6 * vec_norm(patch->shift);
        for (int i = 0; i < count && !known && 3 * count <= MOST_IMAGES; i++) {
            Copy copy = d->copies[i];
            d->copies[d->copy_count++] =
                (Copy){vec_add(copy.shift, patch->shift), is_turned(patch) ? patch : copy.turned};
            d->copies[d->copy_count++] =
                (Copy){vec_sub(copy.shift, patch->shift),
                       is_turned(patch) && patch->partner >= 0 ? &d->mesh->patches[patch->partner] : copy.turned};
        }
    }
}

/* Ranks share the blocks out. The low corners are negated, so that one maximum merges both. */
static bool measure_blocks(DistanceTree *d, Box *boxes)
{
    for (int64_t block = 0; block < d->blocks; block++) {
        SCOPED_POOL pool = {0};
        Tree tree = {0};
        TRY(block % world.size != world.rank || read_triangles(&pool, d, block, &tree));
        boxes[block] = box_around(tree.triangles, tree.count, false);
        boxes[block].low = vec_scale(-1, boxes[block].low);
    }
    return true;
}

bool distance_tree_open(const MeshFile *mesh, const bool *chosen, DistanceTree **opened)
{
    SCOPED_POOL scratch = {0};
    Box *boxes = NULL;
    DistanceTree *d = *opened = calloc(1, sizeof *d);
    if (!d)
        return FAIL(STATUS_SYSTEM, "out of memory. Ask for more memory");
    *d = (DistanceTree){
        .mesh = mesh, .chosen = chosen, .blocks = round_up(mesh->facts.tiles, BLOCK_TILES) / BLOCK_TILES};
    ALLOCATE(&scratch, boxes, d->blocks);
    ALLOCATE(&d->pool, d->top.triangles, d->blocks);
    ALLOCATE(&d->pool, d->top.boxes, 4 * d->blocks);
    TRY(d->below = pool_allocate(&d->pool, d->blocks, sizeof(Tree *)));
    TRY(ranks_agree(measure_blocks(d, boxes)) && ranks_max((double *)boxes, 6 * (int)d->blocks));
    for (int64_t block = 0; block < d->blocks; block++)
        if (isfinite(boxes[block].high.x))
            d->top.triangles[d->top.count++] =
                (Triangle){0, vec_scale(-1, boxes[block].low), boxes[block].high, {(double)block, 0, 0}};
    build(&d->top, true, 1, d->top.triangles, d->top.count);
    list_copies(d);
    return true;
}

void distance_tree_close(DistanceTree *d)
{
    if (d) {
        pool_free(&d->pool);
        pool_free(&d->cache);
    }
    free(d);
}

static void search(DistanceTree *d, const Tree *tree, int64_t node, const Triangle *triangles, int64_t count,
                   Query *query)
{
    if (tree == &d->top && count == 1) {
        tree = tree_below(d, (int64_t)triangles->c.x);
        if (tree)
            search(d, tree, 1, tree->triangles, tree->count, query);
        return;
    }
    if (tree != &d->top && count <= LEAF) {
        for (const Triangle *t = triangles; t < triangles + count; t++)
            try_triangle(query, t);
        return;
    }
    double to_child[] = {box_square_distance(tree->boxes[2 * node], query->place),
                         box_square_distance(tree->boxes[2 * node + 1], query->place)};
    for (int i = 0, child = to_child[1] < to_child[0]; i < 2; i++, child = !child)
        if (to_child[child] < query->least)
            search(d, tree, 2 * node + child, triangles + (child ? count / 2 : 0),
                   child ? count - count / 2 : count / 2, query);
}

/* {limit, 0, 0} if nothing lies within `reach`. */
static Vec gap_at(DistanceTree *d, Vec place, double reach, double limit)
{
    Query query = {.least = reach * reach};
    Vec gap = {limit, 0, 0};
    for (const Copy *copy = d->copies; copy < d->copies + d->copy_count; copy++) {
        double before = query.least;
        query.place =
            copy->turned ? patch_image(copy->turned, vec_add(place, copy->shift)) : vec_add(place, copy->shift);
        if (box_square_distance(d->top.boxes[1], query.place) < query.least)
            search(d, &d->top, 1, d->top.triangles, d->top.count, &query);
        if (query.least < before)
            gap = copy->turned ? vec_turned(query.gap, vec_scale(-1, copy->turned->turn)) : query.gap;
    }
    return gap;
}

/* The point found for the place before bounds the search, which spares most of it and changes no result. */
static void find_gaps(DistanceTree *d, const Vec *places, int64_t count, double limit, Vec *gaps)
{
    for (int64_t i = 0; i < count; i++) {
        const bool bounded = i > 0 && gaps[i - 1].x != limit;
        const double reach =
            bounded ? 1.0001 * vec_norm(vec_add(vec_sub(places[i], places[i - 1]), gaps[i - 1])) : limit;
        gaps[i] = gap_at(d, places[i], fmin(reach, limit), limit);
        if (gaps[i].x == limit && reach < limit) /* lost to rounding */
            gaps[i] = gap_at(d, places[i], limit, limit);
    }
}

bool distance_tree_gaps(DistanceTree *d, const Vec *places, int64_t count, double limit, Vec *gaps)
{
    if (d->cached > KEPT_TRIANGLES) {
        pool_free(&d->cache);
        d->cache = (Pool){0};
        d->cached = 0;
        for (int64_t block = 0; block < d->blocks; block++)
            d->below[block] = NULL;
    }
#pragma omp parallel for schedule(dynamic)
    for (int64_t i = 0; i < count; i += TILE_CELLS)
        find_gaps(d, places + i, smaller(TILE_CELLS, count - i), limit, gaps + i);
    if (d->failure.status)
        *last_error() = d->failure;
    return !d->failure.status;
}
