/* Names boundaries after a CGNS zone's boundary conditions, or their families. */
#include "meshprep/readers/cgns_zone.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static Role role_of(BCType_t type)
{
    static const struct {
        const char *prefix;
        Role role;
    } roles[] = {{"BCWallInviscid", ROLE_SLIP},   {"BCWall", ROLE_WALL},
                 {"BCSymmetry", ROLE_SYMMETRY},   {"BCFarfield", ROLE_FARFIELD},
                 {"BCInflow", ROLE_INFLOW},       {"BCOutflow", ROLE_OUTFLOW},
                 {"BCTunnelInflow", ROLE_INFLOW}, {"BCTunnelOutflow", ROLE_OUTFLOW}};
    for (int i = 0; i < COUNT_OF(roles); i++)
        if (strncmp(cg_BCTypeName(type), roles[i].prefix, strlen(roles[i].prefix)) == 0)
            return roles[i].role;
    return ROLE_UNKNOWN;
}

/* A family may hold the type, and (from Gmsh) the name that the user gave. */
static bool consult_family(const Zone *zone, char *name, BCType_t *type)
{
    int families = 0;
    CGNS(cg_nfamilies(zone->file, CGNS_BASE, &families));
    for (int family = 1; family <= families; family++) {
        char found[CGNS_NAME], label[CGNS_NAME];
        int conditions = 0, geometries = 0, aliases = 0;
        CGNS(cg_family_read(zone->file, CGNS_BASE, family, found, &conditions, &geometries));
        if (strcmp(found, name) != 0)
            continue;
        if (conditions && role_of(*type) == ROLE_UNKNOWN)
            CGNS(cg_fambc_read(zone->file, CGNS_BASE, family, 1, label, type));
        CGNS(cg_nfamily_names(zone->file, CGNS_BASE, family, &aliases));
        if (aliases)
            CGNS(cg_family_name_read(zone->file, CGNS_BASE, family, 1, label, name));
        break;
    }
    return true;
}

static bool find_patch(const Zone *zone, int condition, char *name, BCType_t type, int32_t *patch)
{
    char family[CGNS_NAME] = "";
    CGNS(cg_goto(zone->file, CGNS_BASE, "Zone_t", CGNS_ZONE, "ZoneBC_t", 1, "BC_t", condition, "end"));
    if (cg_famname_read(family) == CG_OK && family[0] && strcasecmp(family, "Unspecified") != 0) {
        name = family;
        TRY(consult_family(zone, name, &type));
    }
    TRY(mesh_patch(zone->mesh, name, patch));
    zone->mesh->patches[*patch].role = (int32_t)role_of(type);
    return true;
}

static bool add_node_set(Mesh *mesh, int32_t patch, const cgsize_t *numbers, int64_t count)
{
    NodeSet set = {patch, count, NULL};
    ALLOCATE(&mesh->pool, set.nodes, count);
    for (int64_t i = 0; i < count; i++)
        set.nodes[i] = (int64_t)numbers[i] - 1;
    qsort(set.nodes, (size_t)count, sizeof *set.nodes, compare_int64);
    RESIZE(&mesh->pool, mesh->node_sets, mesh->node_set_count + 1);
    mesh->node_sets[mesh->node_set_count++] = set;
    return true;
}

static bool read_condition(Zone *zone, int condition)
{
    SCOPED_POOL pool = {0};
    char name[CGNS_NAME];
    BCType_t type = BCTypeNull;
    PointSetType_t set_type = PointSetTypeNull;
    GridLocation_t location = Vertex;
    DataType_t normal_type = DataTypeNull;
    cgsize_t listed = 0, normal_count = 0, *numbers = NULL;
    int normal[3], data_sets = 0;
    CGNS(cg_boco_info(zone->file, CGNS_BASE, CGNS_ZONE, condition, name, &type, &set_type, &listed, normal,
                      &normal_count, &normal_type, &data_sets));
    CGNS(cg_boco_gridlocation_read(zone->file, CGNS_BASE, CGNS_ZONE, condition, &location));
    TRY(zone_check_count(zone, listed, "boundary elements"));
    ALLOCATE(&pool, numbers, larger(listed, 2));
    CGNS(cg_boco_read(zone->file, CGNS_BASE, CGNS_ZONE, condition, numbers, NULL));
    int64_t count = listed;
    if (set_type == PointRange || set_type == ElementRange) {
        int64_t first = smaller(numbers[0], numbers[1]);
        count = larger(numbers[0], numbers[1]) - first + 1;
        TRY(zone_check_count(zone, count, "boundary elements"));
        RESIZE(&pool, numbers, count);
        for (int64_t i = 0; i < count; i++)
            numbers[i] = (cgsize_t)(first + i);
    }

    int32_t patch = -1;
    if (location == Vertex && set_type != ElementRange && set_type != ElementList)
        return find_patch(zone, condition, name, type, &patch) && add_node_set(zone->mesh, patch, numbers, count);
    /* Some writers also put conditions on cells and edges, which name no boundary. */
    for (int64_t i = 0; i < count; i++) {
        int64_t marker = zone_marker(zone, numbers[i]);
        if (marker < 0)
            continue;
        TRY(patch >= 0 || find_patch(zone, condition, name, type, &patch));
        zone->mesh->marker_patch[marker] = patch;
    }
    return true;
}

bool cgns_read_conditions(Zone *zone)
{
    int count = 0;
    CGNS(cg_nbocos(zone->file, CGNS_BASE, CGNS_ZONE, &count));
    for (int condition = 1; condition <= count; condition++)
        TRY(read_condition(zone, condition));
    return true;
}
