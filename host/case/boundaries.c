/* The [boundary.NAME] sections: their types, periodic pairs, and their match with the mesh. */
#include "host/base/files.h"
#include "host/base/text.h"
#include "host/case/case.h"
#include "host/case/keys.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { PERIODIC = -1 };

/* A type has a second kind for when the key `switched_by` is given. */
static const struct {
    const char *name;
    const char *const *keys;
    int kind;
    const char *switched_by;
    int other_kind;
} TYPES[] = {
    {"slip", WORDS("type"), BOUNDARY_SLIP, NULL, 0},
    {"symmetry", WORDS("type"), BOUNDARY_SYMMETRY, NULL, 0},
    {"wall", WORDS("type", "temperature", "u", "v", "w"), BOUNDARY_ADIABATIC_WALL, "temperature",
     BOUNDARY_ISOTHERMAL_WALL},
    {"farfield", WORDS("type", FLOW_KEYS), BOUNDARY_FARFIELD, NULL, 0},
    {"inflow", WORDS("type", FLOW_KEYS), BOUNDARY_INFLOW, NULL, 0},
    {"outflow", WORDS("type", "pressure", "temperature"), BOUNDARY_OUTFLOW, "pressure", BOUNDARY_PRESSURE_OUTFLOW},
    {"periodic", WORDS("type", "partner"), PERIODIC, NULL, 0},
};

static bool read_boundary(Case *setup, const Section *section, BoundarySetting *boundary)
{
    const char *names[COUNT_OF(TYPES) + 1] = {0};
    for (int i = 0; i < COUNT_OF(TYPES); i++)
        names[i] = TYPES[i].name;
    int type = -1;
    TRY(get_choice(section, "type", names, &type));
    if (type < 0)
        return keys_check_section(section, WORDS("type", "partner", FLOW_KEYS)) &&
               FAIL(STATUS_INPUT, "%s: [%s] needs a type, such as: type = wall", section->place, section->name);
    TRY(keys_check_section(section, TYPES[type].keys));
    const Entry *partner = ini_entry(section, "partner");
    bool switched = TYPES[type].switched_by && ini_entry(section, TYPES[type].switched_by);
    *boundary = (BoundarySetting){.name = section->name + strlen(BOUNDARY_PREFIX),
                                  .place = section->place,
                                  .periodic = TYPES[type].kind == PERIODIC,
                                  .partner = partner ? partner->value : NULL};
    if (!boundary->periodic)
        boundary->kind = switched ? TYPES[type].other_kind : TYPES[type].kind;
    return flow_compile(&setup->scope, section, &setup->model.gas, setup->lift_axis, &boundary->flow);
}

static const BoundarySetting *setting_named(const Case *setup, const char *name)
{
    for (int i = 0; i < setup->boundary_count; i++)
        if (strcmp(setup->boundaries[i].name, name) == 0)
            return &setup->boundaries[i];
    return NULL;
}

static bool is_paired(const MeshSettings *mesh, const char *name)
{
    for (int i = 0; i < mesh->periodic_count; i++)
        if (strcmp(mesh->periodic[i].name, name) == 0 || strcmp(mesh->periodic[i].value, name) == 0)
            return true;
    return false;
}

static int compare_pairs(const void *a, const void *b)
{
    return strcmp(((const Pair *)a)->name, ((const Pair *)b)->name);
}

/* Pairs are put in alphabetical order, so that rearranging the case file does not give another mesh. */
static bool collect_periodic_pairs(Case *setup)
{
    MeshSettings *mesh = &setup->mesh;
    ALLOCATE(setup->ini.pool, mesh->periodic, setup->boundary_count);
    for (const BoundarySetting *b = setup->boundaries; b < setup->boundaries + setup->boundary_count; b++) {
        if (!b->partner)
            continue;
        const BoundarySetting *other = setting_named(setup, b->partner);
        bool mutual = other && other->partner && strcmp(other->partner, b->name) == 0;
        if (other == b || (other && (!other->periodic || (other->partner && !mutual))))
            return FAIL(STATUS_INPUT,
                        "%s: \"%s\" cannot be the partner of \"%s\", given its own section at %s. Make both periodic, "
                        "each with the other",
                        b->place, b->partner, b->name, other->place);
        bool first = strcmp(b->name, b->partner) < 0;
        if (first || !mutual)
            mesh->periodic[mesh->periodic_count++] = first ? (Pair){b->name, b->partner} : (Pair){b->partner, b->name};
    }
    qsort(mesh->periodic, (size_t)mesh->periodic_count, sizeof *mesh->periodic, compare_pairs);
    for (const BoundarySetting *b = setup->boundaries; b < setup->boundaries + setup->boundary_count; b++)
        if (b->periodic && !is_paired(mesh, b->name))
            return FAIL(STATUS_INPUT, "%s: the periodic boundary \"%s\" has no partner. Add: partner = NAME", b->place,
                        b->name);
    return true;
}

bool boundaries_read(Case *setup)
{
    const Ini *ini = &setup->ini;
    ALLOCATE(ini->pool, setup->boundaries, ini->count);
    for (const Section *section = ini->sections; section < ini->sections + ini->count; section++)
        if (strncmp(section->name, BOUNDARY_PREFIX, strlen(BOUNDARY_PREFIX)) == 0)
            TRY(read_boundary(setup, section, &setup->boundaries[setup->boundary_count++]));
    return collect_periodic_pairs(setup);
}

static bool match_boundary(const Case *setup, const BoundarySetting *b, const Patch *patches, const char *const *names,
                           int32_t count, const BoundarySetting **settings)
{
    const char *mesh = path_name(setup->mesh.source);
    int patch = text_find(b->name, names, count);
    if (patch < 0)
        return FAIL(STATUS_INPUT, "%s: no boundary \"%s\" in %s; %s", b->place, b->name, mesh,
                    text_suggest(b->name, names, count, "it has").text);
    if (settings[patch])
        return FAIL(STATUS_INPUT, "%s: the boundary \"%s\" already has a section, at %s. Keep one of the two", b->place,
                    names[patch], settings[patch]->place);
    int32_t partner = patches[patch].partner;
    if (b->periodic != (partner >= 0) || (b->partner && strcasecmp(b->partner, names[partner]) != 0))
        return FAIL(
            STATUS_INPUT,
            "%s: %s was prepared with other periodic pairs. Prepare it again from this case, with `ponente mesh`",
            b->place, mesh);
    settings[patch] = b;
    return true;
}

bool boundaries_match(const Case *setup, const Patch *patches, int32_t count, const BoundarySetting **settings)
{
    SCOPED_POOL pool = {0};
    const char **names = NULL;
    ALLOCATE(&pool, names, count);
    for (int32_t p = 0; p < count; p++)
        names[p] = patches[p].name;
    for (int i = 0; i < setup->boundary_count; i++)
        TRY(match_boundary(setup, &setup->boundaries[i], patches, names, count, settings));
    for (int32_t p = 0; p < count; p++) {
        if (patches[p].partner >= 0 || patches[p].faces == 0)
            settings[p] = NULL;
        else if (!settings[p])
            return FAIL(STATUS_INPUT,
                        "%s: the boundary \"%s\" of %s has no condition. Add a section [boundary.%s] with its type",
                        setup->mesh_place, names[p], path_name(setup->mesh.source), names[p]);
    }
    return true;
}

bool boundary_condition(const Case *setup, const BoundarySetting *boundary, Vec position, Condition *condition)
{
    *condition = (Condition){boundary->kind, setup->freestream};
    if (is_closed(boundary->kind))
        condition->given.velocity = (Vec){0, 0, 0};
    return flow_apply(&boundary->flow, position, &condition->given);
}
