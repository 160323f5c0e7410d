/* From a reader's elements to tiles. */
#include "meshprep/mesh.h"

#include <stdio.h>
#include <string.h>

bool mesh_patch(Mesh *mesh, const char *name, int32_t *patch)
{
    for (*patch = 0; *patch < mesh->patch_count; ++*patch)
        if (strcmp(mesh->patches[*patch].name, name) == 0)
            return true;
    if (mesh->patch_count == MAX_PATCHES)
        return FAIL(STATUS_INPUT, "more than %d boundaries. Merge some into one group", MAX_PATCHES);
    if (strlen(name) > MAX_PATCH_NAME)
        return FAIL(STATUS_INPUT, "the boundary name \"%.40s...\" is over %d bytes. Shorten it", name, MAX_PATCH_NAME);
    if (!mesh->patches)
        ALLOCATE(&mesh->pool, mesh->patches, MAX_PATCHES);
    Patch *added = &mesh->patches[mesh->patch_count++];
    snprintf(added->name, sizeof added->name, "%s", name);
    added->partner = -1;
    return true;
}

static bool is_finite(Vec point)
{
    return isfinite(point.x) && isfinite(point.y) && isfinite(point.z);
}

/* Only points that cells use count: Gmsh also saves the centres of arcs and the like. */
static bool measure_points(Mesh *mesh)
{
    Box bounds = EMPTY_BOX;
    for (int64_t cell = 0; cell < mesh->cell_nodes.count; cell++) {
        const int64_t *nodes = list_items(&mesh->cell_nodes, cell);
        for (int i = 0, count = list_length(&mesh->cell_nodes, cell); i < count; i++) {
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

bool mesh_build(Mesh *mesh, const MeshSettings *settings)
{
    mesh->facts.cells = mesh->cell_nodes.count;
    for (int64_t point = 0; point < mesh->point_count; point++)
        mesh->points[point] = vec_scale(settings->scale, mesh->points[point]);
    TRY(measure_points(mesh) && find_plane(mesh) && topology_build(mesh));
    for (int i = 0; i < settings->periodic_count; i++)
        TRY(periodic_join(mesh, settings->periodic[i].name, settings->periodic[i].value));
    TRY(geometry_compute(mesh));
    quality_measure(mesh);
    return tiling_cut(mesh);
}
