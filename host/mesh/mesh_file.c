#include "host/mesh/mesh_file.h"

bool mesh_damaged(const MeshFile *mesh)
{
    return FAIL(STATUS_INPUT,
                "%s is not a usable prepared mesh: %s. Delete it, and prepare it again with `ponente mesh`", mesh->path,
                last_error()->message);
}

static bool read_starts(Pool *pool, MeshFile *mesh)
{
    const MeshFacts *facts = &mesh->facts;
    int64_t rows = 0;
    hsize_t bytes = 0;
    TRY(h5_table_rows(mesh->file, TILE_STARTS, &rows));
    H5_TRY(H5Fget_filesize(mesh->file, &bytes), mesh->file, "read", "its size");
    if (facts->tiles < 1 || rows != facts->tiles + 1 || (hsize_t)rows > bytes || facts->flat_axis < -1 ||
        facts->flat_axis > 2)
        return FAIL(STATUS_INPUT, "its header is inconsistent");
    ALLOCATE(pool, mesh->start, rows);
    TRY(h5_table_read(mesh->file, TILE_STARTS, 0, rows, mesh->start));
    const int64_t faces = (int64_t)TILE_CELLS * MAX_CELL_FACES,
                  most[LIST_COUNT] = {TILE_CELLS, faces, MAX_TILE_HALO, faces, MAX_TILE_HALO};
    for (int list = 0; list < LIST_COUNT; list++) {
        bool valid = mesh->start[0].of[list] == 0;
        for (int64_t t = 0; t < facts->tiles && valid; t++)
            valid = mesh->start[t + 1].of[list] >= mesh->start[t].of[list] + (list == LIST_CELLS) &&
                    tile_rows(mesh->start, t, list) <= most[list];
        if (!valid)
            return FAIL(STATUS_INPUT, "a tile has an impossible size");
    }
    return mesh->start[facts->tiles].of[LIST_CELLS] == facts->cells || FAIL(STATUS_INPUT, "its cell counts disagree");
}

bool mesh_open(Pool *pool, const char *path, MeshFile *mesh)
{
    *mesh = (MeshFile){.path = path};
    if (h5_open(path, &mesh->file) && facts_read(mesh->file, &mesh->facts) &&
        patches_read(pool, mesh->file, &mesh->patches, &mesh->patch_count) && read_starts(pool, mesh))
        return true;
    mesh_close(mesh);
    return mesh_damaged(mesh);
}

void mesh_close(MeshFile *mesh)
{
    h5_cleanup(&mesh->file);
}

static bool is_tile(const MeshFile *mesh, int64_t tile)
{
    return tile >= 0 && tile < mesh->facts.tiles;
}

static bool indices_are_valid(const MeshFile *mesh, const Tiles *tiles, int32_t t)
{
    const int64_t *first = tiles->start[t].of, *end = tiles->start[t + 1].of;
    int64_t cells = tile_rows(tiles->start, t, LIST_CELLS),
            indices = TILE_CELLS + tile_rows(tiles->start, t, LIST_HALO);
    bool valid = true;
    for (int64_t row = first[LIST_FACES]; tiles->face_cells && row < end[LIST_FACES]; row++) {
        FaceCells face = tiles->face_cells[row];
        valid &= smaller(face.owner, face.neighbour) < cells && larger(face.owner, face.neighbour) < indices;
    }
    for (int64_t row = first[LIST_HALO]; tiles->halo_address && row < end[LIST_HALO]; row++)
        valid &= tiles->halo_address[row] >= 0 && is_tile(mesh, tiles->halo_address[row] / TILE_CELLS);
    for (int64_t row = first[LIST_HALO]; tiles->halo_turn && row < end[LIST_HALO]; row++)
        valid &= tiles->halo_turn[row] >= 0 && tiles->halo_turn[row] <= mesh->patch_count;
    for (int64_t row = first[LIST_BOUNDARY]; tiles->boundary_cell && row < end[LIST_BOUNDARY]; row++)
        valid &= tiles->boundary_cell[row] < cells;
    for (int64_t row = first[LIST_BOUNDARY]; tiles->boundary_patch && row < end[LIST_BOUNDARY]; row++) {
        int32_t patch = tiles->boundary_patch[row];
        valid &= patch >= 0 && patch < mesh->patch_count && mesh->patches[patch].partner < 0 &&
                 mesh->patches[patch].faces != 0;
    }
    for (int64_t row = first[LIST_LINKS]; tiles->links && row < end[LIST_LINKS]; row++)
        valid &= is_tile(mesh, tiles->links[row].tile) && tiles->links[row].faces > 0;
    return valid || FAIL(STATUS_INPUT, "a tile has an index out of range");
}

bool mesh_read_tiles(Pool *pool, const MeshFile *mesh, int64_t first, int32_t count, unsigned columns, Tiles *tiles)
{
    *tiles = (Tiles){.count = count};
    ALLOCATE(pool, tiles->start, count + 1);
    for (int32_t t = 0; t <= count; t++)
        for (int list = 0; list < LIST_COUNT; list++)
            tiles->start[t].of[list] = mesh->start[first + t].of[list] - mesh->start[first].of[list];
    for (int name = 0; name < COLUMN_COUNT; name++) {
        if (!(columns & COLUMNS(name)) || !has_column(&mesh->facts, name))
            continue;
        Column column = column_of(name);
        int64_t rows = tiles->start[count].of[column.list];
        TRY(column_allocate(pool, tiles, name, rows));
        TRY(h5_table_read(mesh->file, column.table, mesh->start[first].of[column.list], rows,
                          column_values(tiles, name)) ||
            mesh_damaged(mesh));
    }
    for (int32_t t = 0; t < count; t++)
        TRY(indices_are_valid(mesh, tiles, t) || mesh_damaged(mesh));
    return true;
}
