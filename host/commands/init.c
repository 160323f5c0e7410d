/* `ponente init`: a case file for a mesh, with a guess at each boundary's type. */
#include "host/base/files.h"
#include "host/base/text.h"
#include "host/commands/advice.h"
#include "host/commands/commands.h"
#include "host/mesh/mesh_file.h"
#include "host/prepare/prepare.h"
#include "host/ranks/ranks.h"

#include <string.h>
#include <unistd.h>

static const char START[] = "[gas]                       ; air, in SI units\n"
                            "gamma = 1.4\n"
                            "gas_constant = 287.058\n"
                            "viscosity_law = sutherland  ; none, constant, sutherland, power\n"
                            "viscosity = 1.789e-5        ; or give reynolds in [freestream]\n"
                            "reference_temperature = 288.15\n\n"
                            "[freestream]                ; the default for the initial state and the boundaries\n"
                            "pressure = 101325\n"
                            "temperature = 288.15\n"
                            "%s\n\n"
                            "[reference]                 ; for the coefficients and the shock sensor\n"
                            "length = %s\n"
                            "; area = 1\n\n";

/* The first of these that is part of a name decides. */
static const struct {
    const char *part;
    Role role;
} BY_NAME[] = {{"noslip", ROLE_WALL},    {"no_slip", ROLE_WALL}, {"no-slip", ROLE_WALL},  {"slip", ROLE_SLIP},
               {"sym", ROLE_SYMMETRY},   {"wall", ROLE_WALL},    {"far", ROLE_FARFIELD},  {"free", ROLE_FARFIELD},
               {"outer", ROLE_FARFIELD}, {"inlet", ROLE_INFLOW}, {"inflow", ROLE_INFLOW}, {"out", ROLE_OUTFLOW},
               {"exit", ROLE_OUTFLOW},   {"wing", ROLE_WALL},    {"foil", ROLE_WALL},     {"body", ROLE_WALL},
               {"cyl", ROLE_WALL},       {"plate", ROLE_WALL},   {"step", ROLE_WALL},     {"obstacle", ROLE_WALL}};

/* A body lies within the mesh's extent in at least one direction, on both sides. */
static bool is_inner(const MeshFacts *facts, const Patch *patch)
{
    int touching = 0;
    for (int axis = 0; axis < 3; axis++) {
        double slack = 1e-6 * vec_norm(box_size(facts->bounds));
        touching +=
            axis != facts->flat_axis && (vec_part(vec_sub(patch->bounds.low, facts->bounds.low), axis) < slack ||
                                         vec_part(vec_sub(facts->bounds.high, patch->bounds.high), axis) < slack);
    }
    return touching < facts->dimension - 1;
}

/* Some meshers call everything a wall until they are told otherwise. */
static bool roles_differ(const MeshFile *mesh)
{
    for (int32_t p = 0; p < mesh->patch_count; p++)
        if (mesh->patches[p].role != ROLE_WALL)
            return true;
    return false;
}

static Role guess_role(const MeshFile *mesh, const Patch *patch, const char **reason)
{
    *reason = "as the mesh file says";
    if (patch->role != ROLE_UNKNOWN && roles_differ(mesh))
        return patch->role;
    *reason = "guessed from its name";
    for (int i = 0; i < COUNT_OF(BY_NAME); i++)
        if (strcasestr(patch->name, BY_NAME[i].part))
            return BY_NAME[i].role;
    if (strcasecmp(patch->name, "in") == 0)
        return ROLE_INFLOW;
    *reason = "guessed from its place";
    return patch->role == ROLE_WALL || is_inner(&mesh->facts, patch) ? ROLE_WALL : ROLE_FARFIELD;
}

static bool are_translates(const Patch *a, const Patch *b)
{
    double size = vec_norm(box_size(a->bounds));
    return a != b && a->faces && a->faces == b->faces && b->partner < 0 &&
           vec_norm(vec_add(a->area, b->area)) < 1e-6 * vec_norm(a->area) &&
           vec_norm(vec_sub(box_size(a->bounds), box_size(b->bounds))) < 1e-6 * size;
}

static bool sounds_periodic(const Patch *patch)
{
    return strcasestr(patch->name, "period") || strcasestr(patch->name, "cyclic");
}

/* In quotes where the case file's syntax would otherwise change it. */
static void print_text(const char *before, const char *text, const char *after)
{
    const char *quote = !strpbrk(text, ";#]\"' ") ? "" : strchr(text, '"') ? "'" : "\"";
    printf("%s%s%s%s%s", before, quote, text, quote, after);
}

static void print_boundary(const MeshFile *mesh, const Patch *patch, Advice advice)
{
    static const char *const types[ROLE_COUNT] = {
        [ROLE_WALL] = "wall",         [ROLE_SLIP] = "slip",     [ROLE_SYMMETRY] = "symmetry", [ROLE_EMPTY] = "empty",
        [ROLE_FARFIELD] = "farfield", [ROLE_INFLOW] = "inflow", [ROLE_OUTFLOW] = "outflow"};
    const Patch *twin = patch->partner < 0 ? NULL : &mesh->patches[patch->partner];
    for (int32_t p = 0; p < mesh->patch_count && !twin; p++)
        twin = are_translates(patch, &mesh->patches[p]) ? &mesh->patches[p] : NULL;
    const char *reason = NULL;
    Role role = guess_role(mesh, patch, &reason);
    /* Only a wall belongs inside the fluid, and a guess from its place could close a passage. */
    if ((patch->overlapped || !patch->faces) && (role != ROLE_WALL || strstr(reason, "place"))) {
        print_text("\n; [boundary.", patch->name, "]\n; type = wall               ; ");
        puts(patch->overlapped ? "only if it is a thin wall. Otherwise the mesh is non-conformal, and cannot be used"
                               : "else the flow passes through it");
        if (patch->overlapped)
            warn("\"%s\" is non-conformal: its face at " VEC_FORMAT " lies on others that it does not match",
                 patch->name, VEC_PARTS(patch->overlap_place));
        return;
    }
    print_text("\n[boundary.", patch->name, "]\n");
    if (!patch->faces)
        printf("; %lld faces, with fluid on both sides\n", (long long)patch->inner_faces);
    else
        printf("; %lld faces, from " VEC_FORMAT " to " VEC_FORMAT "\n", (long long)patch->faces,
               VEC_PARTS(patch->bounds.low), VEC_PARTS(patch->bounds.high));
    if (twin && (patch->partner >= 0 || (sounds_periodic(patch) && sounds_periodic(twin)))) {
        print_text("type = periodic\npartner = ", twin->name, "\n");
        return;
    }
    printf("type = %-21s; %s\n", types[role], reason);
    if (role == ROLE_WALL)
        printf("; temperature = 288.15      ; else adiabatic\n%swall_model = equilibrium\n",
               advice.modelled_walls ? "" : "; ");
    else if (role == ROLE_OUTFLOW)
        printf("pressure = 101325           ; not used where the outflow is supersonic\n");
    if (twin)
        print_text("; or type = periodic, with partner = ", twin->name, "\n");
}

static bool read_survey(Pool *pool, const char *source, int64_t zone, const char *path, MeshFile *mesh)
{
    if (!path_exists(source))
        return FAIL(STATUS_INPUT, "there is no mesh %s. Check the path", source);
    if (path_has_extension(source, ".h5"))
        return mesh_open(pool, source, mesh);
    return helper_prepare(&(MeshSettings){.source = source, .scale = 1, .zone = zone}, path, "survey") &&
           h5_open(path, &mesh->file) && facts_read(mesh->file, &mesh->facts) &&
           patches_read(pool, mesh->file, &mesh->patches, &mesh->patch_count);
}

/* Along the flow, of the walls that are bodies; or else of the mesh across it. */
static double guess_length(const MeshFile *mesh)
{
    const int along = mesh->facts.flat_axis == 0;
    Box bodies = EMPTY_BOX;
    for (const Patch *patch = mesh->patches; patch < mesh->patches + mesh->patch_count; patch++)
        if (patch->faces && is_inner(&mesh->facts, patch))
            bodies = box_with(box_with(bodies, patch->bounds.low), patch->bounds.high);
    double length = vec_part(box_size(bodies), along);
    return length > 0 ? length
                      : vec_part(box_size(mesh->facts.bounds), along + 1 == mesh->facts.flat_axis ? 2 : along + 1);
}

static bool print_case(const char *source, Purpose purpose, int64_t zone)
{
    SCOPED_POOL pool = {0};
    MeshFile mesh = {0};
    const char *temporary = NULL;
    if (strpbrk(source, "\r\n"))
        return FAIL(STATUS_INPUT, "the mesh's path has a line break, which a case file cannot hold. Rename it");
    TRY(file_create_temporary(&pool, &temporary));
    bool read = read_survey(&pool, source, zone, temporary, &mesh);
    mesh_close(&mesh);
    unlink(temporary);
    TRY(read);

    const MeshFacts *facts = &mesh.facts;
    const Advice advice = advice_for(facts, purpose);
    for (const char *line = facts->notes, *end = NULL; (end = strchr(line, '\n')); line = end + 1)
        fprintf(stderr, "note: %.*s\n", (int)(end - line), line);
    if (facts->dimension == 2 && purpose >= FOR_DES)
        warn("the mesh is 2-D, and resolved turbulence needs a 3-D one");
    printf("; %lld cells in %d-D, from " VEC_FORMAT " to " VEC_FORMAT
           ".\n; Check every guess, then try it with `ponente check`.\n\n",
           (long long)facts->cells, facts->dimension, VEC_PARTS(facts->bounds.low), VEC_PARTS(facts->bounds.high));
    if (purpose != FOR_ANYTHING)
        printf("[constants]\nL = %-24.4g; a guess at the body's length\nU = 68                      ; the free "
               "stream's speed\n\n",
               guess_length(&mesh));
    print_text("[mesh]                      ; paths are relative to this file\nfile = ", source,
               "\n; scale = 0.001             ; for a mesh in millimetres\n");
    if (zone)
        printf("zone = %lld\n", (long long)zone);
    puts(advice.dual ? "cells = dual                ; triangles and tetrahedra themselves give grid noise\n" : "");
    printf(START,
           facts->flat_axis == 0   ? "v = 68"
           : facts->flat_axis == 1 ? "mach = 0.2\nalpha = 0\nlift_axis = z"
                                   : "mach = 0.2\nalpha = 0                   ; degrees",
           purpose == FOR_ANYTHING ? "1" : "L");
    advice_print(advice);
    for (const Patch *patch = mesh.patches; patch < mesh.patches + mesh.patch_count; patch++)
        if (patch->faces ||
            (patch->inner_faces && patch->role != ROLE_INTERFACE && strcmp(patch->name, "unnamed") != 0))
            print_boundary(&mesh, patch, advice);
    printf("\n; The types are: wall, slip, symmetry, farfield, inflow, total_inflow, outflow, periodic.\n");
    return fflush(stdout) == 0 || file_failed("write", "standard output");
}

bool command_init(const Options *options)
{
    return ON_ROOT(print_case(options->path, (Purpose)options->purpose, options->zone));
}
