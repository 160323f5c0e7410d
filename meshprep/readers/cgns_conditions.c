/* Names boundaries after a CGNS zone's boundary conditions or their families, and marks its joints to other zones. */
#include "host/base/text.h"
#include "meshprep/readers/cgns_tree.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

static Role role_of(const TreeNode *type)
{
    static const struct {
        const char *prefix;
        Role role;
    } roles[] = {{"BCWallInviscid", ROLE_SLIP},   {"BCWall", ROLE_WALL},
                 {"BCSymmetry", ROLE_SYMMETRY},   {"BCFarfield", ROLE_FARFIELD},
                 {"BCInflow", ROLE_INFLOW},       {"BCOutflow", ROLE_OUTFLOW},
                 {"BCTunnelInflow", ROLE_INFLOW}, {"BCTunnelOutflow", ROLE_OUTFLOW}};
    for (int i = 0; i < COUNT_OF(roles); i++)
        if (text_is(type, roles[i].prefix))
            return roles[i].role;
    return ROLE_UNKNOWN;
}

static bool is_periodic(const TreeNode *joint)
{
    return *tree_child(tree_child(joint, "GridConnectivityProperty_t"), "Periodic_t")->label;
}

/* A family may hold the type, and (from Gmsh) the name that the user gave. */
static bool find_patch(const CgnsZone *zone, const TreeNode *node, int32_t *patch)
{
    const TreeNode *family_name = tree_child(node, "FamilyName_t");
    const bool joint = strcmp(node->label, "BC_t") != 0 && !is_periodic(node);
    Role role = joint ? ROLE_INTERFACE : role_of(node);
    char text[MAX_PATCH_NAME + 1];
    snprintf(text, sizeof text, "%s", family_name->text ? family_name->text : "");
    const char *name = text_trim(text);
    if (!*name || strcasecmp(name, "Unspecified") == 0)
        name = node->name;
    FOR_LABELLED(family, zone->base, "Family_t")
    {
        if (name == node->name || strcmp(family->name, name) != 0)
            continue;
        role = role == ROLE_UNKNOWN ? role_of(tree_child(family, "FamilyBC_t")) : role;
        name = tree_child(family, "FamilyName_t")->text ?: name;
        break;
    }
    TRY(mesh_patch(zone->mesh, joint ? "zone interface" : name, patch));
    zone->mesh->patches[*patch].role = (int32_t)role;
    return true;
}

/* The numbers of a condition: a list, or two ends. */
typedef struct {
    const int64_t *numbers;
    int64_t count;
    bool is_range, of_elements, located;
    const TreeNode *location;
} PointSet;

static PointSet set_of(const TreeNode *node)
{
    static const char *const names[] = {"PointList", "PointRange", "ElementList", "ElementRange"};
    PointSet set = {.location = tree_child(node, "GridLocation_t")};
    for (int i = 0; i < COUNT_OF(names); i++) {
        const TreeNode *child = tree_child(node, names[i]);
        if (child->integers)
            set = (PointSet){child->integers,
                             child->count,
                             i % 2,
                             i >= 2 || (set.location->text && !text_is(set.location, "Vertex")),
                             i >= 2 || set.location->text,
                             set.location};
    }
    return set;
}

static bool out_of_range(const TreeNode *node)
{
    return FAIL(STATUS_INPUT,
                "the condition \"%s\" lies outside its zone, or not on one of its sides. Export the mesh again",
                node->name);
}

/* Of an unstructured zone. */
static bool expand(Pool *pool, const CgnsZone *zone, const TreeNode *node, PointSet *set)
{
    if (!set->is_range)
        return true;
    const int64_t first = set->count < 2 ? -1 : smaller(set->numbers[0], set->numbers[1]),
                  last = first < 0 ? 0 : larger(set->numbers[0], set->numbers[1]);
    int64_t *numbers = NULL;
    if (first < 0 || last - first > zone->points + zone->mesh->marker_nodes.count + zone->mesh->cell_nodes.count +
                                        zone->polyhedra->count)
        return out_of_range(node);
    ALLOCATE(pool, numbers, set->count = last - first + 1);
    for (int64_t i = 0; i < set->count; i++)
        numbers[i] = first + i;
    set->numbers = numbers;
    return true;
}

static bool add_node_set(const CgnsZone *zone, const TreeNode *node, const int64_t *numbers, int64_t count)
{
    Mesh *mesh = zone->mesh;
    NodeSet set = {0, count, NULL};
    ALLOCATE(&mesh->pool, set.nodes, count);
    for (int64_t i = 0; i < count; i++)
        set.nodes[i] = numbers[i] >= 1 && numbers[i] <= zone->points ? zone->first_point + numbers[i] - 1 : -1;
    qsort(set.nodes, (size_t)count, sizeof *set.nodes, compare_int64);
    TRY(find_patch(zone, node, &set.patch));
    RESIZE(&mesh->pool, mesh->node_sets, mesh->node_set_count + 1);
    mesh->node_sets[mesh->node_set_count++] = set;
    return true;
}

/* Whether each of these points is a corner of a listed face that has all its corners among them. */
static bool outlines_faces(const CgnsZone *zone, PointSet set, bool *outlines)
{
    SCOPED_POOL pool = {0};
    const Lists *markers = &zone->mesh->marker_nodes;
    uint8_t *met = NULL;
    ALLOCATE(&pool, met, zone->points);
    *outlines = true;
    for (int64_t i = 0; i < set.count && *outlines; i++)
        if ((*outlines = set.numbers[i] >= 1 && set.numbers[i] <= zone->points))
            met[set.numbers[i] - 1] = 1;
    for (int64_t marker = zone->first_marker; marker < markers->count && *outlines; marker++) {
        bool within = true;
        for (int i = 0; i < 2 * list_length(markers, marker) && within; i++) {
            uint8_t *point = &met[list_items(markers, marker)[i % list_length(markers, marker)] - zone->first_point];
            within = *point;
            *point = i < list_length(markers, marker) ? *point : 2;
        }
    }
    for (int64_t i = 0; i < set.count && *outlines; i++)
        *outlines = met[set.numbers[i] - 1] == 2;
    return true;
}

/* Without a GridLocation the numbers should be of points, but some writers mean faces. They do if all could be faces,
 * and some could not be the points of a boundary. */
static bool means_faces(const CgnsZone *zone, const TreeNode *conditions, bool *faces)
{
    bool all_faces = true, all_points = true;
    FOR_LABELLED(node, conditions, "BC_t")
    {
        SCOPED_POOL pool = {0};
        PointSet set = set_of(node);
        if (set.located)
            continue;
        TRY(expand(&pool, zone, node, &set));
        for (int64_t i = 0; i < set.count && all_faces; i++)
            all_faces = cgns_marker(zone, set.numbers[i]) >= 0;
        TRY(!all_faces || !all_points || outlines_faces(zone, set, &all_points));
    }
    *faces = all_faces && !all_points;
    if (*faces)
        mesh_note(zone->mesh, "its boundary conditions have no GridLocation, and were taken to list faces, since they "
                              "cannot list points");
    return true;
}

static bool read_unstructured(CgnsZone *zone, const TreeNode *node, bool of_faces)
{
    SCOPED_POOL pool = {0};
    PointSet set = set_of(node);
    int32_t patch = -1;
    TRY(expand(&pool, zone, node, &set));
    if (!set.of_elements && !(of_faces && !set.located))
        return add_node_set(zone, node, set.numbers, set.count);
    /* Some writers also put conditions on cells and edges, which name no boundary. */
    for (int64_t i = 0; i < set.count; i++) {
        int64_t marker = cgns_marker(zone, set.numbers[i]);
        if (marker < 0 || (zone->mesh->marker_patch[marker] >= 0 && strcmp(node->label, "BC_t") != 0))
            continue;
        TRY(patch >= 0 || find_patch(zone, node, &patch));
        zone->mesh->marker_patch[marker] = patch;
    }
    return true;
}

/* The faces between two corners of a structured zone, which count from 0 and share their place along `normal`. */
static bool add_rectangle(CgnsZone *zone, const int64_t *low, const int64_t *high, int normal, int32_t patch)
{
    Mesh *mesh = zone->mesh;
    const bool flat = mesh->facts.dimension == 2;
    const int along = flat ? !normal : (normal + 1) % 3, across = flat ? 2 : (normal + 2) % 3;
    const int64_t strides[] = {1, zone->sizes[0], zone->sizes[0] * zone->sizes[1]}, length = high[along] - low[along],
                  count = length * (flat ? 1 : high[across] - low[across]);
    const int64_t steps[] = {0, strides[along], strides[along] + strides[across], strides[across]};
    TRY(lists_extend(&mesh->pool, &mesh->marker_nodes, count, 4 * count));
    RESIZE(&mesh->pool, mesh->marker_patch, mesh->marker_nodes.count + count);
    for (int64_t face = 0; face < count; face++) {
        int64_t first = zone->first_point + low[0] + low[1] * strides[1] + low[2] * strides[2] +
                        face % length * strides[along] + face / length * strides[across];
        mesh->marker_patch[mesh->marker_nodes.count] = patch;
        int64_t *nodes = lists_push(&mesh->marker_nodes, flat ? 2 : 4);
        for (int i = 0; i < (flat ? 2 : 4); i++)
            nodes[i] = first + steps[i];
    }
    return true;
}

/* A range of faces ends one point short along them. An edge or a corner has no faces. */
static bool read_range(CgnsZone *zone, const TreeNode *node, PointSet set, const int64_t *from, const int64_t *to)
{
    const int dimension = zone->mesh->facts.dimension,
              named = set.location->text && *set.location->text >= 'I' && *set.location->text <= 'K'
                          ? *set.location->text - 'I'
                          : -1;
    int64_t low[3] = {0}, high[3] = {0};
    int normal = -1;
    int32_t patch = 0;
    for (int i = 0; i < dimension; i++) {
        if (smaller(from[i], to[i]) < 1 || larger(from[i], to[i]) > zone->sizes[i])
            return out_of_range(node);
        low[i] = smaller(from[i], to[i]) - 1;
        high[i] = larger(from[i], to[i]) - 1;
        /* Of several that could be the normal, one that is past the last face must be, and one of a thin zone need not.
         */
        bool on_side = low[i] == high[i] && (low[i] == 0 || low[i] == zone->sizes[i] - 1 || !set.of_elements);
        if (named < 0 ? on_side && (normal < 0 || low[i] == zone->sizes[i] - 1 ||
                                    (zone->sizes[normal] == 2 && low[normal] == 0))
                      : i == named)
            normal = i;
    }
    for (int i = 0; i < dimension; i++)
        if (normal < 0 || (high[i] += set.of_elements && i != normal) >= zone->sizes[i])
            return out_of_range(node);
    return find_patch(zone, node, &patch) && add_rectangle(zone, low, high, normal, patch);
}

static bool read_structured(CgnsZone *zone, const TreeNode *node)
{
    SCOPED_POOL pool = {0};
    const PointSet set = set_of(node);
    const int dimension = zone->mesh->facts.dimension;
    const int64_t count = set.count / dimension;
    int64_t *points = NULL;
    if (set.is_range)
        return count == 2 ? read_range(zone, node, set, set.numbers, set.numbers + dimension) : out_of_range(node);
    ALLOCATE(&pool, points, count);
    for (int64_t i = 0; i < count; i++) {
        const int64_t *index = set.numbers + i * dimension;
        TRY(!set.of_elements || read_range(zone, node, set, index, index));
        for (int k = dimension - 1; k >= 0; k--) {
            TRY((index[k] >= 1 && index[k] <= zone->sizes[k]) || out_of_range(node));
            points[i] = points[i] * zone->sizes[k] + index[k] - (k > 0);
        }
    }
    return set.of_elements || add_node_set(zone, node, points, count);
}

bool cgns_read_conditions(CgnsZone *zone)
{
    const TreeNode *conditions = tree_child(zone->node, "ZoneBC_t"),
                   *joints = tree_child(zone->node, "ZoneGridConnectivity_t");
    const bool structured = zone->sizes[0];
    bool of_faces = false;
    TRY(structured || means_faces(zone, conditions, &of_faces));
    FOR_LABELLED(node, conditions, "BC_t")
    TRY(structured ? read_structured(zone, node) : read_unstructured(zone, node, of_faces));
    for (int i = 0; i < joints->child_count; i++) {
        const TreeNode *node = &joints->children[i], *type = tree_child(node, "GridConnectivityType_t");
        if (strcmp(node->label, "OversetHoles_t") == 0 || text_is(type, "Overset"))
            return FAIL(STATUS_INPUT, "\"%s\" is an overset interface, which is not supported. Make one conformal mesh",
                        node->name);
        /* The sides of a periodic pair keep the names that the file gives them otherwise. */
        if (strncmp(node->label, "GridConnectivity", strlen("GridConnectivity")) == 0 &&
            (structured || !is_periodic(node)))
            TRY(structured ? read_structured(zone, node) : read_unstructured(zone, node, false));
    }
    return true;
}
