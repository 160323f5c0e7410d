/* Surfaces with fluid on both sides: walls that get a face for each, and cracks between blocks that get closed. */
#include "host/base/select.h"
#include "meshprep/mesh.h"

#include <string.h>
#include <strings.h>

/* Points coincide within this share of their face's shortest edge. */
static const double TOLERANCE = 1e-3;

static bool is_named_in(const Pair *pairs, int count, const char *name)
{
    for (int i = 0; i < count; i++)
        if (strcasecmp(pairs[i].name, name) == 0 || strcasecmp(pairs[i].value, name) == 0)
            return true;
    return false;
}

bool joints_split_walls(Mesh *mesh, const MeshSettings *settings)
{
    const int64_t faces = mesh->face_nodes.count;
    int64_t nodes = 0;
    if (!mesh->inner_count)
        return true;
    for (const InnerFace *f = mesh->inner_faces; f < mesh->inner_faces + mesh->inner_count; f++)
        nodes += list_length(&mesh->face_nodes, f->face);
    TRY(lists_extend(&mesh->pool, &mesh->face_nodes, mesh->inner_count, nodes));
    RESIZE(&mesh->pool, mesh->face_owner, faces + mesh->inner_count);
    RESIZE(&mesh->pool, mesh->face_neighbour, faces + mesh->inner_count);
    for (const InnerFace *f = mesh->inner_faces; f < mesh->inner_faces + mesh->inner_count; f++) {
        Patch *patch = &mesh->patches[f->patch];
        const int64_t back = mesh->face_nodes.count, count = list_length(&mesh->face_nodes, f->face);
        if (mesh->face_neighbour[f->face] < 0)
            continue;
        if (!(patch->role == ROLE_WALL && mesh->trusts_walls) &&
            !is_named_in(settings->kept, settings->kept_count, patch->name)) {
            patch->inner_faces++;
            continue;
        }
        memcpy(lists_push(&mesh->face_nodes, count), list_items(&mesh->face_nodes, f->face),
               (size_t)count * sizeof(int64_t));
        face_reverse(mesh, back);
        mesh->face_owner[back] = mesh->face_neighbour[f->face];
        mesh->face_neighbour[back] = mesh->face_neighbour[f->face] = neighbour_for_patch(f->patch);
    }
    return true;
}

/* A boundary face, in a tree of boxes that is halved at the median. */
typedef struct {
    double key;
    int64_t face;
    FaceGeometry geometry;
    double slack;
} Item;

DEFINE_SELECT(select_item, Item)

enum { LEAF = 8 };

typedef struct {
    Mesh *mesh;
    Item *items;
    Box *boxes; /* node i has the children 2 i and 2 i + 1 */
    int64_t count, *sets;
    int64_t joined, budget;
} Welder;

static void build(Welder *w, int64_t node, Item *items, int64_t count)
{
    Box box = EMPTY_BOX;
    if (count > LEAF) {
        for (const Item *item = items; item < items + count; item++)
            box = box_with(box, item->geometry.centre);
        Vec size = box_size(box);
        int axis = size.x >= size.y && size.x >= size.z ? 0 : size.y >= size.z ? 1 : 2;
        for (Item *item = items; item < items + count; item++)
            item->key = vec_part(item->geometry.centre, axis);
        select_item(items, count, count / 2);
        build(w, 2 * node, items, count / 2);
        build(w, 2 * node + 1, items + count / 2, count - count / 2);
        w->boxes[node] =
            box_with(box_with(w->boxes[2 * node], w->boxes[2 * node + 1].low), w->boxes[2 * node + 1].high);
        return;
    }
    for (const Item *item = items; item < items + count; item++)
        for (const int64_t *n = list_items(&w->mesh->face_nodes, item->face);
             n < list_items(&w->mesh->face_nodes, item->face + 1); n++)
            box = box_with(box, w->mesh->points[*n]);
    w->boxes[node] = box;
}

static Patch *patch_of(const Mesh *mesh, int64_t face)
{
    return &mesh->patches[patch_of_neighbour(mesh->face_neighbour[face])];
}

static bool join_if_twins(Welder *w, const Item *a, const Item *b)
{
    Mesh *mesh = w->mesh;
    const int count = list_length(&mesh->face_nodes, a->face);
    const int64_t *own = list_items(&mesh->face_nodes, a->face), *other = list_items(&mesh->face_nodes, b->face);
    int twin[MAX_FACE_NODES];
    if (count != list_length(&mesh->face_nodes, b->face) || mesh->face_owner[a->face] == mesh->face_owner[b->face])
        return false;
    for (int i = 0; i < count; i++) {
        for (twin[i] = 0;
             twin[i] < count && !(vec_norm(vec_sub(mesh->points[own[i]], mesh->points[other[twin[i]]])) <= a->slack);)
            twin[i]++;
        if (twin[i] == count)
            return false;
    }
    for (int i = 0; i < count; i++)
        points_merge(w->sets, own[i], other[twin[i]]);
    const int64_t kept = smaller(a->face, b->face), merged = larger(a->face, b->face);
    patch_of(mesh, kept)->inner_faces++;
    patch_of(mesh, merged)->inner_faces += patch_of(mesh, merged) != patch_of(mesh, kept);
    w->joined += patch_of(mesh, kept)->role == ROLE_INTERFACE ? 0 : 2;
    mesh->face_neighbour[kept] = mesh->face_owner[merged];
    mesh->face_neighbour[merged] = FACE_MERGED;
    return true;
}

/* Whether a point lies on a face, which is taken as convex. */
static bool lies_on(const Mesh *mesh, Vec point, double slack, const Item *item)
{
    const int64_t *nodes = list_items(&mesh->face_nodes, item->face);
    const int count = list_length(&mesh->face_nodes, item->face);
    const Vec normal = vec_unit(item->geometry.area);
    bool within = fabs(vec_dot(vec_sub(point, item->geometry.centre), normal)) <= slack;
    for (int i = 0; i < count && within; i++) {
        Vec along = vec_unit(vec_sub(mesh->points[nodes[(i + 1) % count]], mesh->points[nodes[i]])),
            from = vec_sub(point, mesh->points[nodes[i]]);
        within = (count == 2 ? vec_dot(along, from) : vec_dot(vec_cross(along, from), normal)) >= -slack;
    }
    return within;
}

/* Looks for a face that the item's centre lies on, and that faces the other way: its twin, or else any. */
static bool search(Welder *w, int64_t node, const Item *items, int64_t count, const Item *item, bool twin)
{
    const double slack = item->slack;
    if (box_square_distance(w->boxes[node], item->geometry.centre) > slack * slack || w->budget-- < 0)
        return false;
    if (count > LEAF)
        return search(w, 2 * node, items, count / 2, item, twin) ||
               search(w, 2 * node + 1, items + count / 2, count - count / 2, item, twin);
    for (const Item *other = items; other < items + count; other++) {
        const Vec a = item->geometry.area, b = other->geometry.area;
        if (vec_dot(a, b) >= 0 || patch_of_neighbour(w->mesh->face_neighbour[other->face]) < 0 ||
            vec_dot(vec_unit(a), vec_unit(b)) > -0.98)
            continue;
        if (twin ? join_if_twins(w, item, other) : lies_on(w->mesh, item->geometry.centre, slack, other))
            return true;
    }
    return false;
}

static bool may_join(const Mesh *mesh, const MeshSettings *settings, const Patch *patch)
{
    bool closed = (patch->role == ROLE_WALL && mesh->trusts_walls) || patch->role == ROLE_EMPTY ||
                  is_named_in(settings->kept, settings->kept_count, patch->name);
    return !closed && !is_named_in(settings->periodic, settings->periodic_count, patch->name) &&
           !is_named_in(mesh->declared_pairs, mesh->declared_count, patch->name);
}

static bool list_items_of(Pool *pool, const MeshSettings *settings, Welder *w)
{
    const Mesh *mesh = w->mesh;
    bool joins[MAX_PATCHES];
    for (int32_t p = 0; p < mesh->patch_count; p++)
        joins[p] = may_join(mesh, settings, &mesh->patches[p]);
    for (int64_t face = 0; face < mesh->face_nodes.count; face++) {
        int32_t patch = patch_of_neighbour(mesh->face_neighbour[face]);
        if (patch < 0 || !joins[patch])
            continue;
        if ((w->count & (w->count - 1)) == 0)
            RESIZE(pool, w->items, 2 * w->count + 1);
        w->items[w->count++] = (Item){0, face, face_geometry(mesh, face), TOLERANCE * face_shortest_edge(mesh, face)};
    }
    ALLOCATE(pool, w->boxes, w->count + 2);
    return true;
}

static bool judge_rest(Welder *w, const Item *item)
{
    Patch *patch = patch_of(w->mesh, item->face);
    bool overlaps = search(w, 1, w->items, w->count, item, false);
    if (patch->role == ROLE_INTERFACE || (overlaps && strcmp(patch->name, "unnamed") == 0))
        return FAIL(STATUS_INPUT,
                    "the mesh is non-conformal: the face at " VEC_FORMAT
                    " of \"%s\" should join another part of the mesh, but matches no face there. Mesh both sides "
                    "alike, and give the whole mesh",
                    VEC_PARTS(item->geometry.centre), patch->name);
    if (overlaps && patch->overlapped++ == 0)
        patch->overlap_place = item->geometry.centre;
    return true;
}

bool joints_weld(Mesh *mesh, const MeshSettings *settings)
{
    enum { USUAL_SEARCH = 2000 }; /* nodes; it only ends the search in a heap of overlapping faces */
    SCOPED_POOL pool = {0};
    Welder w = {.mesh = mesh};
    TRY(list_items_of(&pool, settings, &w) && points_begin_merging(&pool, mesh, &w.sets));
    if (w.count)
        build(&w, 1, w.items, w.count);
    w.budget = USUAL_SEARCH * w.count;
    bool any = false;
    for (int64_t i = 0; i < 2 * w.count; i++) {
        const Item *item = &w.items[i % w.count];
        if (patch_of_neighbour(mesh->face_neighbour[item->face]) >= 0 && i < w.count)
            any |= search(&w, 1, w.items, w.count, item, true);
        else if (patch_of_neighbour(mesh->face_neighbour[item->face]) >= 0)
            TRY(judge_rest(&w, item));
    }
    if (any)
        points_end_merging(mesh, w.sets);
    if (w.joined)
        mesh_note(mesh, "%lld boundary faces coincide in pairs, and were joined", (long long)w.joined);
    for (const Patch *patch = mesh->patches; patch && patch < mesh->patches + mesh->patch_count; patch++)
        if (patch->inner_faces && patch->role != ROLE_INTERFACE && strcmp(patch->name, "unnamed") != 0)
            mesh_note(
                mesh,
                "%lld faces of \"%s\" have cells on both sides; the flow passes through them, unless its type is wall",
                (long long)patch->inner_faces, patch->name);
    return true;
}
