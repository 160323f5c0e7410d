/* Isosurfaces. The field is averaged to the mesh's points, each of which is moved to the same average of the cells'
 * centres. That is exact for a linear field. Each cell then joins the places where its edges cross the value into
 * polygons. Neighbours agree on the face between them, so the surface has no cracks. */
#include "host/base/text.h"
#include "host/format/shapes.h"
#include "host/mesh/outlines.h"
#include "host/output/extracts.h"
#include "host/output/polygons.h"

#include <stdlib.h>
#include <string.h>

/* What one tile adds to a point. */
typedef struct {
    int64_t point, tile;
    double weight, sum;
    float shift[3];
} PointShare;

typedef struct {
    double level; /* the field less the value */
    float shift[3];
} PointValue;

typedef struct {
    const Results *results;
    Case setup; /* with every optional field */
    Quantities fields;
    int column, width; /* of the field; a vector counts by its length */
    double value;
    PointShare *shares;
    PointValue *at_points; /* for each of those */
    int64_t count;
} Contour;

static bool begin_contour(const Simulation *sim, const Extract *isosurface, Contour *c)
{
    const char *names[MOST_QUANTITIES];
    c->setup = sim->setup;
    c->value = isosurface->value;
    for (int i = 0; i < WANT_COUNT; i++)
        c->setup.output.wanted[i] = i != WANT_WALL_DISTANCE || needs_wall_distance(&c->setup.model);
    instant_quantities(&c->setup, &c->fields);
    for (int i = 0; i < c->fields.count; i++)
        names[i] = c->fields.of[i].name;
    int field = text_find(isosurface->field, names, c->fields.count);
    if (field < 0)
        return FAIL(STATUS_INPUT, "%s: there is no field \"%.100s\"; %s", isosurface->place, isosurface->field,
                    text_suggest(isosurface->field, names, c->fields.count, "this case has").text);
    for (int i = 0; i < field; i++)
        c->column += c->fields.of[i].width;
    c->width = c->fields.of[field].width;
    return true;
}

bool isosurfaces_check(const Simulation *sim)
{
    FOR_EXTRACTS(&sim->setup, EXTRACT_ISOSURFACE)
    TRY(ranks_agree(begin_contour(sim, extract, &(Contour){0})));
    return true;
}

/* A batch's cells. `share` is, for each of its points, 1 + the latest of the contour's shares that is for it. */
typedef struct {
    Pool pool;
    Outlines cells;
    Tiles tiles;
    CellData data;
    int64_t *share;
} Piece;

static void piece_cleanup(Piece *piece)
{
    pool_free(&piece->pool);
}

static bool read_piece(const Contour *c, const Batch *batch, Piece *p)
{
    const MeshFile *mesh = &c->results->sim->mesh;
    TRY(outlines_of_cells(&p->pool, mesh, batch->mesh_first, batch->count, true, &p->cells) &&
        mesh_read_tiles(&p->pool, mesh, batch->mesh_first, batch->count, COLUMNS(CELL_CENTRE), &p->tiles) &&
        cell_data_fetch(&p->pool, c->results, batch->first, batch->count, false, &p->data));
    ALLOCATE(&p->pool, p->share, p->cells.point_count);
    return true;
}

static bool add_shares(Pool *pool, Contour *c, const Batch *batch)
{
    __attribute__((cleanup(piece_cleanup))) Piece p = {0};
    TRY(read_piece(c, batch, &p));
    RESIZE(pool, c->shares, c->count + p.cells.nodes.start[batch->cells]);
    for (int32_t t = 0; t < batch->count; t++) {
        const int64_t first = c->count;
        for (int64_t cell = p.tiles.start[t].of[LIST_CELLS]; cell < p.tiles.start[t + 1].of[LIST_CELLS]; cell++) {
            double row[MOST_VALUES], *field = row + c->column;
            instant_values(&c->setup, &p.data.views[cell], row);
            double value = c->width == 1 ? *field : vec_norm((Vec){field[0], field[1], field[2]});
            for (const int64_t *node = list_items(&p.cells.nodes, cell); node < list_items(&p.cells.nodes, cell + 1);
                 node++) {
                if (p.share[*node] <= first) {
                    c->shares[c->count++] = (PointShare){p.cells.point_number[*node], batch->mesh_first + t, 0, 0, {0}};
                    p.share[*node] = c->count;
                }
                const Vec arm = vec_sub(p.tiles.cell_centre[cell], p.cells.points[*node]);
                const double weight = 1 / (vec_norm(arm) + 1e-100);
                PointShare *share = &c->shares[p.share[*node] - 1];
                share->weight += weight;
                share->sum += weight * (value - c->value);
                for (int axis = 0; axis < 3; axis++)
                    share->shift[axis] += (float)(weight * vec_part(arm, axis));
            }
        }
    }
    return true;
}

/* Adds the shares tile by tile, in the mesh's order, so that no sum depends on the ranks. */
static bool total_shares(const Routed *routed, int64_t first_point, int64_t points, PointValue *answers)
{
    SCOPED_POOL pool = {0};
    const PointShare *shares = routed->items;
    int64_t(*runs)[2] = NULL, run_count = 0; /* a tile, and where its shares begin */
    PointShare *totals = NULL;
    ALLOCATE(&pool, runs, routed->count);
    ALLOCATE(&pool, totals, points);
    for (int64_t i = 0; i < routed->count; i++)
        if (i == 0 || shares[i].tile != shares[i - 1].tile)
            memcpy(runs[run_count++], (int64_t[]){shares[i].tile, i}, sizeof *runs);
    qsort(runs, (size_t)run_count, sizeof *runs, compare_int64);
    for (int64_t run = 0; run < run_count; run++) {
        for (const PointShare *s = shares + runs[run][1]; s < shares + routed->count && s->tile == runs[run][0]; s++) {
            PointShare *total = &totals[s->point - first_point];
            total->sum += s->sum;
            total->weight += s->weight;
            for (int axis = 0; axis < 3; axis++)
                total->shift[axis] += s->shift[axis];
        }
    }
    for (int64_t i = 0; i < routed->count; i++) {
        const PointShare *total = &totals[shares[i].point - first_point];
        answers[i].level = total->sum / total->weight;
        for (int axis = 0; axis < 3; axis++)
            answers[i].shift[axis] = (float)(total->shift[axis] / total->weight);
    }
    return true;
}

static bool add_all_shares(Pool *pool, Contour *c, int64_t *points)
{
    const Simulation *sim = c->results->sim;
    FOR_BATCHES (batch, &sim->share)
        TRY(add_shares(pool, c, batch));
    return h5_table_rows(sim->mesh.file, SHAPE_POINTS, points) || mesh_damaged(&sim->mesh);
}

/* Each rank totals one stretch of the points. */
static bool average_to_points(Pool *pool, Contour *c)
{
    SCOPED_POOL scratch = {0};
    int64_t points = 0;
    int *homes = NULL;
    PointValue *answers = NULL;
    Routed routed;
    TRY(ranks_agree(add_all_shares(pool, c, &points)));
    const int64_t stretch = points / world.size + 1;
    ALLOCATE(&scratch, homes, c->count);
    ALLOCATE(pool, c->at_points, c->count);
    for (int64_t i = 0; i < c->count; i++)
        homes[i] = (int)(c->shares[i].point / stretch);
    TRY(ranks_route(&scratch, c->shares, homes, c->count, sizeof *c->shares, &routed));
    ALLOCATE(&scratch, answers, routed.count);
    return total_shares(&routed, stretch * world.rank, stretch, answers) &&
           ranks_answer(&routed, answers, sizeof *answers, c->at_points);
}

/* An edge whose first end is above the value, and whose second is not. */
typedef struct {
    int64_t above, below;
} Edge;

typedef struct {
    Edge from, to;
} Segment;

typedef struct {
    Contour *contour;
    Piece *piece;
    Polygons *polygons;
    const double *level; /* of the piece's points, less the value */
    Vec *points;         /* where those are moved to */
    Segment segments[4 * MAX_CELL_FACES];
    int count;
    int64_t first_point;  /* of the tile */
    Edge *edges;          /* of the tile's points */
    int64_t *next, *last; /* chains those points by their `above` end; both hold numbers plus 1 */
    double *uses;
} Tracer;

/* Cuts off each run of corners that are above, which does not depend on the way round. */
static void cross_face(Tracer *t, const int64_t *nodes, int count)
{
    for (int i = 0; i < count && t->count < COUNT_OF(t->segments); i++) {
        int last = (i + 1) % count;
        if (t->level[nodes[i]] > 0 || !(t->level[nodes[last]] > 0))
            continue;
        Edge from = {nodes[last], nodes[i]};
        while (t->level[nodes[(last + 1) % count]] > 0)
            last = (last + 1) % count;
        t->segments[t->count++] = (Segment){from, {nodes[last], nodes[(last + 1) % count]}};
    }
}

/* The point on an edge, which gets the values of each of the tile's cells about it. */
static bool point_on(Tracer *t, Edge edge, int64_t cell, int64_t *point)
{
    Polygons *polygons = t->polygons;
    const Vec *points = t->points;
    const int width = polygons->values.columns.width;
    double row[MOST_VALUES], *sums = NULL;
    int64_t found = t->last[edge.above] - t->first_point;
    while (found > 0 && t->edges[found - 1].below != edge.below)
        found = t->next[found - 1] - t->first_point;
    if (found <= 0) {
        double share = t->level[edge.above] / (t->level[edge.above] - t->level[edge.below]);
        TRY(polygons_add_point(polygons, vec_add(points[edge.above],
                                                 vec_scale(share, vec_sub(points[edge.below], points[edge.above])))) &&
            sheet_add_row(&polygons->pool, &polygons->values, &sums));
        memset(sums, 0, (size_t)width * sizeof *sums);
        found = polygons->point_count - t->first_point;
        t->edges[found - 1] = edge;
        t->uses[found - 1] = 0;
        t->next[found - 1] = t->last[edge.above];
        t->last[edge.above] = polygons->point_count;
    }
    *point = t->first_point + found - 1;
    CellView view = view_at_offset(t->piece->data.views[cell],
                                   vec_sub(polygons->points[*point], t->piece->tiles.cell_centre[cell]));
    instant_values(&t->contour->setup, &view, row);
    row[t->contour->column] = t->contour->width == 1 ? t->contour->value : row[t->contour->column];
    t->uses[found - 1]++;
    sums = polygons->values.values + *point * width;
    for (int i = 0; i < width; i++)
        sums[i] += (row[i] - sums[i]) / t->uses[found - 1];
    return true;
}

static void cross_faces(Tracer *t, int64_t cell)
{
    const Outlines *o = &t->piece->cells;
    const int64_t *corners = list_items(&o->nodes, cell);
    t->count = 0;
    for (int64_t face = o->first_face ? o->first_face[cell] : 0; o->first_face && face < o->first_face[cell + 1];
         face++)
        cross_face(t, list_items(&o->faces, face), list_length(&o->faces, face));
    for (int side = 0; o->shape[cell] <= SHAPE_PYRAMID && side < SHAPES[o->shape[cell]].side_count; side++) {
        const int *of = SHAPES[o->shape[cell]].sides[side];
        int64_t nodes[MAX_SIDE_NODES];
        for (int i = 0; i < of[0]; i++)
            nodes[i] = corners[of[1 + i] % list_length(&o->nodes, cell)];
        cross_face(t, nodes, of[0]);
    }
}

static bool trace_cell(Tracer *t, int64_t cell)
{
    for (cross_faces(t, cell); t->count;) {
        int64_t nodes[COUNT_OF(t->segments)];
        int corners = 0;
        for (int at = t->count - 1; at >= 0;) {
            const Segment segment = t->segments[at];
            t->segments[at] = t->segments[--t->count];
            TRY(point_on(t, segment.from, cell, &nodes[corners++]));
            for (at = t->count - 1; at >= 0 && memcmp(&t->segments[at].from, &segment.to, sizeof(Edge)) != 0;)
                at--;
        }
        /* The corners need not lie in a plane, so they are given as triangles. */
        for (int i = 2; i < corners; i++)
            TRY(polygons_add(t->polygons, (int64_t[]){nodes[0], nodes[i - 1], nodes[i]}, 3));
    }
    return true;
}

static bool trace_batch(Contour *c, const Batch *batch, int64_t *done, Polygons *polygons)
{
    __attribute__((cleanup(piece_cleanup))) Piece p = {0};
    const int64_t first = *done;
    int64_t above = 0;
    for (; *done < c->count && c->shares[*done].tile < batch->mesh_first + batch->count; ++*done)
        above += c->at_points[*done].level > 0;
    const bool crossed = above && above < *done - first;
    double *level = NULL;
    TRY(!crossed || read_piece(c, batch, &p));
    const int64_t most = crossed ? 2 * p.cells.nodes.start[batch->cells] +
                                       (p.cells.faces.count ? p.cells.faces.start[p.cells.faces.count] : 0)
                                 : 0;
    ALLOCATE(&p.pool, level, p.cells.point_count);
    Tracer t = {.contour = c, .piece = &p, .polygons = polygons, .level = level, .last = p.share};
    ALLOCATE(&p.pool, t.edges, most);
    ALLOCATE(&p.pool, t.next, most);
    ALLOCATE(&p.pool, t.uses, most);
    ALLOCATE(&p.pool, t.points, p.cells.point_count);
    for (int64_t i = first; i < *done && crossed; i++) {
        const int64_t point = sorted_index(p.cells.point_number, p.cells.point_count, c->shares[i].point);
        const PointValue *at = &c->at_points[i];
        level[point] = at->level;
        t.points[point] = vec_add(p.cells.points[point], (Vec){at->shift[0], at->shift[1], at->shift[2]});
    }
    for (int32_t tile = 0; tile < batch->count; tile++) {
        t.first_point = polygons->point_count;
        for (int64_t cell = crossed ? p.tiles.start[tile].of[LIST_CELLS] : 0;
             crossed && cell < p.tiles.start[tile + 1].of[LIST_CELLS]; cell++)
            TRY(trace_cell(&t, cell));
        TRY(polygons_end_tile(polygons));
    }
    return true;
}

static bool trace_share(Contour *c, Polygons *polygons)
{
    int64_t done = 0;
    FOR_BATCHES (batch, &c->results->sim->share)
        TRY(trace_batch(c, batch, &done, polygons));
    return true;
}

bool isosurface_write(const Results *results, const Extract *isosurface, bool numbered)
{
    SCOPED_POOL pool = {0};
    Contour c = {.results = results};
    TRY(begin_contour(results->sim, isosurface, &c) && average_to_points(&pool, &c));
    SCOPED_POLYGONS polygons = {.values.columns = c.fields, .on_points = true};
    const char *name = pool_print(&pool, "%s%s", numbered ? "" : "isosurface_", isosurface->name);
    return name && ranks_agree(trace_share(&c, &polygons)) &&
           polygons_write(results, &polygons, numbered ? ISOSURFACE_FOLDER : NULL, name);
}
