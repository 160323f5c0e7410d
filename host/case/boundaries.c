/* The [boundary.NAME] sections: their types, periodic pairs, and their match with the mesh. */
#include "host/base/files.h"
#include "host/base/text.h"
#include "host/case/case.h"
#include "host/case/keys.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { PERIODIC = -1, EMPTY = -2 };

#define INLET_KEYS "profile", "profile_offset", "turbulence", "intensity", "eddy_size", "seed"
#define SPONGE_KEYS "sponge", "sponge_strength"

/* A type has a second kind for when the key `switched_by` is given. */
static const struct {
    const char *name;
    const char *const *keys;
    const char *switched_by;
    int kind, other_kind;
} TYPES[] = {
    {"slip", WORDS("type"), NULL, BOUNDARY_SLIP, 0},
    {"symmetry", WORDS("type"), NULL, BOUNDARY_SYMMETRY, 0},
    {"wall", WORDS("type", "temperature", "u", "v", "w", "wall_function", "wall_model", "matching_height", "rotating"),
     "temperature", BOUNDARY_ADIABATIC_WALL, BOUNDARY_ISOTHERMAL_WALL},
    {"farfield", WORDS("type", FLOW_KEYS, SPONGE_KEYS), NULL, BOUNDARY_FARFIELD, 0},
    {"inflow", WORDS("type", FLOW_KEYS, "mass_flow", INLET_KEYS, SPONGE_KEYS), "mass_flow", BOUNDARY_INFLOW,
     BOUNDARY_MASS_INFLOW},
    {"total_inflow",
     WORDS("type", "total_pressure", "total_temperature", "direction", "mass_flow", TURBULENCE_KEYS, SPONGE_KEYS),
     "mass_flow", BOUNDARY_TOTAL_INFLOW, BOUNDARY_TOTAL_MASS_INFLOW},
    {"outflow", WORDS("type", "pressure", "temperature", "mass_flow", SPONGE_KEYS), "pressure", BOUNDARY_OUTFLOW,
     BOUNDARY_PRESSURE_OUTFLOW},
    {"periodic", WORDS("type", "partner"), NULL, PERIODIC, 0},
    {"empty", WORDS("type"), NULL, EMPTY, 0},
};

static bool read_wall(Case *setup, const Section *section, BoundarySetting *boundary)
{
    bool function = false, isothermal = is_isothermal(boundary->kind);
    int modelled = 0;
    Expression *const *given = boundary->flow.given;
    boundary->turns = true;
    TRY(get_switch(section, "wall_function", &function) &&
        get_choice(section, "wall_model", WORDS("none", "equilibrium"), &modelled) &&
        get_number(&setup->scope, section, "matching_height", POSITIVE, &boundary->matching_height) &&
        get_switch(section, "rotating", &boundary->turns));
    boundary->turns &= setup->model.rotating;
    setup->model.wide_boundary |= modelled || given[FLOW_U] || given[FLOW_V] || given[FLOW_W];
    if (function && modelled)
        return FAIL(STATUS_INPUT, "%s: the wall has both a wall_model and a wall_function. Keep the model",
                    ini_entry(section, "wall_function")->place);
    if (boundary->matching_height > 0 && !modelled)
        return need_key(section, "wall_model", "equilibrium");
    if (function)
        boundary->kind = isothermal ? BOUNDARY_ISOTHERMAL_WALL_FUNCTION : BOUNDARY_ADIABATIC_WALL_FUNCTION;
    if (modelled)
        boundary->kind = isothermal ? BOUNDARY_ISOTHERMAL_WALL_MODEL : BOUNDARY_ADIABATIC_WALL_MODEL;
    return (!function && !modelled) || is_viscous(&setup->model) ||
           FAIL(STATUS_INPUT, "%s: a wall %s needs a viscous gas. Give [gas] a viscosity",
                ini_entry(section, modelled ? "wall_model" : "wall_function")->place, modelled ? "model" : "function");
}

static bool read_inlet(Case *setup, const Section *section, BoundarySetting *boundary)
{
    const Entry *profile = ini_entry(section, "profile");
    int synthetic = 0;
    boundary->inlet.seed = 1;
    boundary->inlet.place = profile ? profile->place : section->place;
    TRY(!profile || (boundary->inlet.profile = path_beside(setup->ini.pool, setup->ini.path, profile->value)));
    TRY(get_vector(&setup->scope, section, "profile_offset", &boundary->inlet.offset) &&
        get_choice(section, "turbulence", WORDS("none", "synthetic"), &synthetic) &&
        get_number(&setup->scope, section, "intensity", POSITIVE, &boundary->inlet.intensity) &&
        get_number(&setup->scope, section, "eddy_size", POSITIVE, &boundary->inlet.eddy_size) &&
        get_count(&setup->scope, section, "seed", 0, &boundary->inlet.seed));
    boundary->inlet.synthetic = synthetic;
    setup->model.stirred |= synthetic;
    if (!synthetic)
        return boundary->inlet.intensity == 0 || need_key(section, "turbulence", "synthetic");
    const char *place = ini_entry(section, "turbulence")->place;
    if (setup->model.stepping != STEPPING_GLOBAL)
        return FAIL(STATUS_INPUT, "%s: synthetic turbulence cannot be used with local stepping. Set stepping = global",
                    place);
    return !boundary->varies_in_time ||
           FAIL(STATUS_INPUT,
                "%s: synthetic turbulence needs a mean flow that does not depend on t. Remove one of the two", place);
}

static bool read_mass_flow(Case *setup, const Section *section, BoundarySetting *boundary)
{
    const Entry *entry = ini_entry(section, "mass_flow"), *total = ini_entry(section, "total_pressure");
    if (!entry)
        return true;
    TRY(get_number(&setup->scope, section, "mass_flow", POSITIVE, &boundary->mass_flow));
    boundary->kind = boundary->kind == BOUNDARY_OUTFLOW ? BOUNDARY_PRESSURE_OUTFLOW : boundary->kind;
    if (total)
        return FAIL(STATUS_INPUT,
                    "%s: the mass flow sets the total pressure, which is also given at %s. Keep one of the two",
                    entry->place, total->place);
    return !boundary->varies_in_time ||
           FAIL(STATUS_INPUT, "%s: a boundary with a mass_flow cannot depend on t. Remove one of the two",
                entry->place);
}

static bool read_totals(Scope *scope, const Section *section, BoundarySetting *boundary)
{
    const Entry *direction = ini_entry(section, "direction");
    Expression **given = boundary->flow.given;
    boundary->along_normal = direction && strcasecmp(direction->value, "normal") == 0;
    return expression_compile(scope, ini_entry(section, "total_pressure"), OF_PLACE_AND_TIME, 1,
                              &given[FLOW_PRESSURE]) &&
           expression_compile(scope, ini_entry(section, "total_temperature"), OF_PLACE_AND_TIME, 1,
                              &given[FLOW_TEMPERATURE]) &&
           expression_compile(scope, boundary->along_normal ? NULL : direction, OF_PLACE_AND_TIME, 3,
                              &boundary->direction);
}

static bool read_values(Case *setup, const Section *section, BoundarySetting *boundary)
{
    Scope *scope = &setup->scope;
    scope->uses_time = false;
    boundary->sponge_strength = 5;
    TRY(flow_compile(scope, section, &setup->model.gas, setup->lift_axis, &boundary->flow) &&
        (!is_total_inflow(boundary->kind) || read_totals(scope, section, boundary)) &&
        (!is_no_slip(boundary->kind) || read_wall(setup, section, boundary)) &&
        get_number(scope, section, "sponge", NOT_NEGATIVE, &boundary->sponge_width) &&
        get_number(scope, section, "sponge_strength", POSITIVE, &boundary->sponge_strength));
    setup->model.has_sponge |= boundary->sponge_width > 0;
    boundary->varies_in_time = scope->uses_time;
    TRY(read_inlet(setup, section, boundary) && read_mass_flow(setup, section, boundary));
    return !scope->uses_time || setup->model.stepping == STEPPING_GLOBAL ||
           FAIL(STATUS_INPUT,
                "%s: with local stepping there is no one time, so this boundary cannot depend on t. Set stepping = "
                "global",
                section->place);
}

static bool read_boundary(Case *setup, const Section *section, BoundarySetting *boundary)
{
    const char *names[COUNT_OF(TYPES) + 1] = {0};
    for (int i = 0; i < COUNT_OF(TYPES); i++)
        names[i] = TYPES[i].name;
    int type = -1;
    TRY(get_choice(section, "type", names, &type));
    if (type < 0)
        return need_key(section, "type", "wall");
    TRY(keys_check_section(section, TYPES[type].keys));

    const Entry *partner = ini_entry(section, "partner");
    bool switched = TYPES[type].switched_by && ini_entry(section, TYPES[type].switched_by);
    int kind = switched ? TYPES[type].other_kind : TYPES[type].kind;
    *boundary = (BoundarySetting){.name = section_given_name(section, "boundary"),
                                  .place = section->place,
                                  .periodic = kind == PERIODIC,
                                  .empty = kind == EMPTY,
                                  .partner = partner ? partner->value : NULL,
                                  .kind = kind < 0 ? BOUNDARY_SYMMETRY : kind};
    return read_values(setup, section, boundary);
}

static const BoundarySetting *setting_named(const Case *setup, const char *name)
{
    for (int i = 0; i < setup->boundary_count; i++)
        if (strcmp(setup->boundaries[i].name, name) == 0)
            return &setup->boundaries[i];
    return NULL;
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
    return true;
}

bool boundaries_read(Case *setup)
{
    const Ini *ini = &setup->ini;
    ALLOCATE(ini->pool, setup->boundaries, ini->count);
    for (const Section *section = ini->sections; section < ini->sections + ini->count; section++)
        if (section_given_name(section, "boundary"))
            TRY(read_boundary(setup, section, &setup->boundaries[setup->boundary_count++]));
    return collect_periodic_pairs(setup);
}

static bool match_boundary(const Case *setup, const BoundarySetting *b, const Patch *patches, const char *const *names,
                           int32_t count, PatchSetting *settings)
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
    if (patches[patch].inner_faces && is_closed(b->kind) && !b->periodic && !b->empty &&
        strcmp(names[patch], "unnamed") != 0)
        return FAIL(STATUS_INPUT,
                    "%s: %s was prepared with the flow passing through \"%s\". Prepare it again from this case, with "
                    "`ponente mesh`",
                    b->place, mesh, b->name);
    if (b->empty && patches[patch].faces && patches[patch].role != ROLE_EMPTY)
        return FAIL(STATUS_INPUT,
                    "%s: \"%s\" is not an empty patch in %s. Give it the type symmetry, or make it periodic", b->place,
                    b->name, mesh);
    if (b->periodic && !b->partner && partner < 0 && patches[patch].faces)
        return FAIL(STATUS_INPUT, "%s: the periodic boundary \"%s\" has no partner. Add: partner = NAME", b->place,
                    b->name);
    if (partner >= 0 && (!b->periodic || (b->partner && strcasecmp(b->partner, names[partner]) != 0)))
        return FAIL(STATUS_INPUT,
                    "%s: in %s, \"%s\" is periodic with \"%s\". Say the same here, or make the mesh without that pair",
                    b->place, mesh, b->name, names[partner]);
    if (b->partner && partner < 0)
        return FAIL(
            STATUS_INPUT,
            "%s: %s was prepared with other periodic pairs. Prepare it again from this case, with `ponente mesh`",
            b->place, mesh);
    settings[patch] = b;
    return true;
}

bool boundaries_match(const Case *setup, const Patch *patches, int32_t count, PatchSetting *settings)
{
    SCOPED_POOL pool = {0};
    const char **names = NULL;
    ALLOCATE(&pool, names, count);
    for (int32_t p = 0; p < count; p++)
        names[p] = patches[p].name;
    for (int i = 0; i < setup->boundary_count; i++)
        TRY(match_boundary(setup, &setup->boundaries[i], patches, names, count, settings));
    for (int32_t p = 0; p < count; p++) {
        /* What is left of an empty patch is the second flat direction of a 1-D mesh. */
        static const BoundarySetting across_a_line = {.name = "empty", .kind = BOUNDARY_SYMMETRY};
        if (patches[p].overlapped && !(settings[p] && is_closed(settings[p]->kind)))
            return FAIL(STATUS_INPUT,
                        "%s: %s is non-conformal: %lld faces of \"%s\", such as the one at " VEC_FORMAT
                        ", lie on others that they do not match. Mesh both sides alike, or if this is a thin wall, "
                        "give it type = wall",
                        setup->mesh_place, path_name(setup->mesh.source), (long long)patches[p].overlapped, names[p],
                        VEC_PARTS(patches[p].overlap_place));
        if (patches[p].partner >= 0 || patches[p].faces == 0)
            settings[p] = NULL;
        else if (!settings[p] && patches[p].role == ROLE_EMPTY)
            settings[p] = &across_a_line;
        else if (!settings[p])
            return FAIL(STATUS_INPUT,
                        "%s: the boundary \"%s\" of %s has no condition (%lld faces, one of them at " VEC_FORMAT
                        "). Add a section [boundary.%s] with its type%s",
                        setup->mesh_place, names[p], path_name(setup->mesh.source), (long long)patches[p].faces,
                        VEC_PARTS(patches[p].place), names[p],
                        strcmp(names[p], "unnamed") == 0
                            ? "; or, if that place is inside the fluid, close the hole in the mesh"
                            : "");
    }
    return true;
}
