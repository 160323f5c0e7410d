/* Reads an OpenFOAM polyMesh. */
#include "host/base/files.h"
#include "meshprep/readers/foam_file.h"
#include "meshprep/readers/parsers.h"

#include <stdlib.h>
#include <string.h>

enum { UNASSIGNED = -1 }; /* the neighbour of a face until its patch is known */

static Vec face_place(const Mesh *mesh, int64_t face)
{
    int count = list_length(&mesh->face_nodes, face);
    return count ? nodes_mean(mesh, list_items(&mesh->face_nodes, face), count) : (Vec){0, 0, 0};
}

static bool read_faces(Mesh *mesh, FoamFile *file)
{
    Lists *faces = &mesh->face_nodes;
    TRY(foam_faces(&mesh->pool, file, faces));
    for (int64_t face = 0; face < faces->count; face++)
        for (int64_t i = faces->start[face]; i < faces->start[face + 1]; i++)
            if (faces->items[i] < 0 || faces->items[i] >= mesh->point_count)
                return FAIL(STATUS_INPUT,
                            "face %lld uses point %lld, and there are %lld. Take all the files from one mesh",
                            (long long)face, (long long)faces->items[i], (long long)mesh->point_count);
    return true;
}

static bool read_cells(Mesh *mesh, FoamFile *file, bool owners)
{
    int64_t faces = mesh->face_nodes.count, count = 0, **cells = owners ? &mesh->face_owner : &mesh->face_neighbour;
    TRY(foam_labels(&mesh->pool, file, faces, cells, &count));
    if (owners ? count != faces : count > faces)
        return FAIL(STATUS_INPUT, "it has %lld entries for %lld faces. Take all the files from one mesh",
                    (long long)count, (long long)faces);
    for (int64_t face = 0; face < faces; face++) {
        int64_t cell = (*cells)[face] = face < count ? (*cells)[face] : UNASSIGNED;
        if (cell < (owners ? 0 : UNASSIGNED) || cell >= faces || (!owners && cell == mesh->face_owner[face]))
            return FAIL(STATUS_INPUT,
                        "the face at " VEC_FORMAT " has no cell: %lld cannot be its %s. Export the mesh again",
                        VEC_PARTS(face_place(mesh, face)), (long long)cell, owners ? "owner" : "neighbour");
        mesh->facts.cells = larger(mesh->facts.cells, cell + 1);
    }
    return true;
}

typedef struct {
    Word name, type, partner, refers_to;
    int64_t first, count;
} FoamPatch;

static bool read_patch(FoamFile *file, FoamPatch *patch)
{
    Word key, value;
    *patch = (FoamPatch){.first = -1, .count = -1};
    TRY(foam_word(file, &patch->name) && foam_expect(file, '{'));
    do {
        TRY(foam_entry(file, &key, &value));
        if (strcmp(key.text, "type") == 0)
            patch->type = value;
        else if (strcmp(key.text, "neighbourPatch") == 0)
            patch->partner = value;
        else if (strcmp(key.text, "referPatch") == 0)
            patch->refers_to = value;
        else if (strcmp(key.text, "nFaces") == 0)
            patch->count = strtoll(value.text, NULL, 10);
        else if (strcmp(key.text, "startFace") == 0)
            patch->first = strtoll(value.text, NULL, 10);
    } while (key.text[0]);
    return true;
}

static bool check_supported(const FoamFile *file, const FoamPatch *patch)
{
    static const struct {
        const char *part, *what, *remedy;
    } refused[] = {
        {"AMI", "non-conformal interfaces are", "Mesh both sides alike"},
        {"ACMI", "non-conformal interfaces are", "Mesh both sides alike"},
        {"nonConformal", "non-conformal interfaces are", "Mesh both sides alike"},
        {"ggi", "non-conformal interfaces are", "Mesh both sides alike"},
        {"overset", "overset meshes are", "Make one conformal mesh"},
    };
    for (int i = 0; i < COUNT_OF(refused); i++)
        if (strstr(patch->type.text, refused[i].part))
            return SCAN_FAIL(&file->in, "the patch \"%s\" is of type %s, and %s not supported. %s", patch->name.text,
                             patch->type.text, refused[i].what, refused[i].remedy);
    return true;
}

static Role role_of(const char *type)
{
    if (strcmp(type, "processor") == 0)
        return ROLE_INTERFACE;
    if (strcmp(type, "empty") == 0)
        return ROLE_EMPTY;
    if (strncmp(type, "symmetry", strlen("symmetry")) == 0 || strcmp(type, "wedge") == 0)
        return ROLE_SYMMETRY;
    return strcasestr(type, "wall") ? ROLE_WALL : ROLE_UNKNOWN;
}

static bool declare_pair(Mesh *mesh, const char *name, const char *partner)
{
    for (int i = 0; i < mesh->declared_count; i++)
        if (strcmp(mesh->declared_pairs[i].name, name) == 0)
            return true;
    Pair pair = {pool_print(&mesh->pool, "%s", name), pool_print(&mesh->pool, "%s", partner)};
    RESIZE(&mesh->pool, mesh->declared_pairs, mesh->declared_count + 1);
    mesh->declared_pairs[mesh->declared_count++] = pair;
    return pair.name && pair.value;
}

static bool add_patch(Mesh *mesh, const FoamFile *file, const FoamPatch *patch)
{
    int32_t index = 0;
    int64_t faces = mesh->face_nodes.count;
    const Role role = role_of(patch->type.text);
    TRY(mesh_patch(mesh,
                   role == ROLE_INTERFACE   ? "processor boundary"
                   : *patch->refers_to.text ? patch->refers_to.text
                                            : patch->name.text,
                   &index));
    mesh->patches[index].role = (int32_t)role;
    if (patch->count == 0)
        return strcmp(patch->type.text, "cyclic") != 0 || !*patch->partner.text ||
               declare_pair(mesh, mesh->patches[index].name, patch->partner.text);
    TRY(check_supported(file, patch));
    if (patch->first < 0 || patch->count < 0 || patch->first > faces || patch->count > faces - patch->first)
        return SCAN_FAIL(
            &file->in,
            "startFace and nFaces of the patch \"%s\" are not within the %lld faces. Take all the files from one mesh",
            patch->name.text, (long long)faces);
    for (int64_t face = patch->first; face < patch->first + patch->count; face++) {
        if (mesh->face_neighbour[face] != UNASSIGNED)
            return SCAN_FAIL(&file->in,
                             "the face at " VEC_FORMAT
                             " of the patch \"%s\" is also in another, or between two cells. Export the mesh again",
                             VEC_PARTS(face_place(mesh, face)), patch->name.text);
        mesh->face_neighbour[face] = neighbour_for_patch(index);
    }
    if (strncmp(patch->type.text, "cyclic", strlen("cyclic")) != 0)
        return true;
    if (!patch->partner.text[0])
        return SCAN_FAIL(&file->in, "the cyclic patch \"%s\" has no neighbourPatch. Run foamUpgradeCyclics",
                         patch->name.text);
    return declare_pair(mesh, mesh->patches[index].name, patch->partner.text);
}

static bool read_boundary(Mesh *mesh, FoamFile *file)
{
    int64_t ignored_count = 0;
    TRY(foam_take(file, '(') || (foam_integer(file, &ignored_count) && foam_expect(file, '(')));
    while (!foam_take(file, ')')) {
        FoamPatch patch;
        TRY(read_patch(file, &patch) && add_patch(mesh, file, &patch));
    }
    for (int64_t face = 0; face < mesh->face_nodes.count; face++)
        if (mesh->face_neighbour[face] == UNASSIGNED)
            return FAIL(STATUS_INPUT,
                        "the face at " VEC_FORMAT " has one cell and is in no patch. Take all the files from one mesh",
                        VEC_PARTS(face_place(mesh, face)));
    return true;
}

bool parse_openfoam(Mesh *mesh, int which, Scanner in)
{
    FoamFile file;
    TRY(foam_open(in, &file));
    mesh->facts.dimension = 3;
    mesh->trusts_walls = true;
    switch (which) {
    case FOAM_POINTS:
        return foam_points(&mesh->pool, &file, &mesh->points, &mesh->point_count);
    case FOAM_FACES:
        return read_faces(mesh, &file);
    case FOAM_BOUNDARY:
        return read_boundary(mesh, &file);
    default:
        return read_cells(mesh, &file, which == FOAM_OWNER);
    }
}

static bool read_part(Mesh *mesh, const FoamPart *part, bool alone)
{
    for (int which = 0; which < FOAM_FILES; which++) {
        SCOPED_POOL pool = {0};
        Scanner in;
        TRY((scanner_load(&pool, part->paths[which], &in) && parse_openfoam(mesh, which, in)) ||
            FAIL_WITHIN("%s", alone ? path_name(part->paths[which]) : part->paths[which]));
    }
    return true;
}

/* The faces between parts are joined later, by their places. */
static bool append_part(Mesh *mesh, const Mesh *part)
{
    const Lists *faces = &part->face_nodes;
    int32_t patches[MAX_PATCHES] = {0};
    for (int32_t p = 0; p < part->patch_count; p++) {
        TRY(mesh_patch(mesh, part->patches[p].name, &patches[p]));
        mesh->patches[patches[p]].role = part->patches[p].role;
    }
    for (int i = 0; i < part->declared_count; i++)
        TRY(declare_pair(mesh, part->declared_pairs[i].name, part->declared_pairs[i].value));
    RESIZE(&mesh->pool, mesh->points, mesh->point_count + part->point_count);
    RESIZE(&mesh->pool, mesh->face_owner, mesh->face_nodes.count + faces->count);
    RESIZE(&mesh->pool, mesh->face_neighbour, mesh->face_nodes.count + faces->count);
    TRY(lists_extend(&mesh->pool, &mesh->face_nodes, faces->count, faces->start[faces->count]));
    memcpy(mesh->points + mesh->point_count, part->points, (size_t)part->point_count * sizeof(Vec));
    for (int64_t face = 0; face < faces->count; face++) {
        const int64_t neighbour = part->face_neighbour[face];
        mesh->face_owner[mesh->face_nodes.count] = mesh->facts.cells + part->face_owner[face];
        mesh->face_neighbour[mesh->face_nodes.count] =
            neighbour >= 0 ? mesh->facts.cells + neighbour
                           : neighbour_for_patch(patches[patch_of_neighbour(neighbour)]);
        int64_t *nodes = lists_push(&mesh->face_nodes, list_length(faces, face));
        for (int i = 0; i < list_length(faces, face); i++)
            nodes[i] = mesh->point_count + list_items(faces, face)[i];
    }
    mesh->point_count += part->point_count;
    mesh->facts.cells += part->facts.cells;
    return true;
}

bool read_openfoam(Mesh *mesh, const MeshSettings *settings)
{
    FoamMesh found;
    TRY(foam_locate(&mesh->pool, settings->source, &found) && read_part(mesh, found.parts, found.count == 1));
    if (found.choice)
        mesh_note(mesh, "the mesh is the one in %s", found.choice);
    for (int i = 1; i < found.count; i++) {
        Mesh part = {0};
        bool read = read_part(&part, &found.parts[i], false) && append_part(mesh, &part);
        pool_free(&part.pool);
        TRY(read);
    }
    return true;
}
