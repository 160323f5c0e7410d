/* Cuts the mesh into compact tiles by recursive bisection. Tiles near in number are near in space. */
#include "meshprep/mesh.h"

#include "host/base/select.h"

enum { SAMPLES = 256, SAMPLES_WITHIN_TILE = 24 };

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
static void bisect(Item *items, Key *keys, int64_t count)
{
    enum { SMALLEST_GROUP = 32 };
    if (count <= SMALLEST_GROUP)
        return;
    int64_t unit = count > TILE_CELLS ? TILE_CELLS : SMALLEST_GROUP;
    int64_t split = round_up(count, unit) / unit / 2 * unit;
    split_at(items, keys, count, split, best_direction(items, count));
#pragma omp task if (count > 65536)
    bisect(items, keys, split);
    bisect(items + split, keys + split, count - split);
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

static bool order_cells(Mesh *mesh)
{
    SCOPED_POOL scratch = {0};
    int64_t cells = mesh->facts.cells;
    Item *items = NULL;
    Key *keys = NULL;
    ALLOCATE(&scratch, items, cells);
    ALLOCATE(&scratch, keys, cells);
#pragma omp parallel for
    for (int64_t cell = 0; cell < cells; cell++)
        items[cell] = item_of(mesh, cell);
#pragma omp parallel
#pragma omp single
    bisect(items, keys, cells);
    pool_release(&scratch, keys);
    ALLOCATE(&mesh->pool, mesh->cell_at, cells);
    ALLOCATE(&mesh->pool, mesh->position_of, cells);
#pragma omp parallel for
    for (int64_t position = 0; position < cells; position++) {
        mesh->cell_at[position] = items[position].cell;
        mesh->position_of[items[position].cell] = position;
    }
    return true;
}

/* The one or two tiles that list a face. */
static inline int tiles_of_face(const Mesh *mesh, int64_t face, int64_t tiles[2])
{
    int64_t neighbour = mesh->face_neighbour[face];
    if (neighbour == FACE_MERGED)
        return 0;
    tiles[0] = mesh->position_of[mesh->face_owner[face]] / TILE_CELLS;
    tiles[1] = neighbour >= 0 ? mesh->position_of[neighbour] / TILE_CELLS : tiles[0];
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

bool tiling_cut(Mesh *mesh)
{
    mesh->facts.tiles = round_up(mesh->facts.cells, TILE_CELLS) / TILE_CELLS;
    return order_cells(mesh) && deal_faces(mesh);
}
