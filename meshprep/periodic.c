/* Joins two boundaries that are shifted or turned copies of each other into interior faces. */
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

static int64_t face_near(const Side *side, Vec place, double reach)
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
        if (vec_norm(vec_sub(f->middle, place)) <= reach)
            return f->face;
    return -1;
}

/* With `moving`, puts the twin's nodes onto the exact images of the face's. Otherwise rounding in the file leaves cells
 * open. */
static bool snap_twin(Mesh *mesh, int64_t face, int64_t twin, const Patch *motion, double reach, bool moving)
{
    int count = list_length(&mesh->face_nodes, face), snapped = 0;
    if (count != list_length(&mesh->face_nodes, twin))
        return false;
    for (int i = 0; i < count; i++) {
        int64_t node = list_items(&mesh->face_nodes, face)[i];
        Vec image = patch_image(motion, mesh->points[node]);
        for (const int64_t *other = list_items(&mesh->face_nodes, twin);
             other < list_items(&mesh->face_nodes, twin + 1); other++) {
            if (vec_norm(vec_sub(mesh->points[*other], image)) <= reach) {
                mesh->points[*other] = moving && *other != node ? image : mesh->points[*other];
                snapped++;
                break;
            }
        }
    }
    return snapped == count &&
           vec_dot(vec_turned(face_geometry(mesh, face).area, motion->turn), face_geometry(mesh, twin).area) < 0;
}

/* The first face that this motion takes to no twin, or NULL. With `twins`, also lists and snaps them. */
static const SideFace *find_twins(Mesh *mesh, const Side *side, const Side *partner, const Patch *motion,
                                  int64_t *twins)
{
    for (const SideFace *f = side->faces; f < side->faces + side->count; f++) {
        double reach = TOLERANCE * face_shortest_edge(mesh, f->face);
        int64_t twin = face_near(partner, patch_image(motion, f->middle), reach);
        if (twin < 0 || !snap_twin(mesh, f->face, twin, motion, reach, twins != NULL))
            return f;
        if (twins)
            twins[f - side->faces] = twin;
    }
    return NULL;
}

/* What a rigid motion keeps of a side: the mean of its faces, the sum of their areas, and how far the farthest lies. */
typedef struct {
    Vec centre, normal;
    double reach;
    const SideFace *farthest;
} Pose;

static Vec arm_of(Pose pose, const SideFace *f)
{
    Vec arm = vec_sub(f->middle, pose.centre);
    return vec_sub(arm, vec_scale(vec_dot(arm, pose.normal), pose.normal));
}

static Pose pose_of(const Mesh *mesh, const Side *side, double sign)
{
    Pose pose = {.normal = vec_scale(sign, vec_unit(mesh->patches[side->patch].area)), .farthest = side->faces};
    for (const SideFace *f = side->faces; f < side->faces + side->count; f++)
        pose.centre = vec_add(pose.centre, vec_scale(1 / (double)side->count, f->middle));
    for (const SideFace *f = side->faces; f < side->faces + side->count; f++) {
        pose.farthest = vec_norm(arm_of(pose, f)) > pose.reach ? f : pose.farthest;
        pose.reach = vec_norm(arm_of(pose, pose.farthest));
    }
    return pose;
}

static double snapped(double value, double to, double within)
{
    return fabs(value - to) <= within ? to : value;
}

/* The turn that takes one frame to another. A file's rounding is taken out of a round angle, and of a plain axis. */
static Patch turn_between(const Vec from[3], const Vec to[3], Vec from_centre, Vec to_centre)
{
    const double ROUNDING = 2e-5;
    Vec sine = {0, 0, 0}, axis = {0, 0, 0};
    double cosine = -0.5;
    for (int i = 0; i < 3; i++) {
        sine = vec_add(sine, vec_scale(0.5, vec_cross(from[i], to[i])));
        cosine += 0.5 * vec_dot(from[i], to[i]);
        axis = vec_norm(vec_add(from[i], to[i])) > vec_norm(axis) ? vec_add(from[i], to[i])
                                                                  : axis; /* right for a half turn */
    }
    double angle = atan2(vec_norm(sine), cosine);
    axis = vec_unit(vec_norm(sine) > 1e-4 || cosine > 0 ? sine : axis);
    axis = vec_unit((Vec){snapped(axis.x, 0, ROUNDING), snapped(axis.y, 0, ROUNDING), snapped(axis.z, 0, ROUNDING)});
    angle = snapped(angle, 2 * M_PI / round(2 * M_PI / angle), ROUNDING * angle);
    Vec chord = vec_sub(to_centre, from_centre),
        centre = vec_add(vec_scale(0.5, vec_add(from_centre, to_centre)),
                         vec_scale(0.5 / tan(angle / 2), vec_cross(axis, chord)));
    centre = vec_sub(centre, vec_scale(vec_dot(centre, axis), axis));
    double slack = ROUNDING * vec_norm(vec_sub(from_centre, centre));
    return (Patch){
        .turn = vec_scale(angle, axis),
        .turn_centre = {snapped(centre.x, 0, slack), snapped(centre.y, 0, slack), snapped(centre.z, 0, slack)}};
}

/* Any face that lies as far out as the side's farthest may be its twin. Of the turns that fit, the least is taken. */
static bool find_turn(Mesh *mesh, const Side *side, const Side *partner, Patch *found)
{
    enum { MOST_TRIALS = 200 };
    const Pose a = pose_of(mesh, side, 1), b = pose_of(mesh, partner, -1);
    const bool flat = mesh->facts.dimension == 2;
    const Vec out = flat ? vec_axis(mesh->facts.flat_axis) : vec_unit(arm_of(a, a.farthest)),
              from[] = {a.normal, out, vec_cross(a.normal, out)};
    int trials = 0;
    for (const SideFace *f = partner->faces; f < partner->faces + partner->count && trials < (flat ? 1 : MOST_TRIALS);
         f++) {
        if (fabs(vec_norm(arm_of(b, f)) - a.reach) > 1e-4 * a.reach)
            continue;
        trials++;
        const Vec twin_out = flat ? out : vec_unit(arm_of(b, f)),
                  to[] = {b.normal, twin_out, vec_cross(b.normal, twin_out)};
        Patch motion = turn_between(from, to, a.centre, b.centre);
        if (vec_norm(motion.turn) > 1e-4 &&
            (!is_turned(found) || vec_norm(motion.turn) < vec_norm(found->turn) - 1e-6) &&
            !find_twins(mesh, side, partner, &motion, NULL))
            *found = motion;
    }
    return is_turned(found);
}

static bool unmatched(const Mesh *mesh, const Side *side, const Side *partner, Vec place, Vec shift)
{
    return FAIL(
        STATUS_INPUT,
        "the periodic boundaries \"%s\" (%lld faces) and \"%s\" (%lld faces) do not match: the face at " VEC_FORMAT
        " has no twin after a shift of " VEC_FORMAT ", and no turn fits. One side must be a shifted or turned copy of "
        "the other (in Gmsh, use Periodic Curve or Periodic Surface)",
        mesh->patches[side->patch].name, (long long)side->count, mesh->patches[partner->patch].name,
        (long long)partner->count, VEC_PARTS(place), VEC_PARTS(shift));
}

static void pair_faces(Mesh *mesh, const Side *side, int32_t partner, const int64_t *twins, bool turned)
{
    for (int64_t i = 0; i < side->count; i++) {
        const int64_t face = side->faces[i].face, twin = twins[i];
        mesh->face_neighbour[face] = mesh->face_owner[twin];
        mesh->face_period[face] = (int16_t)(side->patch + 1);
        mesh->face_neighbour[twin] = turned ? mesh->face_owner[face] : FACE_MERGED;
        mesh->face_period[twin] = (int16_t)(turned ? partner + 1 : 0);
    }
}

bool periodic_join(Mesh *mesh, const char *side_name, const char *partner_name)
{
    SCOPED_POOL scratch = {0};
    Side side = {0}, partner = {0};
    int64_t *twins = NULL;
    TRY(collect_side(&scratch, mesh, side_name, &side) && collect_side(&scratch, mesh, partner_name, &partner));
    Patch *first = &mesh->patches[side.patch], *second = &mesh->patches[partner.patch], motion = {0}, turn = {0};
    if (first->partner == partner.patch)
        return true;
    if (first == second || first->partner >= 0 || second->partner >= 0)
        return FAIL(STATUS_INPUT, "\"%s\" and \"%s\" cannot be paired: each periodic boundary needs one other, its own",
                    side_name, partner_name);
    if (side.count && partner.count)
        motion.shift = vec_sub(lowest_corner(mesh, &partner), lowest_corner(mesh, &side));
    const SideFace *lonely = find_twins(mesh, &side, &partner, &motion, NULL);
    if (lonely && !(side.count == partner.count && find_turn(mesh, &side, &partner, &turn)))
        return unmatched(mesh, &side, &partner, lonely->middle, motion.shift);
    motion = lonely ? turn : motion;
    ALLOCATE(&scratch, twins, side.count);
    if ((lonely = find_twins(mesh, &side, &partner, &motion, twins)))
        return unmatched(mesh, &side, &partner, lonely->middle, motion.shift);
    pair_faces(mesh, &side, partner.patch, twins, is_turned(&motion));
    for (const SideFace *f = partner.faces; f < partner.faces + partner.count; f++)
        if (patch_of_neighbour(mesh->face_neighbour[f->face]) >= 0 || side.count > partner.count)
            return unmatched(mesh, &partner, &side, f->middle, vec_scale(-1, motion.shift));
    first->shift = motion.shift;
    first->turn = motion.turn;
    second->turn = vec_scale(-1, motion.turn);
    first->turn_centre = second->turn_centre = motion.turn_centre;
    first->partner = partner.patch;
    second->partner = side.patch;
    mesh->facts.has_turns |= is_turned(&motion);
    return true;
}
