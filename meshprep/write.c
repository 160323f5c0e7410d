/* Writes the prepared mesh, a batch of tiles at a time, so that their lists never all exist at once. */
#include "host/base/hash.h"
#include "meshprep/mesh.h"

enum { BATCH_TILES = 128 };

typedef struct {
    Mesh *mesh;
    hid_t file;
    ListRows *start;
    int64_t *point_number; /* 1 + the number in the file, or 0 while no written cell uses the point */
    int64_t points_written, cell_nodes_written, boundary_nodes_written;
} Writer;

static bool begin_tables(const Writer *w)
{
    const Mesh *mesh = w->mesh;
    int64_t cells = mesh->facts.cells, zero = 0, boundary = 0;
    for (int32_t patch = 0; patch < mesh->patch_count; patch++)
        boundary += mesh->patches[patch].partner < 0 ? mesh->patches[patch].faces : 0;
    const int64_t expected[LIST_COUNT] = {cells, mesh->tile_faces.start[mesh->facts.tiles], cells, boundary,
                                          8 * mesh->facts.tiles};
    for (int name = 0; name < COLUMN_COUNT; name++)
        TRY(h5_table_begin(w->file, column_of(name).table, expected[column_of(name).list]));
    return h5_table_begin(w->file, TILE_STARTS, mesh->facts.tiles + 1) &&
           h5_table_begin(w->file, TILE_BOUNDS, mesh->facts.tiles) && h5_table_begin(w->file, CELL_SOURCE, cells) &&
           h5_table_begin(w->file, SHAPE_POINTS, mesh->point_count) && h5_table_begin(w->file, SHAPE_TYPES, cells) &&
           h5_table_begin(w->file, SHAPE_OFFSETS, cells + 1) && h5_table_append(w->file, SHAPE_OFFSETS, 1, &zero) &&
           h5_table_begin(w->file, SHAPE_CONNECTIVITY, mesh->cell_nodes.start[cells]) &&
           h5_table_begin(w->file, BOUNDARY_OFFSETS, boundary + 1) &&
           h5_table_append(w->file, BOUNDARY_OFFSETS, 1, &zero) &&
           h5_table_begin(w->file, BOUNDARY_CONNECTIVITY, 4 * boundary);
}

/* Appends the chosen node lists. Points are numbered and written as they are first used, so they follow the tiles. */
static bool append_node_lists(Writer *w, const Lists *lists, const int64_t *chosen, int64_t count, Table offsets_table,
                              Table nodes_table, int64_t *written)
{
    SCOPED_POOL pool = {0};
    int64_t total = 0, used = 0, new_points = 0, *offsets = NULL, *nodes = NULL;
    Vec *points = NULL;
    for (int64_t i = 0; i < count; i++)
        total += list_length(lists, chosen[i]);
    ALLOCATE(&pool, offsets, count);
    ALLOCATE(&pool, nodes, total);
    ALLOCATE(&pool, points, total);
    for (int64_t i = 0; i < count; i++) {
        for (int j = 0; j < list_length(lists, chosen[i]); j++) {
            int64_t point = list_items(lists, chosen[i])[j];
            if (!w->point_number[point]) {
                w->point_number[point] = ++w->points_written;
                points[new_points++] = w->mesh->points[point];
            }
            nodes[used++] = w->point_number[point] - 1;
        }
        offsets[i] = *written + used;
    }
    *written += used;
    return h5_table_append(w->file, offsets_table, count, offsets) &&
           h5_table_append(w->file, nodes_table, used, nodes) &&
           h5_table_append(w->file, SHAPE_POINTS, new_points, points);
}

static bool append_cell_extras(Writer *w, int64_t first_tile, const Tiles *tiles)
{
    SCOPED_POOL pool = {0};
    const int64_t *cells = w->mesh->cell_at + first_tile * TILE_CELLS;
    int64_t count = tiles->start[tiles->count].of[LIST_CELLS];
    uint8_t *types = NULL;
    Box bounds[BATCH_TILES];
    ALLOCATE(&pool, types, count);
    for (int64_t i = 0; i < count; i++) {
        types[i] = w->mesh->cell_shape[cells[i]];
        Box *box = &bounds[i / TILE_CELLS];
        *box = box_with(i % TILE_CELLS ? *box : EMPTY_BOX, tiles->cell_centre[i]);
    }
    return h5_table_append(w->file, SHAPE_TYPES, count, types) && h5_table_append(w->file, CELL_SOURCE, count, cells) &&
           h5_table_append(w->file, TILE_BOUNDS, tiles->count, bounds) &&
           append_node_lists(w, &w->mesh->cell_nodes, cells, count, SHAPE_OFFSETS, SHAPE_CONNECTIVITY,
                             &w->cell_nodes_written);
}

static bool append_batch(Writer *w, int64_t first, int32_t count)
{
    SCOPED_POOL pool = {0};
    Tiles tiles;
    int64_t *boundary_faces = NULL;
    TRY(tile_lists_build(&pool, w->mesh, first, count, &tiles, &boundary_faces));
    const ListRows *rows = &tiles.start[count];
    for (int32_t t = 1; t <= count; t++)
        for (int list = 0; list < LIST_COUNT; list++)
            w->start[first + t].of[list] = w->start[first].of[list] + tiles.start[t].of[list];
    for (int name = 0; name < COLUMN_COUNT; name++)
        TRY(h5_table_append(w->file, column_of(name).table, rows->of[column_of(name).list],
                            column_values(&tiles, name)));
    uint64_t *identity = &w->mesh->facts.identity;
    for (int64_t i = 0; i < rows->of[LIST_CELLS]; i++) {
        *identity = hash_bytes(*identity, &tiles.cell_centre[i], sizeof(Vec));
        *identity = hash_bytes(*identity, &tiles.cell_size[i], sizeof(CellSize));
    }
    return append_cell_extras(w, first, &tiles) &&
           append_node_lists(w, &w->mesh->face_nodes, boundary_faces, rows->of[LIST_BOUNDARY], BOUNDARY_OFFSETS,
                             BOUNDARY_CONNECTIVITY, &w->boundary_nodes_written);
}

bool mesh_write(Mesh *mesh, const char *path)
{
    SCOPED_POOL pool = {0};
    SCOPED_ID file = H5I_INVALID_HID;
    TRY(h5_create(path, &file));
    Writer writer = {.mesh = mesh, .file = file};
    int64_t tiles = mesh->facts.tiles;
    ALLOCATE(&pool, writer.start, tiles + 1);
    ALLOCATE(&pool, writer.point_number, mesh->point_count);
    mesh->facts.identity = HASH_SEED;
    TRY(begin_tables(&writer));
    for (int64_t first = 0; first < tiles; first += BATCH_TILES)
        TRY(append_batch(&writer, first, (int32_t)smaller(BATCH_TILES, tiles - first)));
    return h5_table_append(file, TILE_STARTS, tiles + 1, writer.start) &&
           patches_write(file, mesh->patches, mesh->patch_count) && facts_write(file, &mesh->facts) &&
           h5_close(&file, path);
}
