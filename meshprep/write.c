/* Writes the prepared mesh, a batch of tiles at a time, so that their lists never all exist at once. */
#include "host/base/appender.h"
#include "host/base/hash.h"
#include "meshprep/mesh.h"

enum { BATCH_TILES = 128 };

/* Points are numbered and written as they are first used, so they follow the tiles. */
typedef struct {
    Table table;
    int64_t *number; /* 1 + the number in the file, or 0 until it is written */
    int64_t written;
} Points;

/* Lists of nodes, in a table of offsets and one of nodes. */
typedef struct {
    Table offsets, nodes;
    Points *points;
    int64_t written;
} NodeLists;

typedef struct {
    Mesh *mesh;
    Appender *out;
    ListRows *start;
    NodeLists cells, boundary, polyhedron_sides;
    int64_t sides_written;
} Writer;

static bool begin_offsets(Appender *out, Table table, int64_t lists)
{
    int64_t zero = 0;
    return appender_begin(out, table, lists + 1) && appender_add(out, table, 1, &zero);
}

static bool begin_tables(const Writer *w)
{
    const Mesh *mesh = w->mesh;
    int64_t cells = mesh->facts.cells, boundary = 0;
    for (int32_t patch = 0; patch < mesh->patch_count; patch++)
        boundary += mesh->patches[patch].partner < 0 ? mesh->patches[patch].faces : 0;
    const int64_t expected[LIST_COUNT] = {cells, mesh->tile_faces.start[mesh->facts.tiles], cells, boundary,
                                          8 * mesh->facts.tiles};
    for (int name = 0; name < COLUMN_COUNT; name++)
        TRY(!has_column(&w->mesh->facts, name) ||
            appender_begin(w->out, column_of(name).table, expected[column_of(name).list]));
    if (has_polyhedra(&mesh->facts)) {
        int64_t sides = mesh->polyhedron_faces.start[cells];
        TRY(begin_offsets(w->out, POLYHEDRON_OFFSETS, cells) && appender_begin(w->out, POLYHEDRON_FACES, sides) &&
            begin_offsets(w->out, FACE_OFFSETS, sides) && appender_begin(w->out, FACE_CONNECTIVITY, 4 * sides));
    }
    return appender_begin(w->out, TILE_STARTS, mesh->facts.tiles + 1) &&
           appender_begin(w->out, TILE_BOUNDS, mesh->facts.tiles) && appender_begin(w->out, CELL_SOURCE, cells) &&
           appender_begin(w->out, SHAPE_POINTS, mesh->point_count) && appender_begin(w->out, SHAPE_TYPES, cells) &&
           begin_offsets(w->out, SHAPE_OFFSETS, cells) &&
           appender_begin(w->out, SHAPE_CONNECTIVITY, mesh->cell_nodes.start[cells]) &&
           appender_begin(w->out, BOUNDARY_POINTS, boundary) && begin_offsets(w->out, BOUNDARY_OFFSETS, boundary) &&
           appender_begin(w->out, BOUNDARY_CONNECTIVITY, 4 * boundary);
}

/* Appends the chosen lists. Where `sided`, each choice is twice a list's number, plus 1 to reverse it. */
static bool append_node_lists(const Writer *w, NodeLists *out, const Lists *lists, const int64_t *chosen, int64_t count,
                              bool sided)
{
    SCOPED_POOL pool = {0};
    int64_t total = 0, used = 0, new_points = 0, *offsets = NULL, *nodes = NULL, *number = out->points->number;
    Vec *points = NULL;
    for (int64_t i = 0; i < count; i++)
        total += list_length(lists, chosen[i] >> sided);
    ALLOCATE(&pool, offsets, count);
    ALLOCATE(&pool, nodes, total);
    ALLOCATE(&pool, points, total);
    for (int64_t i = 0; i < count; i++) {
        for (int j = 0, length = list_length(lists, chosen[i] >> sided); j < length; j++) {
            int64_t point = list_items(lists, chosen[i] >> sided)[(chosen[i] & sided) ? length - 1 - j : j];
            if (!number[point]) {
                number[point] = ++out->points->written;
                points[new_points++] = w->mesh->points[point];
            }
            nodes[used++] = number[point] - 1;
        }
        offsets[i] = out->written + used;
    }
    out->written += used;
    return appender_add(w->out, out->offsets, count, offsets) && appender_add(w->out, out->nodes, used, nodes) &&
           appender_add(w->out, out->points->table, new_points, points);
}

/* Each polyhedron has its own copy of its faces, wound outwards: readers before VTKHDF 2.9 cannot reverse one. */
static bool append_polyhedra(Writer *w, const int64_t *cells, int64_t count)
{
    SCOPED_POOL pool = {0};
    const Lists *faces = &w->mesh->polyhedron_faces;
    int64_t total = 0, used = 0, *offsets = NULL, *sides = NULL, *numbers = NULL;
    for (int64_t i = 0; i < count; i++)
        total += list_length(faces, cells[i]);
    ALLOCATE(&pool, offsets, count);
    ALLOCATE(&pool, sides, total);
    ALLOCATE(&pool, numbers, total);
    for (int64_t i = 0; i < count; i++) {
        for (int j = 0; j < list_length(faces, cells[i]); j++, used++) {
            sides[used] = list_items(faces, cells[i])[j];
            numbers[used] = w->sides_written++;
        }
        offsets[i] = w->sides_written;
    }
    return appender_add(w->out, POLYHEDRON_OFFSETS, count, offsets) &&
           appender_add(w->out, POLYHEDRON_FACES, total, numbers) &&
           append_node_lists(w, &w->polyhedron_sides, &w->mesh->face_nodes, sides, total, true);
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
    return appender_add(w->out, SHAPE_TYPES, count, types) && appender_add(w->out, CELL_SOURCE, count, cells) &&
           appender_add(w->out, TILE_BOUNDS, tiles->count, bounds) &&
           append_node_lists(w, &w->cells, &w->mesh->cell_nodes, cells, count, false) &&
           (!has_polyhedra(&w->mesh->facts) || append_polyhedra(w, cells, count));
}

typedef struct {
    Pool pool;
    int64_t first, *boundary_faces;
    Tiles tiles;
} Batch;

static bool append_batch(Writer *w, const Batch *batch)
{
    const Tiles tiles = batch->tiles;
    const int64_t first = batch->first;
    const int32_t count = tiles.count;
    const ListRows *rows = &tiles.start[count];
    for (int32_t t = 1; t <= count; t++)
        for (int list = 0; list < LIST_COUNT; list++)
            w->start[first + t].of[list] = w->start[first].of[list] + tiles.start[t].of[list];
    for (int name = 0; name < COLUMN_COUNT; name++)
        TRY(!has_column(&w->mesh->facts, name) ||
            appender_add(w->out, column_of(name).table, rows->of[column_of(name).list], column_values(&tiles, name)));
    uint64_t *identity = &w->mesh->facts.identity;
    for (int64_t i = 0; i < rows->of[LIST_CELLS]; i++) {
        *identity = hash_bytes(*identity, &tiles.cell_centre[i], sizeof(Vec));
        *identity = hash_bytes(*identity, &tiles.cell_size[i], sizeof(CellSize));
    }
    return append_cell_extras(w, first, &tiles) &&
           append_node_lists(w, &w->boundary, &w->mesh->face_nodes, batch->boundary_faces, rows->of[LIST_BOUNDARY],
                             false);
}

/* Threads fill batches side by side, and take turns to write them, so HDF5 is never called by two at once. */
static bool append_batches(Writer *w)
{
    const Mesh *mesh = w->mesh;
    Error failure = {0};
#pragma omp parallel for ordered schedule(dynamic)
    for (int64_t first = 0; first < mesh->facts.tiles; first += BATCH_TILES) {
        Batch batch = {.first = first};
        const int32_t count = (int32_t)smaller(BATCH_TILES, mesh->facts.tiles - first);
        const bool filled = tile_lists_allocate(&batch.pool, mesh, first, count, &batch.tiles, &batch.boundary_faces) &&
                            tile_lists_fill(mesh, first, &batch.tiles, batch.boundary_faces);
#pragma omp ordered
        {
            if (!failure.status && !(filled && append_batch(w, &batch)))
                failure = *last_error();
            appender_hasten(w->out);
        }
        pool_free(&batch.pool);
    }
    if (failure.status)
        *last_error() = failure;
    return !failure.status;
}

static bool finish(const Mesh *mesh, hid_t *file, const char *path)
{
    return patches_write(*file, mesh->patches, mesh->patch_count) && facts_write(*file, &mesh->facts) &&
           h5_close(file, path);
}

bool mesh_write_survey(const Mesh *mesh, const char *path)
{
    SCOPED_ID file = H5I_INVALID_HID;
    return h5_create(path, &file) && finish(mesh, &file, path);
}

bool mesh_write(Mesh *mesh, const char *path)
{
    SCOPED_POOL pool = {0};
    SCOPED_ID file = H5I_INVALID_HID;
    TRY(h5_create(path, &file));
    SCOPED_APPENDER out = {.file = file};
    Points inner = {.table = SHAPE_POINTS}, outer = {.table = BOUNDARY_POINTS};
    Writer writer = {.mesh = mesh,
                     .out = &out,
                     .cells = {SHAPE_OFFSETS, SHAPE_CONNECTIVITY, &inner, 0},
                     .boundary = {BOUNDARY_OFFSETS, BOUNDARY_CONNECTIVITY, &outer, 0},
                     .polyhedron_sides = {FACE_OFFSETS, FACE_CONNECTIVITY, &inner, 0}};
    int64_t tiles = mesh->facts.tiles;
    ALLOCATE(&pool, writer.start, tiles + 1);
    ALLOCATE(&pool, inner.number, mesh->point_count);
    ALLOCATE(&pool, outer.number, mesh->point_count);
    mesh->facts.identity = HASH_SEED;
    TRY(begin_tables(&writer) && append_batches(&writer));
    return appender_add(&out, TILE_STARTS, tiles + 1, writer.start) && appender_finish(&out) &&
           finish(mesh, &file, path);
}
