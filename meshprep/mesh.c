/* From a reader's elements to tiles. */
#include "meshprep/mesh.h"

#include "host/base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void mesh_note(Mesh *mesh, const char *format, ...)
{
    char line[600], *notes = mesh->facts.notes;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    if (!strstr(notes, line) && strlen(notes) + strlen(line) + 2 <= sizeof mesh->facts.notes)
        memcpy(stpcpy(notes + strlen(notes), line), "\n", 2);
}

bool mesh_add_inner_face(Mesh *mesh, int64_t face, int32_t patch)
{
    if ((mesh->inner_count & (mesh->inner_count - 1)) == 0)
        RESIZE(&mesh->pool, mesh->inner_faces, 2 * mesh->inner_count + 1);
    mesh->inner_faces[mesh->inner_count++] = (InnerFace){face, patch};
    return true;
}

bool mesh_patch(Mesh *mesh, const char *name, int32_t *patch)
{
    if (strlen(name) > MAX_PATCH_NAME)
        return FAIL(STATUS_INPUT, "the boundary name \"%.40s...\" is over %d bytes. Shorten it", name, MAX_PATCH_NAME);
    /* A case file could not spell a name with control characters, or with spaces at its ends. */
    char copy[MAX_PATCH_NAME + 1];
    for (size_t i = 0; i <= strlen(name); i++)
        copy[i] = name[i] && (unsigned char)name[i] < ' ' ? ' ' : name[i];
    name = text_trim(copy);
    name = name[0] ? name : "unnamed";
    for (*patch = 0; *patch < mesh->patch_count; ++*patch)
        if (strcmp(mesh->patches[*patch].name, name) == 0)
            return true;
    if (mesh->patch_count == MAX_PATCHES)
        return FAIL(STATUS_INPUT, "more than %d boundaries. Merge some into one group", MAX_PATCHES);
    if (!mesh->patches)
        ALLOCATE(&mesh->pool, mesh->patches, MAX_PATCHES);
    Patch *added = &mesh->patches[mesh->patch_count++];
    snprintf(added->name, sizeof added->name, "%s", name);
    added->partner = -1;
    return true;
}

bool mesh_patch_by_nodes(Mesh *mesh, const int64_t *nodes, int count, const char *otherwise, int32_t *patch)
{
    for (const NodeSet *set = mesh->node_sets; set && set < mesh->node_sets + mesh->node_set_count; set++) {
        int found = 0;
        while (found < count && bsearch(&nodes[found], set->nodes, (size_t)set->count, sizeof *nodes, compare_int64))
            found++;
        *patch = set->patch;
        if (found == count)
            return true;
    }
    return mesh_patch(mesh, otherwise, patch);
}

static bool is_finite(Vec point)
{
    return isfinite(point.x) && isfinite(point.y) && isfinite(point.z);
}

/* Only points that cells use count: Gmsh also saves the centres of arcs and the like. */
static bool measure_points(Mesh *mesh)
{
    Box bounds = EMPTY_BOX;
    const Lists *lists = mesh->face_owner ? &mesh->face_nodes : &mesh->cell_nodes;
    for (int64_t list = 0; list < lists->count; list++) {
        const int64_t *nodes = list_items(lists, list);
        for (int i = 0, count = list_length(lists, list); i < count; i++) {
            Vec point = mesh->points[nodes[i]];
            if (!is_finite(point))
                return FAIL(STATUS_INPUT,
                            "a point has the coordinates " VEC_FORMAT ", next to the point " VEC_FORMAT
                            ". Export the mesh again",
                            VEC_PARTS(point), VEC_PARTS(mesh->points[nodes[(i + 1) % count]]));
            bounds = box_with(bounds, point);
        }
    }
    mesh->facts.bounds = bounds;
    return true;
}

static bool find_plane(Mesh *mesh)
{
    mesh->facts.flat_axis = -1;
    if (mesh->facts.dimension == 3)
        return true;
    Vec size = box_size(mesh->facts.bounds);
    for (int axis = 0; axis < 3; axis++)
        if (vec_part(size, axis) <= 1e-9 * vec_norm(size))
            mesh->facts.flat_axis = axis;
    if (mesh->facts.flat_axis < 0)
        return FAIL(STATUS_INPUT,
                    "it holds only surface elements, and they span " VEC_FORMAT
                    ", so they are not in a coordinate plane. For a 3-D mesh, mesh the volume and put it in a Physical "
                    "Volume; for a 2-D mesh, lay it in the x-y plane",
                    VEC_PARTS(size));
    return true;
}

static void survey_patches(Mesh *mesh)
{
    for (int32_t p = 0; p < mesh->patch_count; p++)
        mesh->patches[p].bounds = EMPTY_BOX;
    for (int64_t face = 0; face < mesh->face_nodes.count; face++) {
        if (patch_of_neighbour(mesh->face_neighbour[face]) < 0)
            continue;
        Patch *patch = &mesh->patches[patch_of_neighbour(mesh->face_neighbour[face])];
        const int64_t *nodes = list_items(&mesh->face_nodes, face);
        FaceGeometry geometry = polygon_geometry(mesh, nodes, list_length(&mesh->face_nodes, face));
        if (patch->faces++ == 0)
            patch->place = geometry.centre;
        patch->area = vec_add(patch->area, geometry.area);
        for (int i = 0; i < list_length(&mesh->face_nodes, face); i++)
            patch->bounds = box_with(patch->bounds, mesh->points[nodes[i]]);
    }
    for (const Patch *patch = mesh->patches; patch && patch < mesh->patches + mesh->patch_count; patch++)
        if (patch->faces && strcmp(patch->name, "unnamed") == 0)
            mesh_note(mesh,
                      "%lld boundary faces have no name, such as the one at " VEC_FORMAT
                      ". They form the boundary \"unnamed\"",
                      (long long)patch->faces, VEC_PARTS(patch->place));
}

static void count_shapes(Mesh *mesh)
{
    int64_t counts[SHAPE_POLYHEDRON + 1] = {0};
    for (int64_t cell = 0; cell < mesh->facts.cells; cell++)
        counts[mesh->cell_shape[cell]]++;
    for (int kind = 0; kind < SHAPE_KINDS; kind++)
        mesh->facts.shape_counts[kind] = counts[SHAPE_NAMES[kind].shape];
}

static bool is_joined(const Mesh *mesh, const char *name)
{
    for (int32_t p = 0; p < mesh->patch_count; p++)
        if (strcmp(mesh->patches[p].name, name) == 0)
            return mesh->patches[p].partner >= 0;
    return false;
}

/* The file's pairs go first, so that it makes no difference whether the case repeats them. */
static bool join_pairs(Mesh *mesh, const MeshSettings *settings)
{
    ALLOCATE(&mesh->pool, mesh->face_period, mesh->face_nodes.count);
    for (int i = 0; i < mesh->declared_count; i++)
        TRY(is_joined(mesh, mesh->declared_pairs[i].name) ||
            periodic_join(mesh, mesh->declared_pairs[i].name, mesh->declared_pairs[i].value));
    for (int i = 0; i < settings->periodic_count; i++)
        TRY(periodic_join(mesh, settings->periodic[i].name, settings->periodic[i].value));
    return true;
}

bool mesh_build(Mesh *mesh, const MeshSettings *settings)
{
    bool from_faces = mesh->face_owner != NULL;
    if (!from_faces)
        mesh->facts.cells = mesh->cell_nodes.count;
    if (mesh->facts.cells == 0)
        return FAIL(STATUS_INPUT, "it holds no cells. Export the volume mesh, and not only its surface");
    for (int64_t point = 0; point < mesh->point_count; point++)
        mesh->points[point] = vec_scale(settings->scale, mesh->points[point]);
    TRY(measure_points(mesh) && find_plane(mesh));
    TRY((from_faces || topology_from_elements(mesh)) && joints_split_walls(mesh, settings));
    if (from_faces)
        TRY(mesh->facts.dimension == 2 ? topology_from_edges(mesh) : topology_from_faces(mesh) && mesh_flatten(mesh));
    TRY(joints_weld(mesh, settings) && (!settings->dual || mesh_make_dual(mesh)));
    mesh->facts.has_moments = settings->moments;
    survey_patches(mesh);
    count_shapes(mesh);
    TRY(join_pairs(mesh, settings) && geometry_compute(mesh));
    quality_measure(mesh);
    return true;
}
