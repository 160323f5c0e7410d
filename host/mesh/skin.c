#include "host/mesh/skin.h"

static bool read_tables(Pool *pool, const MeshFile *mesh, Skin *skin)
{
    Lists *faces = &skin->faces;
    int64_t nodes = 0;
    faces->count = mesh->start[mesh->facts.tiles].of[LIST_BOUNDARY];
    TRY(h5_table_rows(mesh->file, BOUNDARY_POINTS, &skin->point_count) &&
        h5_table_rows(mesh->file, BOUNDARY_CONNECTIVITY, &nodes));
    if (nodes > MAX_FACE_NODES * faces->count || skin->point_count > nodes)
        return FAIL(STATUS_INPUT, "its boundary has an impossible size");
    ALLOCATE(pool, skin->points, skin->point_count);
    ALLOCATE(pool, skin->patch, faces->count);
    ALLOCATE(pool, faces->start, faces->count + 1);
    ALLOCATE(pool, faces->items, nodes);
    TRY(h5_table_read(mesh->file, BOUNDARY_POINTS, 0, skin->point_count, skin->points) &&
        h5_table_read(mesh->file, column_of(BOUNDARY_PATCH).table, 0, faces->count, skin->patch) &&
        h5_table_read(mesh->file, BOUNDARY_OFFSETS, 0, faces->count + 1, faces->start) &&
        h5_table_read(mesh->file, BOUNDARY_CONNECTIVITY, 0, nodes, faces->items));
    bool valid = faces->start[0] == 0 && faces->start[faces->count] == nodes;
    for (int64_t face = 0; face < faces->count; face++)
        valid &= faces->start[face + 1] > faces->start[face] && skin->patch[face] >= 0 &&
                 skin->patch[face] < mesh->patch_count;
    for (int64_t i = 0; i < nodes; i++)
        valid &= faces->items[i] >= 0 && faces->items[i] < skin->point_count;
    return valid || FAIL(STATUS_INPUT, "its boundary has an index out of range");
}

bool skin_read(Pool *pool, const MeshFile *mesh, Skin *skin)
{
    return read_tables(pool, mesh, skin) || mesh_damaged(mesh);
}
