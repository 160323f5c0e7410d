/* The [boundary.NAME] sections: their types, periodic pairs, and their match with the mesh. */
#include "host/base/files.h"
#include "host/base/text.h"
#include "host/case/case.h"
#include "host/case/keys.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { PERIODIC = -1, EMPTY = -2 };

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
    {"wall", WORDS("type", "temperature", "u", "v", "w", "wall_function"), "temperature", BOUNDARY_ADIABATIC_WALL,
     BOUNDARY_ISOTHERMAL_WALL},
    {"farfield", WORDS("type", FLOW_KEYS, SPONGE_KEYS), NULL, BOUNDARY_FARFIELD, 0},
    {"inflow", WORDS("type", FLOW_KEYS, SPONGE_KEYS), NULL, BOUNDARY_INFLOW, 0},
    {"total_inflow", WORDS("type", "total_pressure", "total_temperature", "direction", "nu_tilde", SPONGE_KEYS), NULL,
     BOUNDARY_TOTAL_INFLOW, 0},
    {"outflow", WORDS("type", "pressure", "temperature", SPONGE_KEYS), "pressure", BOUNDARY_OUTFLOW,
     BOUNDARY_PRESSURE_OUTFLOW},
    {"periodic", WORDS("type", "partner"), NULL, PERIODIC, 0},
    {"empty", WORDS("type"), NULL, EMPTY, 0},
};

static bool read_wall_function(const Case *setup, const Section *section, BoundarySetting *boundary)
{
    bool on = false;
    TRY(get_switch(section, "wall_function", &on));
    if (!on)
        return true;
    boundary->kind =
        is_isothermal(boundary->kind) ? BOUNDARY_ISOTHERMAL_WALL_FUNCTION : BOUNDARY_ADIABATIC_WALL_FUNCTION;
    return is_viscous(&setup->model) ||
           FAIL(STATUS_INPUT, "%s: a wall function needs a viscous gas. Give [gas] a viscosity",
                ini_entry(section, "wall_function")->place);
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
        (boundary->kind != BOUNDARY_TOTAL_INFLOW || read_totals(scope, section, boundary)) &&
        read_wall_function(setup, section, boundary) &&
        get_number(scope, section, "sponge", NOT_NEGATIVE, &boundary->sponge_width) &&
        get_number(scope, section, "sponge_strength", POSITIVE, &boundary->sponge_strength));
    setup->model.has_sponge |= boundary->sponge_width > 0;
    boundary->varies_in_time = scope->uses_time;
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
        return keys_check_section(section, WORDS("type", "partner", FLOW_KEYS)) && need_key(section, "type", "wall");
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

static State brought_to_rest(const Gas *gas, State state)
{
    double mach = vec_norm(state.velocity) / sound_speed_of(gas, state),
           heating = 1 + 0.5 * (gas->gamma - 1) * mach * mach;
    double compression = pow(heating, 1 / (gas->gamma - 1));
    return (State){state.density * compression, {0, 0, 0}, state.pressure * compression * heating, state.nu_tilde};
}

static bool total_inflow_given(const Case *setup, const BoundarySetting *boundary, Vec centre, Vec area, State *given)
{
    State rest = *given = brought_to_rest(&setup->model.gas, setup->freestream);
    Vec direction = setup->freestream.velocity;
    TRY(flow_apply(&boundary->flow, centre, given));
    if (!boundary->flow.given[FLOW_TEMPERATURE])
        given->density = rest.density * given->pressure / rest.pressure;
    if (boundary->along_normal || vec_norm(direction) == 0)
        direction = vec_scale(-1, area);
    TRY(!boundary->direction || expression_vector(boundary->direction, centre, &direction));
    if (!(vec_dot(direction, area) < 0))
        return FAIL(STATUS_INPUT,
                    "%s: at " VEC_FORMAT " the direction " VEC_FORMAT
                    " does not enter the domain. Give another, or: direction = normal",
                    boundary->place, VEC_PARTS(centre), VEC_PARTS(direction));
    given->velocity = vec_scale(1 / vec_norm(direction), direction);
    return true;
}

bool boundary_given(const Case *setup, const BoundarySetting *boundary, Vec centre, Vec area, State *given)
{
    if (boundary->kind == BOUNDARY_TOTAL_INFLOW)
        return total_inflow_given(setup, boundary, centre, area, given);
    *given = setup->freestream;
    if (is_closed(boundary->kind))
        given->velocity = (Vec){0, 0, 0};
    return flow_apply(&boundary->flow, centre, given);
}
