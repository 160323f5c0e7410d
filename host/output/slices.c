/* Plane cuts through the cells. A cell's cut is the convex hull of where the lines between its nodes cross the plane.
 */
#include "host/base/files.h"
#include "host/output/extracts.h"
#include "host/output/sheet.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_CORNERS = 16, POINT_BLOCK = 2048, KEPT_BLOCKS = 64, MOST_NODES = 2048 };

typedef struct {
    int64_t cell; /* in the mesh, and the sort key */
    int32_t slot, corners;
    Vec corner[MOST_CORNERS];
} Cut;

struct Slice {
    Cut *cuts; /* this rank's */
    int64_t count;
};

/* Points are numbered along the tiles, so a few blocks of them serve many cells. */
typedef struct {
    const MeshFile *mesh;
    int64_t count, block[KEPT_BLOCKS]; /* plus one; 0 while empty */
    Vec point[KEPT_BLOCKS][POINT_BLOCK];
} PointCache;

static bool fetch_point(PointCache *cache, int64_t index, Vec *point)
{
    if (index < 0 || index >= cache->count)
        return FAIL(STATUS_INPUT, "a cell has a point out of range");
    int64_t block = index / POINT_BLOCK, place = block % KEPT_BLOCKS, first = block * POINT_BLOCK;
    if (cache->block[place] != block + 1)
        TRY(h5_table_read(cache->mesh->file, SHAPE_POINTS, first, smaller(POINT_BLOCK, cache->count - first),
                          cache->point[place]));
    cache->block[place] = block + 1;
    *point = cache->point[place][index - first];
    return true;
}

/* Wraps the crossings like a gift: each next corner is the one that leaves all the others on its left. */
static void wrap(const Vec *crossings, int count, Vec normal, Cut *cut)
{
    const Vec oblique = {0.7548776662466927, 0.5698402909980532, 0.3247179572447460};
    Box box = EMPTY_BOX;
    int first = 0;
    for (int i = 0; i < count; i++) {
        box = box_with(box, crossings[i]);
        first = vec_dot(vec_cross(vec_sub(crossings[i], crossings[first]), oblique), normal) < 0 ? i : first;
    }
    double apart = 1e-7 * vec_norm(box_size(box));
    for (Vec at = crossings[first]; cut->corners < MOST_CORNERS;) {
        cut->corner[cut->corners++] = at;
        Vec best = {0, 0, 0};
        for (int i = 0; i < count; i++) {
            Vec step = vec_sub(crossings[i], at);
            double turn = vec_dot(vec_cross(best, step), normal), slack = apart * fmax(vec_norm(best), vec_norm(step));
            if (turn < -slack || (turn <= slack && vec_norm(step) > vec_norm(best)))
                best = step;
        }
        at = vec_add(at, best);
        if (vec_norm(vec_sub(at, crossings[first])) <= 10 * apart)
            return;
    }
}

static bool cut_cell(const Vec *nodes, int count, Vec normal, double level, Cut *cut)
{
    int above = 0, found = 0;
    for (int i = 0; i < count; i++)
        above += vec_dot(nodes[i], normal) > level;
    if (above == 0 || above == count)
        return true;
    SCOPED_POOL pool = {0};
    Vec *crossings = NULL;
    ALLOCATE(&pool, crossings, (int64_t)above * (count - above));
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < count; j++) {
            double from = vec_dot(nodes[i], normal), to = vec_dot(nodes[j], normal);
            if (from > level && !(to > level))
                crossings[found++] =
                    vec_add(nodes[i], vec_scale((from - level) / (from - to), vec_sub(nodes[j], nodes[i])));
        }
    }
    wrap(crossings, found, normal, cut);
    return true;
}

static bool add_cuts(const Results *results, Slices *slices, const Vec *nodes, int count, Cut blank)
{
    Slice *slice = slices->of;
    FOR_EXTRACTS(&results->sim->setup, EXTRACT_SLICE)
    {
        Cut cut = blank;
        TRY(cut_cell(nodes, count, extract->normal, plane_level(extract, results->sim->mesh.facts.bounds), &cut));
        if (cut.corners >= 3 && (slice->count & (slice->count - 1)) == 0)
            RESIZE(slices->pool, slice->cuts, 2 * slice->count + 1);
        if (cut.corners >= 3)
            slice->cuts[slice->count++] = cut;
        slice++;
    }
    return true;
}

static bool cut_batch(const Results *results, Slices *slices, const Batch *batch, PointCache *cache)
{
    SCOPED_POOL pool = {0};
    const Share *share = &results->sim->share;
    hid_t file = cache->mesh->file;
    int64_t *offsets = NULL, *numbers = NULL;
    Vec nodes[MOST_NODES];
    ALLOCATE(&pool, offsets, batch->cells + 1);
    TRY(h5_table_read(file, SHAPE_OFFSETS, batch->first_cell, batch->cells + 1, offsets));
    for (int64_t i = 0; i < batch->cells; i++)
        if (offsets[i] < 0 || offsets[i + 1] < offsets[i] ||
            offsets[i + 1] - offsets[i] > (int64_t)MAX_CELL_FACES * MAX_FACE_NODES)
            return FAIL(STATUS_INPUT, "a cell has an impossible number of points");
    ALLOCATE(&pool, numbers, offsets[batch->cells] - offsets[0]);
    TRY(h5_table_read(file, SHAPE_CONNECTIVITY, offsets[0], offsets[batch->cells] - offsets[0], numbers));
    for (int32_t t = batch->first, cell = 0; t < batch->first + batch->count; t++) {
        for (int i = 0; i < tile_rows(share->start, t, LIST_CELLS); i++, cell++) {
            int count = (int)smaller(MOST_NODES, offsets[cell + 1] - offsets[cell]);
            for (int node = 0; node < count; node++)
                TRY(fetch_point(cache, numbers[offsets[cell] - offsets[0] + node], &nodes[node]));
            TRY(add_cuts(results, slices, nodes, count,
                         (Cut){.cell = batch->first_cell + cell, .slot = t * TILE_CELLS + i}));
        }
    }
    return true;
}

/* The geometry is found once, for all the slices. */
static bool cut_share(const Results *results, Slices *slices)
{
    SCOPED_POOL pool = {0};
    PointCache *cache = NULL;
    ALLOCATE(&pool, cache, 1);
    ALLOCATE(slices->pool, slices->of, results->sim->setup.extract_count);
    cache->mesh = &results->sim->mesh;
    TRY(h5_table_rows(cache->mesh->file, SHAPE_POINTS, &cache->count) || mesh_damaged(cache->mesh));
    FOR_BATCHES (batch, &results->sim->share)
        TRY(cut_batch(results, slices, batch, cache) || mesh_damaged(cache->mesh));
    return true;
}

typedef struct {
    Cut cut;
    double values[MOST_VALUES];
} Piece;

static bool fill_pieces(const Results *results, const Slice *slice, bool with_means, Piece *pieces)
{
    for (int64_t i = 0; i < slice->count;) {
        SCOPED_POOL pool = {0};
        CellData data;
        int32_t tile = slice->cuts[i].slot / TILE_CELLS;
        TRY(cell_data_fetch(&pool, results, tile, 1, with_means, &data));
        for (; i < slice->count && slice->cuts[i].slot / TILE_CELLS == tile; i++) {
            pieces[i].cut = slice->cuts[i];
            cell_data_values(&data, slice->cuts[i].slot % TILE_CELLS, (Vec){0, 0, 0}, pieces[i].values);
        }
    }
    return true;
}

static bool write_pieces(const Results *results, Piece *pieces, int64_t count, bool with_means, const char *path)
{
    SCOPED_POOL pool = {0};
    Sheet sheet = {.columns = cell_quantities(results, with_means, (Quantities){.count = 0})};
    Lists polygons = {0};
    Vec *points = NULL;
    int64_t point_count = 0;
    double *row = NULL;
    ALLOCATE(&pool, points, count * MOST_CORNERS);
    TRY(lists_extend(&pool, &polygons, count, count * MOST_CORNERS));
    qsort(pieces, (size_t)count, sizeof *pieces, compare_int64);
    for (const Piece *piece = pieces; piece < pieces + count; piece++) {
        int64_t *nodes = lists_push(&polygons, piece->cut.corners);
        for (int i = 0; i < piece->cut.corners; i++)
            points[nodes[i] = point_count++] = piece->cut.corner[i];
        TRY(sheet_add_row(&pool, &sheet, &row));
        memcpy(row, piece->values, (size_t)sheet.columns.width * sizeof *row);
    }
    return sheet_write_vtk(results, &sheet, points, point_count, &polygons, path);
}

static bool write_slice(const Results *results, const Slice *slice, const char *name, bool numbered)
{
    SCOPED_POOL pool = {0};
    Piece *own = NULL, *all = NULL;
    int64_t total = 0;
    const char *folder = output_path(&pool, results, SLICE_FOLDER);
    const char *path = numbered ? pool_print(&pool, "%s/" SLICE_FOLDER "/%s_%09lld.vtkhdf", results->folder, name,
                                             (long long)clock_of(results)->step)
                                : pool_print(&pool, "%s/slice_%s.vtkhdf", results->folder, name);
    ALLOCATE(&pool, own, slice->count);
    return folder && ranks_agree(fill_pieces(results, slice, !numbered, own)) &&
           ranks_gather(&pool, own, slice->count, sizeof *own, &all, &total) &&
           ON_ROOT((!numbered || folder_create(folder)) && write_pieces(results, all, total, !numbered, path));
}

bool slices_write(const Results *results, Slices *slices, bool numbered)
{
    int index = 0;
    FOR_EXTRACTS(&results->sim->setup, EXTRACT_SLICE)
    {
        TRY(slices->of || ranks_agree(cut_share(results, slices)));
        TRY(write_slice(results, &slices->of[index++], extract->name, numbered));
    }
    return true;
}
