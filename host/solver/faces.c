/* Lists a tile's interior faces in the order and the form that suit the back end. */
#include "host/solver/faces.h"

#include <string.h>

static ListedFace listed(const Tiles *tiles, int64_t row)
{
    FaceCells c = tiles->face_cells[row];
    bool turned = c.neighbour < c.owner;
    return (ListedFace){row, turned ? (FaceCells){c.neighbour, c.owner} : c, turned, tiles->face_colour[row]};
}

/* In colour order only within groups of cells: a group stays in the first cache, and still no sum has to wait for the
 * one before. */
static void order_for_cache(const Tiles *tiles, int64_t first, int count, ListedFace *faces)
{
    enum { GROUP = 16 };
    int next[TILE_CELLS / GROUP + 1] = {0};
    for (int i = 0; i < count; i++)
        next[listed(tiles, first + i).cells.owner / GROUP + 1]++;
    for (int group = 0; group < TILE_CELLS / GROUP; group++)
        next[group + 1] += next[group];
    for (int i = 0; i < count; i++)
        faces[next[listed(tiles, first + i).cells.owner / GROUP]++] = listed(tiles, first + i);
}

/* Shared memory serves eight threads at once if their records lie in different banks, which cells do whose numbers
 * differ modulo eight. Within each colour, faces are dealt into such eights, with those that reach the halo last. */
static void order_for_banks(const Tiles *tiles, int64_t first, int count, ListedFace *faces)
{
    enum { BANKS = 8 };
    for (int i = 0; i < count; i++)
        faces[i] = listed(tiles, first + i);
    unsigned owners = 0, neighbours = 0;
    for (int i = 0; i < count; i++) {
        if (i % BANKS == 0)
            owners = neighbours = 0;
        int best = i, least = INT32_MAX;
        for (int j = i; j < count && faces[j].colour == faces[i].colour && least > 0; j++) {
            FaceCells c = faces[j].cells;
            int cost = 2 * (int)(owners >> c.owner % BANKS & 1) +
                       (c.neighbour < TILE_CELLS ? 2 * (int)(neighbours >> c.neighbour % BANKS & 1) : 1);
            best = cost < least ? j : best;
            least = cost < least ? cost : least;
        }
        ListedFace chosen = faces[best];
        memmove(faces + i + 1, faces + i, (size_t)(best - i) * sizeof *faces);
        faces[i] = chosen;
        owners |= 1U << chosen.cells.owner % BANKS;
        neighbours |= chosen.cells.neighbour < TILE_CELLS ? 1U << chosen.cells.neighbour % BANKS : 0;
    }
}

static uint16_t scaled_row(int index, bool padding)
{
    return (uint16_t)(ROW_SCALE * (index < TILE_CELLS && !padding ? index : TILE_CELLS + index % SPARE_ROWS));
}

static void list_for_sequence(const TileFaces *t, FaceSlots *slots, FaceCells *rows)
{
    for (int i = 0; i < t->padded; i++) {
        FaceCells c = t->faces[i].cells;
        slots[i] =
            (FaceSlots){SLOT_SCALE * (uint32_t)slot_in(t, c.owner), SLOT_SCALE * (uint32_t)slot_in(t, c.neighbour)};
        rows[i] = (FaceCells){scaled_row(c.owner, i >= t->count), scaled_row(c.neighbour, i >= t->count)};
    }
}

static void list_for_colours(const TileFaces *t, ColouredFace *coloured)
{
    for (int i = 0; i < t->padded; i++) {
        int first = i / TILE_CELLS * TILE_CELLS, last = (int)smaller(first + TILE_CELLS, t->count) - 1;
        coloured[i] = (ColouredFace){slot_in(t, t->faces[i].cells.neighbour), (uint8_t)t->faces[i].cells.owner,
                                     t->faces[i].colour, t->faces[first].colour, t->faces[last].colour};
    }
}

/* A face of a cell with itself, across a periodic pair, changes nothing and has no sides. */
static void list_sides(const TileFaces *t, Side *sides, uint16_t *end)
{
    for (int filling = 0; filling < 2; filling++) {
        for (int i = 0; i < t->count; i++) {
            const uint16_t cells[] = {t->faces[i].cells.owner, t->faces[i].cells.neighbour};
            for (int k = 0; k < 2 && cells[k] < TILE_CELLS && cells[0] != cells[1]; k++) {
                if (filling)
                    sides[end[cells[k]]] = (Side){(uint16_t)i, cells[!k]};
                end[cells[k]]++;
            }
        }
        for (int cell = 0, total = 0; cell < TILE_CELLS && !filling; cell++) {
            total += end[cell];
            end[cell] = (uint16_t)(total - end[cell]);
        }
    }
}

static bool load_vectors(Solver *solver, void *array, int64_t first, int64_t count, const ListedFace *faces,
                         const Vec *vectors)
{
    SCOPED_POOL pool = {0};
    Staging staging;
    if (!array)
        return true;
    TRY(stage(&pool, solver, array, 3 * first, 3 * count, &staging));
    for (int64_t face = 0; face < count; face++)
        put_vec(&staging, (int64_t)face_plane_index((uint64_t)face), FACE_BLOCK,
                vec_scale(faces[face].turned ? -1 : 1, vectors[faces[face].row]));
    return push(&staging);
}

static bool load_sweeps(Solver *solver, int64_t first, int64_t count, const ListedFace *faces, const Tiles *tiles,
                        TileSettings settings)
{
    SCOPED_POOL pool = {0};
    Staging staging;
    if (!solver->engine.fields.face_sweep)
        return true;
    TRY(stage(&pool, solver, solver->engine.fields.face_sweep, first, count, &staging));
    for (int64_t face = 0; face < count; face++)
        scalar_set(solver, staging.host, face,
                   (faces[face].turned ? -1 : 1) * sweep_of(solver, settings, tiles->face_moment[faces[face].row],
                                                            tiles->face_area[faces[face].row]));
    return push(&staging);
}

/* Does nothing if the back end has no such array. */
#define UPLOAD_PART(array, first, count, values) \
    (!(array) || upload(solver, (array) + (first), values, (size_t)(count) * sizeof *(values)))

bool solver_load_faces(Solver *solver, int32_t first_tile, const Tiles *tiles, TileSettings settings)
{
    SCOPED_POOL pool = {0};
    const Fields *fields = &solver->engine.fields;
    const TileHeader *headers = solver->headers + first_tile;
    const bool in_sequence = solver->engine.backend->adds_in_sequence;
    int64_t first = headers->first_face, count = headers[tiles->count].first_face - first;
    ListedFace *faces = NULL;
    Fields lists = {0};
    ALLOCATE(&pool, faces, count);
    ALLOCATE(&pool, lists.face_cells, count);
    ALLOCATE(&pool, lists.face_slots, count);
    ALLOCATE(&pool, lists.coloured_faces, count);
    ALLOCATE(&pool, lists.sides, 2 * count);
    const int64_t first_link = first_link_of(headers),
                  links = fields->system.links ? first_link_of(headers + tiles->count) - first_link : 0;
    const int64_t first_slot = cell_plane_index(first_tile, 1, 0), slots = cell_plane_index(tiles->count, 1, 0);
    ALLOCATE(&pool, lists.side_end, slots);
    ALLOCATE(&pool, lists.system.rows, slots);
    ALLOCATE(&pool, lists.system.row_of_cell, slots);
    ALLOCATE(&pool, lists.system.links, links);
#pragma omp parallel for
    for (int32_t t = 0; t < tiles->count; t++) {
        int64_t at = headers[t].first_face - first;
        TileFaces tile = {first_tile + t, headers[t].faces, (int)(headers[t + 1].first_face - headers[t].first_face),
                          faces + at, settings.halo_slots + (headers[t].first_halo - headers->first_halo)};
        (in_sequence ? order_for_cache : order_for_banks)(tiles, tiles->start[t].of[LIST_FACES], tile.count,
                                                          faces + at);
        for (int i = tile.count; i < tile.padded; i++)
            faces[at + i] = faces[at + i - 1];
        if (in_sequence)
            list_for_sequence(&tile, lists.face_slots + at, lists.face_cells + at);
        else
            list_for_colours(&tile, lists.coloured_faces + at);
        int64_t slot = cell_plane_index(t, 1, 0);
        if (fields->sides || fields->system.rows)
            list_sides(&tile, lists.sides + 2 * at, lists.side_end + slot);
        if (fields->system.rows)
            list_matrix(tiles, &tile, lists.sides + 2 * at, lists.side_end + slot, headers[t].cells,
                        (System){.rows = lists.system.rows + slot,
                                 .row_of_cell = lists.system.row_of_cell + slot,
                                 .links = lists.system.links + first_link_of(headers + t) - first_link});
    }
    return load_sweeps(solver, first, count, faces, tiles, settings) &&
           UPLOAD_PART(fields->face_cells, first, count, lists.face_cells) &&
           UPLOAD_PART(fields->face_slots, first, count, lists.face_slots) &&
           UPLOAD_PART(fields->coloured_faces, first, count, lists.coloured_faces) &&
           UPLOAD_PART(fields->sides, 2 * first, 2 * count, lists.sides) &&
           UPLOAD_PART(fields->side_end, first_slot, slots, lists.side_end) &&
           UPLOAD_PART(fields->system.rows, first_slot, slots, lists.system.rows) &&
           UPLOAD_PART(fields->system.row_of_cell, first_slot, slots, lists.system.row_of_cell) &&
           UPLOAD_PART(fields->system.links, first_link, links, lists.system.links) &&
           load_vectors(solver, fields->face_offset, first, count, faces, tiles->face_offset) &&
           load_vectors(solver, fields->face_area, first, count, faces, tiles->face_area);
}
