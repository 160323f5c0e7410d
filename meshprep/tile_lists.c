/* Builds what the kernels read for each tile: its halo, its colour-ordered faces, and its cells' constants. */
#include "meshprep/mesh.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_COLOURS = 256, COLOUR_WORDS = MAX_COLOURS / 64 };

typedef struct {
    int64_t rank; /* the sort key */
    int64_t face;
    double along; /* the sort key among faces of one rank */
    int owner, neighbour, colour;
} ListedFace;

typedef struct {
    const Mesh *mesh;
    int64_t tile;
    Tiles *out;
    ListRows at;        /* the next free row of each list */
    ListedFace *listed; /* room for all of the tile's faces */
    int64_t *boundary_faces;
    uint64_t colours_at[TILE_CELLS][COLOUR_WORDS];
    Vec moments[TILE_CELLS][3]; /* rows of the sum of S d' over a cell's faces */
} Builder;

static bool is_own(const Builder *b, int64_t cell)
{
    return b->mesh->position_of[cell] / TILE_CELLS == b->tile;
}

/* Lists the cells of other tiles in the order in which they lie in memory, and counts the faces shared with each tile.
 */
static int64_t list_halo(Builder *b)
{
    const Mesh *mesh = b->mesh;
    int64_t *halo = b->out->halo_address + b->at.of[LIST_HALO], found = 0, distinct = 0, links = 0;
    for (int i = 0; i < list_length(&mesh->tile_faces, b->tile); i++) {
        int64_t face = list_items(&mesh->tile_faces, b->tile)[i];
        int64_t other = is_own(b, mesh->face_owner[face]) ? mesh->face_neighbour[face] : mesh->face_owner[face];
        if (other >= 0 && !is_own(b, other))
            halo[found++] = mesh->position_of[other];
    }
    qsort(halo, (size_t)found, sizeof *halo, compare_int64);
    TileLink *link = b->out->links + b->at.of[LIST_LINKS];
    for (int64_t i = 0; i < found; i++) {
        if (links == 0 || link[links - 1].tile != halo[i] / TILE_CELLS)
            link[links++].tile = halo[i] / TILE_CELLS;
        link[links - 1].faces++;
        if (distinct == 0 || halo[distinct - 1] != halo[i])
            halo[distinct++] = halo[i];
    }
    b->at.of[LIST_LINKS] += links;
    return distinct;
}

static int index_in_tile(const Builder *b, int64_t cell, int64_t halo_count)
{
    int64_t position = b->mesh->position_of[cell];
    if (is_own(b, cell))
        return (int)(position % TILE_CELLS);
    const int64_t *halo = b->out->halo_address + b->at.of[LIST_HALO];
    return TILE_CELLS +
           (int)((const int64_t *)bsearch(&position, halo, (size_t)halo_count, sizeof *halo, compare_int64) - halo);
}

/* The lowest colour that neither cell has yet. Halo cells receive no sums, so they constrain nothing. */
static int take_colour(Builder *b, int first, int second)
{
    uint64_t *a = b->colours_at[first < TILE_CELLS ? first : second];
    uint64_t *c = b->colours_at[second < TILE_CELLS ? second : first];
    int word = 0;
    while (!~(a[word] | c[word]))
        word++;
    int bit = __builtin_ctzll(~(a[word] | c[word]));
    a[word] |= UINT64_C(1) << bit;
    c[word] |= UINT64_C(1) << bit;
    return 64 * word + bit;
}

static int64_t rank_of(int64_t patch, const ListedFace *f)
{
    return ((patch * MAX_COLOURS + f->colour) * 65536 + smaller(f->owner, f->neighbour)) * 65536 +
           larger(f->owner, f->neighbour);
}

static int compare_listed(const void *first, const void *second)
{
    const ListedFace *a = first, *b = second;
    if (a->rank != b->rank)
        return compare_int64(&a->rank, &b->rank);
    if (a->along != b->along)
        return a->along < b->along ? -1 : 1;
    return compare_int64(&a->face, &b->face);
}

/* Colours the listed faces in their order, and returns how many colours that took. */
static int colour_faces(Builder *b, int count)
{
    int colours = 0;
    memset(b->colours_at, 0, sizeof b->colours_at);
    for (ListedFace *f = b->listed; f < b->listed + count; f++) {
        f->colour = take_colour(b, f->owner, f->neighbour);
        colours = (int)larger(colours, f->colour + 1);
    }
    return colours;
}

/* After a colouring. No other can do with fewer colours than this. */
static int most_faces_at_a_cell(const Builder *b)
{
    int most = 0;
    for (int cell = 0; cell < TILE_CELLS; cell++) {
        int faces = 0;
        for (int word = 0; word < COLOUR_WORDS; word++)
            faces += __builtin_popcountll(b->colours_at[cell][word]);
        most = (int)larger(most, faces);
    }
    return most;
}

/* By the axis that a face most nearly faces, then along it: each row of hexahedra then alternates two colours. */
static void sort_in_sweeps(Builder *b, int count)
{
    for (ListedFace *f = b->listed; f < b->listed + count; f++) {
        Vec area = b->mesh->face_area[f->face];
        int axis = fabs(area.z) > fmax(fabs(area.x), fabs(area.y)) ? 2 : fabs(area.y) > fabs(area.x);
        f->rank = axis;
        f->along = vec_part(b->mesh->face_centre[f->face], axis);
    }
    qsort(b->listed, (size_t)count, sizeof *b->listed, compare_listed);
}

static void sort_as_in_file(Builder *b, int count)
{
    for (ListedFace *f = b->listed; f < b->listed + count; f++)
        *f = (ListedFace){.face = f->face, .owner = f->owner, .neighbour = f->neighbour};
    qsort(b->listed, (size_t)count, sizeof *b->listed, compare_listed);
}

/* Each colour costs a GPU a barrier. A mesher's own order is often the best, but a shuffled one nearly doubles them. */
static void colour_sparingly(Builder *b, int count)
{
    int colours = colour_faces(b, count);
    if (colours <= most_faces_at_a_cell(b) + 1)
        return;
    sort_in_sweeps(b, count);
    if (colour_faces(b, count) < colours)
        return;
    sort_as_in_file(b, count);
    colour_faces(b, count);
}

/* Collects the tile's interior or boundary faces, colours them, and sorts them by patch, colour and cell. */
static int list_faces(Builder *b, bool boundary, int64_t halo_count)
{
    const Mesh *mesh = b->mesh;
    int count = 0;
    for (int i = 0; i < list_length(&mesh->tile_faces, b->tile); i++) {
        int64_t face = list_items(&mesh->tile_faces, b->tile)[i], neighbour = mesh->face_neighbour[face];
        if ((neighbour < 0) != boundary)
            continue;
        ListedFace *f = &b->listed[count++];
        *f = (ListedFace){.face = face, .owner = index_in_tile(b, mesh->face_owner[face], halo_count)};
        f->neighbour = boundary ? f->owner : index_in_tile(b, neighbour, halo_count);
    }
    colour_sparingly(b, count);
    for (ListedFace *f = b->listed; f < b->listed + count; f++)
        f->rank = rank_of(boundary ? patch_of_neighbour(mesh->face_neighbour[f->face]) : 0, f);
    qsort(b->listed, (size_t)count, sizeof *b->listed, compare_listed);
    return count;
}

static void add_to_cell(Builder *b, int index, Vec area, Vec offset, double distance)
{
    if (index >= TILE_CELLS)
        return;
    CellSize *size = &b->out->cell_size[b->at.of[LIST_CELLS] + index];
    double magnitude = vec_norm(area);
    size->surface += magnitude;
    size->conductance += magnitude / distance;
    for (int axis = 0; axis < 3; axis++)
        b->moments[index][axis] = vec_add(b->moments[index][axis], vec_scale(vec_part(area, axis), offset));
}

/* A badly bent cell can have its centre behind one of its faces. Diffusion there would run backwards. */
static double positive_distance(double distance, double thickness)
{
    return distance > 0 ? distance : 0.1 * thickness;
}

static void emit_face(Builder *b, const ListedFace *f)
{
    const Mesh *mesh = b->mesh;
    Vec area = mesh->face_area[f->face], offset = face_offset(mesh, f->face);
    double magnitude = vec_norm(area), measured = vec_dot(offset, area) / magnitude;
    double volume =
        fmin(mesh->cell_volume[mesh->face_owner[f->face]], mesh->cell_volume[mesh->face_neighbour[f->face]]);
    double distance = positive_distance(measured, volume / magnitude);
    offset = vec_add(offset, vec_scale((distance - measured) / magnitude, area));

    int64_t row = b->at.of[LIST_FACES]++;
    b->out->face_cells[row] = (FaceCells){(uint16_t)f->owner, (uint16_t)f->neighbour};
    b->out->face_colour[row] = (uint8_t)f->colour;
    b->out->face_area[row] = area;
    b->out->face_offset[row] = offset;
    add_to_cell(b, f->owner, area, offset, distance);
    add_to_cell(b, f->neighbour, area, offset, distance);
}

static void emit_boundary_face(Builder *b, const ListedFace *f)
{
    const Mesh *mesh = b->mesh;
    int64_t cell = mesh->face_owner[f->face];
    Vec area = mesh->face_area[f->face], centre = mesh->face_centre[f->face];
    double magnitude = vec_norm(area), distance = vec_dot(vec_sub(centre, mesh->cell_centre[cell]), area) / magnitude;
    distance = positive_distance(distance, mesh->cell_volume[cell] / magnitude);

    int64_t row = b->at.of[LIST_BOUNDARY]++;
    b->boundary_faces[row] = f->face;
    b->out->boundary_cell[row] = (uint16_t)f->owner;
    b->out->boundary_colour[row] = (uint8_t)f->colour;
    b->out->boundary_patch[row] = patch_of_neighbour(mesh->face_neighbour[f->face]);
    b->out->boundary_area[row] = area;
    b->out->boundary_centre[row] = centre;
    b->out->boundary_distance[row] = distance;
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
    int64_t halo_count = list_halo(b);
    if (halo_count > MAX_TILE_HALO)
        return FAIL(STATUS_INPUT, "the cells near " VEC_FORMAT " have too many neighbours. Split the largest of them",
                    VEC_PARTS(b->mesh->cell_centre[b->mesh->cell_at[b->tile * TILE_CELLS]]));
    memset(b->moments, 0, sizeof b->moments);
    for (int i = 0, count = list_faces(b, false, halo_count); i < count; i++)
        emit_face(b, &b->listed[i]);
    for (int i = 0, count = list_faces(b, true, halo_count); i < count; i++)
        emit_boundary_face(b, &b->listed[i]);
    emit_cells(b);
    b->at.of[LIST_HALO] += halo_count;
    return true;
}

bool tile_lists_build(Pool *pool, const Mesh *mesh, int64_t first, int32_t count, Tiles *tiles,
                      int64_t **boundary_faces)
{
    /* No list is longer than the tiles' faces, or than their cells. */
    int64_t faces = mesh->tile_faces.start[first + count] - mesh->tile_faces.start[first];
    *tiles = (Tiles){.count = count};
    ALLOCATE(pool, tiles->start, count + 1);
    for (int name = 0; name < COLUMN_COUNT; name++)
        TRY(column_allocate(pool, tiles, name,
                            column_of(name).list == LIST_CELLS ? (int64_t)count * TILE_CELLS : faces));
    Builder builder = {.mesh = mesh, .out = tiles};
    ALLOCATE(pool, builder.listed, faces);
    ALLOCATE(pool, builder.boundary_faces, faces);
    *boundary_faces = builder.boundary_faces;
    for (int32_t t = 0; t < count; t++) {
        builder.tile = first + t;
        TRY(build_tile(&builder));
        tiles->start[t + 1] = builder.at;
    }
    return true;
}
