/* Builds what the kernels read for each tile: its halo, its colour-ordered faces, and its cells' constants. */
#include "meshprep/colouring.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_FACES = TILE_CELLS * MAX_CELL_FACES };

typedef struct {
    const Mesh *mesh;
    int64_t tile;
    Tiles *out;
    ListRows at; /* the next free row of each list */
    ListedFace *interior, *boundary, *spare;
    int interior_count, boundary_count;
    /* Of each face with a cell in another tile: MOST_FACES times that cell's position, plus its index in `interior`. */
    int64_t *crossings;
    int crossing_count;
    int64_t *boundary_faces;
    Vec moments[TILE_CELLS][3]; /* rows of the sum of S d' over a cell's faces */
} Builder;

/* For the interior face being listed. A cell of another tile, or one seen across a rotational pair, gets TILE_CELLS,
 * until the halo is known. */
static inline int index_in_tile(Builder *b, int64_t cell, bool turned)
{
    int64_t position = b->mesh->position_of[cell];
    if (position / TILE_CELLS == b->tile && !turned)
        return (int)(position % TILE_CELLS);
    b->crossings[b->crossing_count++] = MOST_FACES * position + b->interior_count;
    __builtin_prefetch(&b->mesh->cell_centre[cell]);
    return TILE_CELLS;
}

static void list_faces(Builder *b)
{
    const Mesh *mesh = b->mesh;
    b->interior_count = b->boundary_count = b->crossing_count = 0;
    for (int i = 0; i < list_length(&mesh->tile_faces, b->tile); i++) {
        int64_t face = list_items(&mesh->tile_faces, b->tile)[i], neighbour = mesh->face_neighbour[face];
        __builtin_prefetch(list_items(&mesh->face_nodes, face));
        ListedFace f = {.face = face, .owner = index_in_tile(b, mesh->face_owner[face], false)};
        f.neighbour = neighbour < 0 ? f.owner : index_in_tile(b, neighbour, is_one_sided(mesh, face));
        *(neighbour < 0 ? &b->boundary[b->boundary_count++] : &b->interior[b->interior_count++]) = f;
    }
}

/* Lists the cells of other tiles in the order in which they lie in memory, and counts the faces shared with each tile.
 */
static int list_halo(Builder *b)
{
    int64_t *halo = b->out->halo_address + b->at.of[LIST_HALO];
    TileLink *link = b->out->links + b->at.of[LIST_LINKS];
    int16_t *turn = b->out->halo_turn + b->at.of[LIST_HALO];
    int distinct = 0, links = 0;
    qsort(b->crossings, (size_t)b->crossing_count, sizeof *b->crossings, compare_int64);
    for (int i = 0; i < b->crossing_count; i++) {
        int64_t position = b->crossings[i] / MOST_FACES;
        ListedFace *f = &b->interior[b->crossings[i] % MOST_FACES];
        const int16_t across = is_one_sided(b->mesh, f->face) ? b->mesh->face_period[f->face] : 0;
        if (position / TILE_CELLS != b->tile) {
            if (links == 0 || link[links - 1].tile != position / TILE_CELLS)
                link[links++].tile = position / TILE_CELLS;
            link[links - 1].faces++;
        }
        if (distinct == 0 || halo[distinct - 1] != position || turn[distinct - 1] != across) {
            turn[distinct] = across;
            halo[distinct++] = position;
        }
        *(f->owner == TILE_CELLS ? &f->owner : &f->neighbour) += distinct - 1;
    }
    b->at.of[LIST_LINKS] += links;
    return distinct;
}

static inline void add_to_cell(Builder *b, int index, Vec area, Vec offset, double distance)
{
    if (index >= TILE_CELLS)
        return;
    CellSize *size = &b->out->cell_size[b->at.of[LIST_CELLS] + index];
    double magnitude = vec_norm(area);
    size->surface += magnitude;
    size->conductance += magnitude / distance;
    Vec *moments = b->moments[index];
    moments[0] = vec_add(moments[0], vec_scale(area.x, offset));
    moments[1] = vec_add(moments[1], vec_scale(area.y, offset));
    moments[2] = vec_add(moments[2], vec_scale(area.z, offset));
}

/* A badly bent cell can have its centre behind one of its faces. Diffusion there would run backwards. */
static double positive_distance(const Mesh *mesh, int64_t face, double distance)
{
    if (distance > 0)
        return distance;
    int64_t owner = mesh->face_owner[face], other = mesh->face_neighbour[face] < 0 ? owner : mesh->face_neighbour[face];
    return 0.1 * (fmin(mesh->cell_volume[owner], mesh->cell_volume[other]) / vec_norm(face_geometry(mesh, face).area));
}

static void emit_face(Builder *b, const ListedFace *f)
{
    const Mesh *mesh = b->mesh;
    Vec area = face_geometry(mesh, f->face).area, offset = face_offset(mesh, f->face);
    double magnitude = vec_norm(area), measured = vec_dot(offset, area) / magnitude;
    double distance = positive_distance(mesh, f->face, measured);
    offset = vec_add(offset, vec_scale((distance - measured) / magnitude, area));

    int64_t row = b->at.of[LIST_FACES]++;
    b->out->face_cells[row] = (FaceCells){(uint16_t)f->owner, (uint16_t)f->neighbour};
    b->out->face_colour[row] = (uint8_t)f->colour;
    b->out->face_area[row] = area;
    b->out->face_offset[row] = offset;
    if (mesh->facts.has_moments)
        b->out->face_moment[row] =
            polygon_moment(mesh, list_items(&mesh->face_nodes, f->face), list_length(&mesh->face_nodes, f->face));
    add_to_cell(b, f->owner, area, offset, distance);
    add_to_cell(b, f->neighbour, area, offset, distance);
}

static void emit_boundary_face(Builder *b, const ListedFace *f)
{
    const Mesh *mesh = b->mesh;
    int64_t cell = mesh->face_owner[f->face];
    const FaceGeometry geometry = face_geometry(mesh, f->face);
    const Vec area = geometry.area, centre = geometry.centre;
    double magnitude = vec_norm(area), distance = vec_dot(vec_sub(centre, mesh->cell_centre[cell]), area) / magnitude;
    distance = positive_distance(mesh, f->face, distance);

    int64_t row = b->at.of[LIST_BOUNDARY]++;
    b->boundary_faces[row] = f->face;
    b->out->boundary_cell[row] = (uint16_t)f->owner;
    b->out->boundary_colour[row] = (uint8_t)f->colour;
    b->out->boundary_patch[row] = patch_of_neighbour(mesh->face_neighbour[f->face]);
    b->out->boundary_area[row] = area;
    b->out->boundary_centre[row] = centre;
    b->out->boundary_distance[row] = distance;
    if (mesh->facts.has_moments)
        b->out->boundary_moment[row] =
            polygon_moment(mesh, list_items(&mesh->face_nodes, f->face), list_length(&mesh->face_nodes, f->face));
    /* For the gradient, the neighbour is the cell's mirror image. */
    add_to_cell(b, f->owner, area, vec_scale(2 * distance / magnitude, area), distance);
}

/* Green-Gauss gives sum(S d') g for a linear field of gradient g, so the inverse of that sum makes it exact. */
static void invert_moments(const Vec moments[3], double volume, int flat_axis, Vec inverse[3])
{
    Vec m[3];
    for (int axis = 0; axis < 3; axis++)
        m[axis] = axis == flat_axis ? vec_axis(axis) : vec_scale(0.5 / volume, moments[axis]);
    Vec columns[] = {vec_cross(m[1], m[2]), vec_cross(m[2], m[0]), vec_cross(m[0], m[1])};
    double determinant = vec_dot(m[0], columns[0]);
    for (int axis = 0; axis < 3; axis++) {
        Vec row = {vec_part(columns[0], axis), vec_part(columns[1], axis), vec_part(columns[2], axis)};
        /* The determinant is 1 on a regular grid. Where neighbours are nearly coplanar, plain Green-Gauss is safer. */
        row = determinant > 1e-3 ? vec_scale(1 / determinant, row) : vec_axis(axis);
        inverse[axis] = vec_scale(axis == flat_axis ? 0 : 0.5 / volume, row);
    }
}

static void emit_cells(Builder *b)
{
    const Mesh *mesh = b->mesh;
    int64_t first = b->tile * TILE_CELLS;
    for (int i = 0; i < smaller(TILE_CELLS, mesh->facts.cells - first); i++) {
        int64_t cell = mesh->cell_at[first + i], row = b->at.of[LIST_CELLS]++;
        b->out->cell_size[row].volume = mesh->cell_volume[cell];
        b->out->cell_centre[row] = mesh->cell_centre[cell];
        invert_moments(b->moments[i], mesh->cell_volume[cell], mesh->facts.flat_axis,
                       b->out->cell_gradient_matrix[row]);
    }
}

static bool build_tile(Builder *b)
{
    list_faces(b);
    int halo_count = list_halo(b);
    if (halo_count > MAX_TILE_HALO)
        return FAIL(STATUS_INPUT, "the cells near " VEC_FORMAT " have too many neighbours. Split the largest of them",
                    VEC_PARTS(b->mesh->cell_centre[b->mesh->cell_at[b->tile * TILE_CELLS]]));
    memset(b->moments, 0, sizeof b->moments);
    colour_and_sort(b->mesh, b->interior, b->spare, b->interior_count);
    colour_and_sort(b->mesh, b->boundary, b->spare, b->boundary_count);
    for (int i = 0; i < b->interior_count; i++)
        emit_face(b, &b->interior[i]);
    for (int i = 0; i < b->boundary_count; i++)
        emit_boundary_face(b, &b->boundary[i]);
    emit_cells(b);
    b->at.of[LIST_HALO] += halo_count;
    return true;
}

/* The most rows that these tiles can have. */
static ListRows room_for(const Mesh *mesh, int64_t first, int32_t count)
{
    int64_t boundary = 0, interior = 0;
    for (int64_t i = mesh->tile_faces.start[first]; i < mesh->tile_faces.start[first + count]; i++)
        ++*(mesh->face_neighbour[mesh->tile_faces.items[i]] < 0 ? &boundary : &interior);
    return (ListRows){{[LIST_CELLS] = (int64_t)count * TILE_CELLS,
                       [LIST_FACES] = interior,
                       [LIST_HALO] = interior,
                       [LIST_BOUNDARY] = boundary,
                       [LIST_LINKS] = interior}};
}

bool tile_lists_allocate(Pool *pool, const Mesh *mesh, int64_t first, int32_t count, Tiles *tiles,
                         int64_t **boundary_faces)
{
    ListRows room = room_for(mesh, first, count);
    *tiles = (Tiles){.count = count};
    ALLOCATE(pool, tiles->start, count + 1);
    for (int name = 0; name < COLUMN_COUNT; name++)
        TRY(column_allocate(pool, tiles, name,
                            name == HALO_TURN || has_column(&mesh->facts, name) ? room.of[column_of(name).list] : 0));
    ALLOCATE(pool, *boundary_faces, room.of[LIST_BOUNDARY]);
    return true;
}

bool tile_lists_fill(const Mesh *mesh, int64_t first, Tiles *tiles, int64_t *boundary_faces)
{
    SCOPED_POOL scratch = {0};
    Builder builder = {.mesh = mesh, .out = tiles, .boundary_faces = boundary_faces};
    int64_t most_faces = 0;
    for (int32_t t = 0; t < tiles->count; t++)
        most_faces = larger(most_faces, list_length(&mesh->tile_faces, first + t));
    ALLOCATE(&scratch, builder.interior, most_faces);
    ALLOCATE(&scratch, builder.boundary, most_faces);
    ALLOCATE(&scratch, builder.spare, most_faces);
    ALLOCATE(&scratch, builder.crossings, most_faces);
    for (int32_t t = 0; t < tiles->count; t++) {
        builder.tile = first + t;
        TRY(build_tile(&builder));
        tiles->start[t + 1] = builder.at;
    }
    return true;
}
