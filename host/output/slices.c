/* Plane cuts through the cells. A cell's cut is the convex hull of where the lines between its nodes cross the plane.
 */
#include "host/mesh/outlines.h"
#include "host/output/extracts.h"
#include "host/output/polygons.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_CORNERS = 16, MOST_NODES = 2048 };

typedef struct {

    int32_t slot, corners;
    Vec corner[MOST_CORNERS];
} Cut;

struct Slice {
    Cut *cuts; /* this rank's */
    int64_t count;
};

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

static bool cut_batch(const Results *results, Slices *slices, const Batch *batch)
{
    SCOPED_POOL pool = {0};
    const Share *share = &results->sim->share;
    Outlines cells;
    Vec nodes[MOST_NODES];
    TRY(outlines_of_cells(&pool, &results->sim->mesh, batch->mesh_first, batch->count, true, &cells));
    for (int32_t t = batch->first, cell = 0; t < batch->first + batch->count; t++) {
        for (int i = 0; i < tile_rows(share->start, t, LIST_CELLS); i++, cell++) {
            int count = (int)smaller(MOST_NODES, list_length(&cells.nodes, cell));
            for (int node = 0; node < count; node++)
                nodes[node] = cells.points[list_items(&cells.nodes, cell)[node]];
            TRY(add_cuts(results, slices, nodes, count, (Cut){.slot = t * TILE_CELLS + i}));
        }
    }
    return true;
}

/* The geometry is found once, for all the slices. */
static bool cut_share(const Results *results, Slices *slices)
{
    ALLOCATE(slices->pool, slices->of, results->sim->setup.extract_count);
    FOR_BATCHES (batch, &results->sim->share)
        TRY(cut_batch(results, slices, batch));
    return true;
}

static bool fill_polygons(const Results *results, const Slice *slice, bool with_means, Polygons *polygons)
{
    const Cut *cut = slice->cuts;
    for (int32_t tile = 0; tile < results->sim->share.tile_count; tile++) {
        SCOPED_POOL pool = {0};
        CellData data = {0};
        for (; cut < slice->cuts + slice->count && cut->slot / TILE_CELLS == tile; cut++) {
            int64_t nodes[MOST_CORNERS];
            double *row = NULL;
            for (int i = 0; i < cut->corners; i++) {
                nodes[i] = polygons->point_count;
                TRY(polygons_add_point(polygons, cut->corner[i]));
            }
            TRY((data.views || cell_data_fetch(&pool, results, tile, 1, with_means, &data)) &&
                polygons_add(polygons, nodes, cut->corners) && sheet_add_row(&polygons->pool, &polygons->values, &row));
            cell_data_values(&data, cut->slot % TILE_CELLS, (Vec){0, 0, 0}, row);
        }
        TRY(polygons_end_tile(polygons));
    }
    return true;
}

bool slices_write(const Results *results, Slices *slices, bool numbered)
{
    int index = 0;
    FOR_EXTRACTS(&results->sim->setup, EXTRACT_SLICE)
    {
        SCOPED_POLYGONS polygons = {.values.columns = cell_quantities(results, !numbered, (Quantities){.count = 0})};
        const char *name = pool_print(&polygons.pool, "%s%s", numbered ? "" : "slice_", extract->name);
        TRY(name && (slices->of || ranks_agree(cut_share(results, slices))));
        TRY(ranks_agree(fill_polygons(results, &slices->of[index++], !numbered, &polygons)) &&
            polygons_write(results, &polygons, numbered ? SLICE_FOLDER : NULL, name));
    }
    return true;
}
