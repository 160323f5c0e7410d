/* Finds the nearest cell of another run's result. Its tiles are numbered along a recursive bisection, so halving their
 * range gives a search tree, and only the tiles that a search reaches are ever read. */
#include "host/base/files.h"
#include "host/format/result_files.h"
#include "host/simulation/initial.h"

enum { KEPT_TILES = 1024 };

#define DONOR_FIELD(name, width) ((Table){CELL_DATA name, H5T_NATIVE_DOUBLE, width})

typedef struct {
    int64_t tile; /* plus one; 0 while empty */
    Vec centre[TILE_CELLS], velocity[TILE_CELLS];
    double density[TILE_CELLS], pressure[TILE_CELLS], nu_tilde[TILE_CELLS];
} DonorTile;

struct Donor {
    const char *path;
    hid_t file;
    int64_t tile_count;
    ListRows *start;
    Box *tile_box, *range_box; /* the box of a range of tiles is at the index where the range is split */
    DonorTile *kept;
    bool has_nu_tilde;
};

static int64_t split_of(int64_t first, int64_t end)
{
    return first + (end - first) / 2;
}

static Box box_of(const Donor *donor, int64_t first, int64_t end)
{
    return end - first == 1 ? donor->tile_box[first] : donor->range_box[split_of(first, end)];
}

static Box build_boxes(Donor *donor, int64_t first, int64_t end)
{
    int64_t split = split_of(first, end);
    if (end - first > 1) {
        Box left = build_boxes(donor, first, split), right = build_boxes(donor, split, end);
        donor->range_box[split] = box_with(box_with(left, right.low), right.high);
    }
    return box_of(donor, first, end);
}

static bool unusable(const Donor *donor)
{
    return FAIL(STATUS_INPUT,
                "cannot start from %s: %s. Give the folder of a finished run, or a .vtkhdf file that Ponente wrote",
                donor->path, last_error()->message);
}

static bool read_tree(Pool *pool, Donor *donor)
{
    TRY(h5_open(donor->path, &donor->file) && h5_table_rows(donor->file, RESULT_TILE_BOUNDS, &donor->tile_count));
    if (donor->tile_count < 1)
        return FAIL(STATUS_INPUT, "it has no cells");
    ALLOCATE(pool, donor->start, donor->tile_count + 1);
    ALLOCATE(pool, donor->tile_box, donor->tile_count);
    ALLOCATE(pool, donor->range_box, donor->tile_count);
    ALLOCATE(pool, donor->kept, KEPT_TILES);
    TRY(h5_table_read(donor->file, RESULT_TILE_STARTS, 0, donor->tile_count + 1, donor->start) &&
        h5_table_read(donor->file, RESULT_TILE_BOUNDS, 0, donor->tile_count, donor->tile_box));
    donor->has_nu_tilde = H5Lexists(donor->file, DONOR_FIELD("nu_tilde", 1).name, H5P_DEFAULT) > 0;
    build_boxes(donor, 0, donor->tile_count);
    return true;
}

bool donor_open(Pool *pool, const char *path, Donor **opened)
{
    ALLOCATE(pool, *opened, 1);
    Donor *donor = *opened;
    TRY(donor->path = path_has_extension(path, ".vtkhdf") ? path : pool_print(pool, "%s/" FINAL_FILE, path));
    return read_tree(pool, donor) || unusable(donor);
}

void donor_close(Donor *donor)
{
    if (donor)
        h5_cleanup(&donor->file);
}

static bool load_tile(Donor *donor, int64_t tile, const DonorTile **loaded)
{
    DonorTile *kept = &donor->kept[tile % KEPT_TILES];
    *loaded = kept;
    if (kept->tile == tile + 1)
        return true;
    int64_t first = donor->start[tile].of[LIST_CELLS], count = tile_rows(donor->start, tile, LIST_CELLS);
    if (count < 1 || count > TILE_CELLS)
        return FAIL(STATUS_INPUT, "a tile has an impossible size");
    kept->tile = tile + 1;
    return h5_table_read(donor->file, RESULT_CENTRES, first, count, kept->centre) &&
           h5_table_read(donor->file, DONOR_FIELD("velocity", 3), first, count, kept->velocity) &&
           h5_table_read(donor->file, DONOR_FIELD("density", 1), first, count, kept->density) &&
           h5_table_read(donor->file, DONOR_FIELD("pressure", 1), first, count, kept->pressure) &&
           (!donor->has_nu_tilde ||
            h5_table_read(donor->file, DONOR_FIELD("nu_tilde", 1), first, count, kept->nu_tilde));
}

static bool search(Donor *donor, int64_t first, int64_t end, Vec position, double *least, State *state)
{
    if (!(box_square_distance(box_of(donor, first, end), position) < *least))
        return true;
    if (end - first > 1) {
        int64_t split = split_of(first, end);
        if (box_square_distance(box_of(donor, first, split), position) <=
            box_square_distance(box_of(donor, split, end), position))
            return search(donor, first, split, position, least, state) &&
                   search(donor, split, end, position, least, state);
        return search(donor, split, end, position, least, state) && search(donor, first, split, position, least, state);
    }
    const DonorTile *tile = NULL;
    TRY(load_tile(donor, first, &tile));
    for (int64_t i = 0, count = tile_rows(donor->start, first, LIST_CELLS); i < count; i++) {
        Vec between = vec_sub(tile->centre[i], position);
        if (vec_dot(between, between) < *least) {
            *least = vec_dot(between, between);
            *state = (State){tile->density[i], tile->velocity[i], tile->pressure[i],
                             donor->has_nu_tilde ? tile->nu_tilde[i] : state->nu_tilde};
        }
    }
    return true;
}

bool donor_nearest(Donor *donor, Vec position, State *state)
{
    double least = INFINITY;
    TRY(search(donor, 0, donor->tile_count, position, &least, state) || unusable(donor));
    if (isfinite(least) && state->density > 0 && state->pressure > 0 && isfinite(vec_norm(state->velocity)))
        return true;
    error_record(STATUS_INPUT, "its state near " VEC_FORMAT " is not physical", VEC_PARTS(position));
    return unusable(donor);
}
