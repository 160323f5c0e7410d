#include "host/output/polygons.h"
#include "host/base/files.h"
#include "host/output/vtkhdf.h"

#include <string.h>

void polygons_cleanup(Polygons *p)
{
    pool_free(&p->pool);
}

static bool is_power_of_two(int64_t count)
{
    return (count & (count - 1)) == 0;
}

static int64_t id_count(const Polygons *p)
{
    return p->nodes.count ? p->nodes.start[p->nodes.count] : 0;
}

bool polygons_add_point(Polygons *p, Vec point)
{
    if (is_power_of_two(p->point_count))
        RESIZE(&p->pool, p->points, 2 * p->point_count + 1);
    p->points[p->point_count++] = point;
    return true;
}

bool polygons_add(Polygons *p, const int64_t *nodes, int count)
{
    TRY(lists_make_room(&p->pool, &p->nodes, count));
    memcpy(lists_push(&p->nodes, count), nodes, (size_t)count * sizeof *nodes);
    return true;
}

bool polygons_end_tile(Polygons *p)
{
    if (is_power_of_two(p->tiles))
        RESIZE(&p->pool, p->ends, 2 * (int64_t)p->tiles + 2);
    memset(p->ends, 0, sizeof *p->ends);
    memcpy(p->ends + ++p->tiles, (int64_t[PART_COUNTS]){p->point_count, p->nodes.count, id_count(p)}, sizeof *p->ends);
    return true;
}

typedef struct {
    const Results *results;
    const Polygons *polygons;
    int64_t (*before)[PART_COUNTS]; /* each tile of the mesh, and the end */
    int64_t totals[PART_COUNTS];
} Sheets;

static bool put_batch(SharedFile *file, const Batch *batch, void *context)
{
    enum { VTK_LINE = 3 };
    SCOPED_POOL pool = {0};
    const Sheets *s = context;
    const Polygons *p = s->polygons;
    const int64_t *from = p->ends[batch->first], *end = p->ends[batch->first + batch->count],
                  *to = s->before[batch->mesh_first];
    const int64_t cells = end[PART_CELLS] - from[PART_CELLS], ids = end[PART_IDS] - from[PART_IDS];
    const int valued = p->on_points ? PART_POINTS : PART_CELLS;
    uint8_t *types = NULL;
    int64_t *offsets = NULL, *nodes = NULL;
    if (end[PART_POINTS] == from[PART_POINTS])
        return true;
    ALLOCATE(&pool, types, cells);
    ALLOCATE(&pool, offsets, cells);
    ALLOCATE(&pool, nodes, ids);
    for (int64_t i = 0; i < cells; i++) {
        types[i] = list_length(&p->nodes, from[PART_CELLS] + i) == 2 ? VTK_LINE : SHAPE_POLYGON;
        offsets[i] = p->nodes.start[from[PART_CELLS] + i + 1] - from[PART_IDS] + to[PART_IDS];
    }
    for (int64_t i = 0; i < ids; i++)
        nodes[i] = p->nodes.items[from[PART_IDS] + i] - from[PART_POINTS] + to[PART_POINTS];
    return shared_put(file, GRID_POINTS, to[PART_POINTS], end[PART_POINTS] - from[PART_POINTS],
                      p->points + from[PART_POINTS]) &&
           shared_put(file, GRID_TYPES, to[PART_CELLS], cells, types) &&
           shared_put(file, GRID_OFFSETS, to[PART_CELLS] + 1, cells, offsets) &&
           shared_put(file, GRID_CONNECTIVITY, to[PART_IDS], ids, nodes) &&
           fields_put(s->results, file, GRID_TABLES, &p->values.columns, to[valued], end[valued] - from[valued],
                      p->values.values + from[valued] * p->values.columns.width);
}

static bool describe(const Results *results, hid_t file, void *context)
{
    return vtkhdf_begin(results, file, 1) && geometry_describe(file, &(Geometry){1, ((Sheets *)context)->totals, 0});
}

static bool collect(SharedFile *file, Sheets *s)
{
    SCOPED_POOL pool = {0};
    const Simulation *sim = s->results->sim;
    const Polygons *p = s->polygons;
    const int64_t tiles = sim->mesh.facts.tiles;
    ALLOCATE(&pool, s->before, tiles + 1);
    for (int32_t t = 0; t < sim->share.tile_count; t++)
        for (int kind = 0; kind < PART_COUNTS; kind++)
            s->before[sim->share.mesh_tile[t] + 1][kind] = p->ends[t + 1][kind] - p->ends[t][kind];
    TRY(ranks_sum(*s->before, (int)(PART_COUNTS * (tiles + 1))));
    for (int64_t t = 0; t < tiles; t++)
        for (int kind = 0; kind < PART_COUNTS; kind++)
            s->totals[kind] = s->before[t + 1][kind] += s->before[t][kind];
    return grid_add_tables(file, 1, s->totals, true) &&
           fields_add(s->results, file, p->on_points ? POINT_DATA : CELL_DATA, &p->values.columns,
                      s->totals[p->on_points ? PART_POINTS : PART_CELLS]) &&
           shared_collect(file, put_batch, s);
}

bool polygons_write(const Results *results, const Polygons *polygons, const char *folder, const char *name)
{
    SCOPED_POOL pool = {0};
    SharedFile *file = NULL;
    Sheets sheets = {.results = results, .polygons = polygons};
    const char *inner = output_path(&pool, results, folder ? folder : "");
    const char *path = folder
                           ? pool_print(&pool, "%s/%s_%09lld.vtkhdf", folder, name, (long long)clock_of(results)->step)
                           : pool_print(&pool, "%s.vtkhdf", name);
    TRY(inner && path && ON_ROOT(folder_create(inner)) && shared_begin(results, path, &file));
    return shared_finish(file, collect(file, &sheets), (SharedSteps){.describe = describe, .context = &sheets});
}
