/* Joins two boundaries that are translations of each other into interior faces. */
#include "host/base/text.h"
#include "meshprep/mesh.h"

#include <stdlib.h>

/* Nodes match within this fraction of their face's shortest edge. */
static const double TOLERANCE = 0.05;

/* Faces are sorted along a direction that no mesh lines up with, so that few share a key. */
static const Vec OBLIQUE = {0.7548776662466927, 0.5698402909980532, 0.3247179572447460};

typedef struct {
    double key;
    Vec middle;
    int64_t face;
} SideFace;

typedef struct {
    int32_t patch;
    int64_t count;
    SideFace *faces;
} Side;

static bool find_patch(Pool *pool, const Mesh *mesh, const char *name, int32_t *patch)
{
    const char **names = NULL;
    ALLOCATE(pool, names, mesh->patch_count);
    for (int32_t p = 0; p < mesh->patch_count; p++)
        names[p] = mesh->patches[p].name;
    *patch = text_find(name, names, mesh->patch_count);
    return *patch >= 0 || FAIL(STATUS_INPUT, "no boundary \"%s\" to make periodic; %s", name,
                               text_suggest(name, names, mesh->patch_count, "it has").text);
}

static int compare_side_faces(const void *first, const void *second)
{
    const SideFace *a = first, *b = second;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : compare_int64(&a->face, &b->face);
}

static bool collect_side(Pool *pool, const Mesh *mesh, const char *name, Side *side)
{
    TRY(find_patch(pool, mesh, name, &side->patch));
    ALLOCATE(pool, side->faces, mesh->patches[side->patch].faces);
    for (int64_t face = 0; face < mesh->face_nodes.count; face++) {
        if (patch_of_neighbour(mesh->face_neighbour[face]) != side->patch)
            continue;
        Vec middle = nodes_mean(mesh, list_items(&mesh->face_nodes, face), list_length(&mesh->face_nodes, face));
        side->faces[side->count++] = (SideFace){vec_dot(middle, OBLIQUE), middle, face};
    }
    qsort(side->faces, (size_t)side->count, sizeof *side->faces, compare_side_faces);
    return true;
}

static Vec lowest_corner(const Mesh *mesh, const Side *side)
{
    Box box = EMPTY_BOX;
    for (int64_t i = 0; i < side->count; i++)
        for (int node = 0; node < list_length(&mesh->face_nodes, side->faces[i].face); node++)
            box = box_with(box, mesh->points[list_items(&mesh->face_nodes, side->faces[i].face)[node]]);
    return box.low;
}

static double shortest_edge(const Mesh *mesh, int64_t face)
{
    const int64_t *nodes = list_items(&mesh->face_nodes, face);
    double shortest = INFINITY;
    for (int i = 0, count = list_length(&mesh->face_nodes, face); i < count; i++)
        shortest = fmin(shortest, vec_norm(vec_sub(mesh->points[nodes[i]], mesh->points[nodes[(i + 1) % count]])));
    return shortest;
}

static int64_t face_near(const Mesh *mesh, const Side *side, Vec place, double reach)
{
    double key = vec_dot(place, OBLIQUE);
    int64_t low = 0, high = side->count;
    while (low < high) {
        int64_t middle = (low + high) / 2;
        if (side->faces[middle].key < key - reach)
            low = middle + 1;
        else
            high = middle;
    }
    for (const SideFace *f = side->faces + low; f < side->faces + side->count && f->key <= key + reach; f++)
        if (vec_norm(vec_sub(f->middle, place)) <= reach && mesh->face_neighbour[f->face] != FACE_MERGED)
            return f->face;
    return -1;
}

/* Moves the twin's nodes onto the exact images of the face's. Otherwise rounding in the file leaves cells open. */
static bool snap_twin(Mesh *mesh, int64_t face, int64_t twin, Vec shift, double reach)
{
    int count = list_length(&mesh->face_nodes, face), snapped = 0;
    if (count != list_length(&mesh->face_nodes, twin))
        return false;
    for (int i = 0; i < count; i++) {
        Vec image = vec_add(mesh->points[list_items(&mesh->face_nodes, face)[i]], shift);
        for (int j = 0; j < count; j++) {
            Vec *point = &mesh->points[list_items(&mesh->face_nodes, twin)[j]];
            if (vec_norm(vec_sub(*point, image)) <= reach) {
                *point = image;
                snapped++;
                break;
            }
        }
    }
    return snapped == count;
}

static bool unmatched(const Mesh *mesh, const Side *side, const Side *partner, Vec place, Vec shift)
{
    return FAIL(
        STATUS_INPUT,
        "the periodic boundaries \"%s\" (%lld faces) and \"%s\" (%lld faces) do not match: the face at " VEC_FORMAT
        " has no twin after a shift of " VEC_FORMAT ". One side must be a translated copy of the other (in Gmsh, "
        "use Periodic Curve or Periodic Surface); rotational periodicity is not supported",
        mesh->patches[side->patch].name, (long long)side->count, mesh->patches[partner->patch].name,
        (long long)partner->count, VEC_PARTS(place), VEC_PARTS(shift));
}

bool periodic_join(Mesh *mesh, const char *side_name, const char *partner_name)
{
    SCOPED_POOL scratch = {0};
    Side side = {0}, partner = {0};
    TRY(collect_side(&scratch, mesh, side_name, &side) && collect_side(&scratch, mesh, partner_name, &partner));
    if (mesh->patches[side.patch].partner == partner.patch)
        return true;
    if (side.patch == partner.patch || mesh->patches[side.patch].partner >= 0 ||
        mesh->patches[partner.patch].partner >= 0)
        return FAIL(STATUS_INPUT, "\"%s\" and \"%s\" cannot be paired: each periodic boundary needs one other, its own",
                    side_name, partner_name);
    Vec shift = {0, 0, 0};
    if (side.count && partner.count)
        shift = vec_sub(lowest_corner(mesh, &partner), lowest_corner(mesh, &side));

    for (const SideFace *f = side.faces; f < side.faces + side.count; f++) {
        double reach = TOLERANCE * shortest_edge(mesh, f->face);
        int64_t twin = face_near(mesh, &partner, vec_add(f->middle, shift), reach);
        if (twin < 0 || !snap_twin(mesh, f->face, twin, shift, reach))
            return unmatched(mesh, &side, &partner, f->middle, shift);
        mesh->face_neighbour[f->face] = mesh->face_owner[twin];
        mesh->face_period[f->face] = (int16_t)(side.patch + 1);
        mesh->face_neighbour[twin] = FACE_MERGED;
    }
    for (const SideFace *f = partner.faces; f < partner.faces + partner.count; f++)
        if (mesh->face_neighbour[f->face] != FACE_MERGED)
            return unmatched(mesh, &partner, &side, f->middle, vec_scale(-1, shift));

    mesh->patches[side.patch].shift = shift;
    mesh->patches[side.patch].partner = partner.patch;
    mesh->patches[partner.patch].partner = side.patch;
    return true;
}
