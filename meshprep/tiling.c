/* Cuts the mesh into compact tiles by recursive bisection. Tiles near in number are near in space. */
#include "meshprep/lines.h"

#include "host/base/select.h"

enum { SAMPLES = 256, SAMPLES_WITHIN_TILE = 24, SMALLEST_GROUP = 32 };

typedef struct {
    Vec centre;
    float reach[3]; /* half the cell's extent along each axis */
    int64_t cell;
} Item;

/* Nearly along `axis`. The slight tilt cuts a plane of equal centres along a straight line, and not by rounding noise.
 */
static Vec cutting_direction(Vec size, int axis)
{
    static const double weights[] = {1, 1e-4, 1e-7};
    Vec direction = {0, 0, 0};
    for (int i = 0; i < 3; i++) {
        double extent = vec_part(size, (axis + i) % 3);
        if (extent > 1e-9 * vec_norm(size))
            direction = vec_add(direction, vec_scale(weights[i] / extent, vec_axis((axis + i) % 3)));
    }
    return direction;
}

typedef struct {
    double key;
} Key;

DEFINE_SELECT(select_key, Key)

/* Afterwards no item before `split` lies further along `direction` than any from `split` on. The place of the cut is
 * found among the keys alone, so that the large items move only once. */
static void split_at(Item *items, Key *keys, int64_t count, int64_t split, Vec direction)
{
    for (int64_t i = 0; i < count; i++)
        keys[i].key = vec_dot(items[i].centre, direction);
    select_key(keys, count, split);
    const double cut = keys[split].key;
    Item *rest = items;
    MOVE_TO_FRONT(Item, rest, items + count, vec_dot(item.centre, direction) < cut)
    if (rest < items + split)
        MOVE_TO_FRONT(Item, rest, items + count, vec_dot(item.centre, direction) <= cut)
}

/* A cell's place along one axis, and its reach. */
typedef struct {
    double key, reach;
} Span;

DEFINE_SELECT(select_span, Span)

/* The middle half of the cells, measured in their own widths, says how many lie along the axis. */
static double cells_along(Span *spans, int count)
{
    int first = count / 4, middle = count - 2 * first;
    select_span(spans, count, first);
    select_span(spans + first, count - first, middle - 1);
    double width = 0, spread = 0, sum = 0;
    for (int i = first; i < first + middle; i++) {
        width += spans[i].reach;
        sum += spans[i].key;
    }
    for (int i = first; i < first + middle; i++)
        spread += fabs(spans[i].key - sum / middle);
    return width > 0 ? spread / width : -1;
}

/* The axis along which the cells are most numerous, not longest: in a boundary layer that is the thin direction. */
static Vec best_direction(const Item *items, int64_t count)
{
    Span spans[3][SAMPLES];
    int taken = count > TILE_CELLS ? SAMPLES : SAMPLES_WITHIN_TILE;
    Box box = EMPTY_BOX;
    for (int i = 0; i < taken; i++) {
        double turns = 0.6180339887498949 * i;
        const Item *item = &items[(int64_t)((turns - (int)turns) * (double)count)];
        box = box_with(box, item->centre);
        for (int axis = 0; axis < 3; axis++)
            spans[axis][i] = (Span){vec_part(item->centre, axis), item->reach[axis]};
    }
    int best = 0;
    double most = -1;
    for (int axis = 0; axis < 3; axis++) {
        double cells = cells_along(spans[axis], taken);
        best = cells > most ? axis : best;
        most = cells > most ? cells : most;
    }
    return cutting_direction(box_size(box), best);
}

/* Below a tile the cuts go on, so that the cells within it are in spatial order too. */
static void bisect(Item *items, Key *keys, int64_t count, int smallest)
{
    if (count <= smallest)
        return;
    int64_t unit = count > TILE_CELLS ? TILE_CELLS : smallest;
    int64_t split = round_up(count, unit) / unit / 2 * unit;
    split_at(items, keys, count, split, best_direction(items, count));
#pragma omp task if (count > 65536)
    bisect(items, keys, split, smallest);
    bisect(items + split, keys + split, count - split, smallest);
}

static Item item_of(const Mesh *mesh, int64_t cell)
{
    Box box = EMPTY_BOX;
    for (int i = 0; i < list_length(&mesh->cell_nodes, cell); i++)
        box = box_with(box, mesh->points[list_items(&mesh->cell_nodes, cell)[i]]);
    Item item = {.centre = mesh->cell_centre[cell], .cell = cell};
    for (int axis = 0; axis < 3; axis++)
        item.reach[axis] = axis == mesh->facts.flat_axis ? 0 : (float)(vec_part(box_size(box), axis) / 2);
    return item;
}

/* Sorts these cells by their places. */
static bool order_in_space(const Mesh *mesh, int64_t *cells, int64_t count, int smallest)
{
    SCOPED_POOL scratch = {0};
    Item *items = NULL;
    Key *keys = NULL;
    ALLOCATE(&scratch, items, count);
    ALLOCATE(&scratch, keys, count);
#pragma omp parallel for
    for (int64_t i = 0; i < count; i++)
        items[i] = item_of(mesh, cells[i]);
#pragma omp parallel
#pragma omp single
    bisect(items, keys, count, smallest);
    for (int64_t i = 0; i < count; i++)
        cells[i] = items[i].cell;
    return true;
}

/* Keeps the TILE_CELLS most stretched of these cells, in their order. */
static void trim_to_tile(const float *stretch, int64_t *cells, int count)
{
    Key keys[2 * TILE_CELLS] = {0};
    for (int i = 0; i < count; i++)
        keys[i].key = stretch[cells[i]];
    select_key(keys, count, count - TILE_CELLS);
    const double least = keys[count - TILE_CELLS].key;
    int equals = TILE_CELLS, kept = 0;
    for (int i = 0; i < count; i++)
        equals -= stretch[cells[i]] > least;
    for (int i = 0; i < count; i++)
        if (stretch[cells[i]] > least || (stretch[cells[i]] == least && equals-- > 0))
            cells[kept++] = cells[i];
}

/* Fills the first tiles with neighbouring lines. What a tile has too many is cut from its lines' outer ends. */
static bool place_lines(Mesh *mesh, int64_t *placed)
{
    SCOPED_POOL scratch = {0};
    Lines lines;
    TRY(lines_find(&scratch, mesh, &lines));
    int64_t *line_of_root = mesh->position_of, *next = mesh->cell_at;
    for (int64_t line = 0; line < lines.cells.count; line++)
        line_of_root[lines.root[line]] = line;
    TRY(order_in_space(mesh, lines.root, lines.cells.count, 1));
    for (int64_t i = 0; i < lines.cells.count; i++) {
        int64_t line = line_of_root[lines.root[i]], *tile = mesh->cell_at + *placed;
        for (int k = 0; k < list_length(&lines.cells, line); k++)
            *next++ = list_items(&lines.cells, line)[k];
        if (next - tile < TILE_CELLS)
            continue;
        trim_to_tile(lines.stretch, tile, (int)(next - tile));
        next = tile + TILE_CELLS;
        *placed += TILE_CELLS;
    }
    return true;
}

static bool order_cells(Mesh *mesh, bool along_lines)
{
    int64_t cells = mesh->facts.cells, placed = 0;
    ALLOCATE(&mesh->pool, mesh->cell_at, cells);
    ALLOCATE(&mesh->pool, mesh->position_of, cells);
    TRY(!along_lines || place_lines(mesh, &placed));
    for (int64_t position = 0; position < placed; position++)
        mesh->position_of[mesh->cell_at[position]] = -1;
    for (int64_t cell = 0, position = placed; cell < cells; cell++)
        if (!placed || mesh->position_of[cell] >= 0)
            mesh->cell_at[position++] = cell;
    TRY(order_in_space(mesh, mesh->cell_at + placed, cells - placed, SMALLEST_GROUP));
#pragma omp parallel for
    for (int64_t position = 0; position < cells; position++)
        mesh->position_of[mesh->cell_at[position]] = position;
    return true;
}

/* The one or two tiles that list a face. */
static inline int tiles_of_face(const Mesh *mesh, int64_t face, int64_t tiles[2])
{
    int64_t neighbour = mesh->face_neighbour[face];
    if (neighbour == FACE_MERGED)
        return 0;
    tiles[0] = mesh->position_of[mesh->face_owner[face]] / TILE_CELLS;
    tiles[1] = neighbour >= 0 && !is_one_sided(mesh, face) ? mesh->position_of[neighbour] / TILE_CELLS : tiles[0];
    return tiles[0] == tiles[1] ? 1 : 2;
}

static bool deal_faces(Mesh *mesh)
{
    Lists *lists = &mesh->tile_faces;
    int64_t tiles[2];
    TRY(lists_begin_count(&mesh->pool, lists, mesh->facts.tiles));
    for (int64_t face = 0; face < mesh->face_nodes.count; face++)
        for (int i = tiles_of_face(mesh, face, tiles); i-- > 0;)
            lists_count(lists, tiles[i]);
    TRY(lists_begin_fill(&mesh->pool, lists));
    for (int64_t face = 0; face < mesh->face_nodes.count; face++)
        for (int i = tiles_of_face(mesh, face, tiles); i-- > 0;)
            lists_fill(lists, tiles[i], face);
    return true;
}

bool tiling_cut(Mesh *mesh, bool along_lines)
{
    mesh->facts.tiles = round_up(mesh->facts.cells, TILE_CELLS) / TILE_CELLS;
    return order_cells(mesh, along_lines) && deal_faces(mesh);
}
