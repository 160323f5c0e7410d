#include "host/mesh/outlines.h"

static bool read_offsets(Pool *pool, hid_t file, Table table, int64_t first, int64_t count, int64_t longest,
                         int64_t **offsets, int64_t *base)
{
    ALLOCATE(pool, *offsets, count + 1);
    TRY(h5_table_read(file, table, first, count + 1, *offsets));
    *base = **offsets;
    for (int64_t i = count; i >= 0; i--) {
        if ((*offsets)[i] < 0 ||
            (i && ((*offsets)[i] < (*offsets)[i - 1] || (*offsets)[i] - (*offsets)[i - 1] > longest)))
            return FAIL(STATUS_INPUT, "a cell or a face has an impossible size");
        (*offsets)[i] -= *base;
    }
    return true;
}

static bool read_lists(Pool *pool, hid_t file, Table offsets, Table items, int64_t first, int64_t count, Lists *lists)
{
    int64_t base = 0;
    lists->count = count;
    TRY(read_offsets(pool, file, offsets, first, count, (int64_t)MAX_CELL_FACES * MAX_FACE_NODES, &lists->start,
                     &base));
    for (int64_t i = 0; i < count; i++)
        if (list_length(lists, i) < 2)
            return FAIL(STATUS_INPUT, "a cell or a face has no points");
    ALLOCATE(pool, lists->items, lists->start[count]);
    return h5_table_read(file, items, base, lists->start[count], lists->items);
}

/* Points are numbered as the tiles first use them. So nearly all lie in a window below the highest, which gets a table,
 * and only the few before it are sorted. */
typedef struct {
    int64_t low, size, before;
    int32_t *place; /* 1 + the index among the points */
} Window;

static bool list_points(Pool *pool, Pool *scratch, int64_t limit, Outlines *o, Window *w)
{
    const int64_t *items = o->nodes.items, count = o->nodes.start[o->nodes.count];
    int64_t highest = -1;
    for (int64_t i = 0; i < count; i++) {
        if (items[i] < 0 || items[i] >= limit)
            return FAIL(STATUS_INPUT, "a point is out of range");
        highest = larger(highest, items[i]);
    }
    w->size = smaller(highest + 1, count);
    w->low = highest + 1 - w->size;
    ALLOCATE(scratch, w->place, w->size);
    ALLOCATE(pool, o->point_number, count);
    for (int64_t i = 0; i < count; i++) {
        if (items[i] < w->low)
            o->point_number[w->before++] = items[i];
        else
            w->place[items[i] - w->low] = 1;
    }
    o->point_count = w->before = sort_distinct(o->point_number, w->before);
    for (int64_t i = 0; i < w->size; i++) {
        if (w->place[i]) {
            o->point_number[o->point_count++] = w->low + i;
            w->place[i] = (int32_t)o->point_count;
        }
    }
    return true;
}

static bool renumber(const Outlines *o, Window w, Lists *lists)
{
    for (int64_t *item = lists->items; lists->count && item < lists->items + lists->start[lists->count]; item++) {
        *item = *item < w.low            ? sorted_index(o->point_number, w.before, *item)
                : *item - w.low < w.size ? w.place[*item - w.low] - 1
                                         : -1;
        if (*item < 0)
            return FAIL(STATUS_INPUT, "a face has a point that its cell lacks");
    }
    return true;
}

static bool read_points(Pool *pool, hid_t file, Table table, Outlines *o)
{
    enum { PIECE = 1 << 15, WIDEST_GAP = 2048 };
    SCOPED_POOL scratch = {0};
    Vec *piece = NULL;
    ALLOCATE(&scratch, piece, PIECE);
    ALLOCATE(pool, o->points, o->point_count);
    const int64_t *number = o->point_number;
    for (int64_t first = 0, end = 0; first < o->point_count; first = end) {
        for (end++;
             end < o->point_count && number[end] - number[first] < PIECE && number[end] - number[end - 1] < WIDEST_GAP;)
            end++;
        TRY(h5_table_read(file, table, number[first], number[end - 1] + 1 - number[first], piece));
        for (int64_t i = first; i < end; i++)
            o->points[i] = piece[number[i] - number[first]];
    }
    return true;
}

static bool take_points(Pool *pool, hid_t file, Table table, bool with_points, Outlines *o)
{
    SCOPED_POOL scratch = {0};
    Window window = {0};
    int64_t limit = 0;
    return h5_table_rows(file, table, &limit) && list_points(pool, &scratch, limit, o, &window) &&
           renumber(o, window, &o->nodes) && renumber(o, window, &o->faces) &&
           (!with_points || read_points(pool, file, table, o));
}

bool outlines_of_boundary(Pool *pool, const MeshFile *mesh, int64_t first, int64_t count, Outlines *o)
{
    Tiles tiles;
    TRY(mesh_read_tiles(pool, mesh, first, (int32_t)count, COLUMNS(BOUNDARY_PATCH), &tiles));
    *o = (Outlines){.patch = tiles.boundary_patch};
    return (read_lists(pool, mesh->file, BOUNDARY_OFFSETS, BOUNDARY_CONNECTIVITY, mesh->start[first].of[LIST_BOUNDARY],
                       tiles.start[count].of[LIST_BOUNDARY], &o->nodes) &&
            take_points(pool, mesh->file, BOUNDARY_POINTS, true, o)) ||
           mesh_damaged(mesh);
}

static bool read_cells(Pool *pool, const MeshFile *mesh, int64_t first, int64_t count, Outlines *o)
{
    int64_t first_face = 0;
    ALLOCATE(pool, o->shape, count);
    TRY(h5_table_read(mesh->file, SHAPE_TYPES, first, count, o->shape) &&
        read_lists(pool, mesh->file, SHAPE_OFFSETS, SHAPE_CONNECTIVITY, first, count, &o->nodes));
    /* Each polyhedron has its own copy of its faces, in order. */
    return !has_polyhedra(&mesh->facts) ||
           (read_offsets(pool, mesh->file, POLYHEDRON_OFFSETS, first, count, MAX_CELL_FACES, &o->first_face,
                         &first_face) &&
            read_lists(pool, mesh->file, FACE_OFFSETS, FACE_CONNECTIVITY, first_face, o->first_face[count], &o->faces));
}

bool outlines_of_cells(Pool *pool, const MeshFile *mesh, int64_t first, int64_t count, bool with_points, Outlines *o)
{
    const int64_t first_cell = mesh->start[first].of[LIST_CELLS];
    *o = (Outlines){0};
    return (read_cells(pool, mesh, first_cell, mesh->start[first + count].of[LIST_CELLS] - first_cell, o) &&
            take_points(pool, mesh->file, SHAPE_POINTS, with_points, o)) ||
           mesh_damaged(mesh);
}
