/* Finds the nearest cell of another run's result. Its tiles are numbered along a recursive bisection, so halving their
 * range gives a search tree, and only the tiles that a search reaches are ever read. */
#include "host/simulation/donor.h"
#include "host/base/files.h"
#include "host/base/text.h"
#include "host/format/result_files.h"
#include "kernels/means.h"

#include <string.h>

enum { KEPT_TILES = 512 };

typedef struct {
    int64_t tile; /* plus one; 0 while empty */
    DonorCell cells[TILE_CELLS];
} DonorTile;

struct Donor {
    const char *path;
    hid_t file, mesh; /* the second is open only beside a checkpoint */
    bool averaged;
    int64_t tile_count;
    ListRows *start;
    Box *tile_box, *range_box; /* the box of a range of tiles is at the index where the range is split */
    DonorTile *kept;
    struct {
        int32_t width;
        double gamma, base_pressure, duration;
        Model model;
    } saved; /* in a checkpoint */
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
                "cannot start from %s: %s. Give the folder of a run, or a .vtkhdf file that Ponente wrote", donor->path,
                last_error()->message);
}

/* A checkpoint has no geometry, so that comes from the prepared mesh that the run's summary names. */
static bool open_checkpoint(Pool *pool, Donor *donor)
{
    char *summary = NULL;
    const char *path = path_beside(pool, donor->path, SUMMARY_FILE), *mesh = NULL;
    size_t size = 0;
    uint64_t identity = 0;
    int32_t turbulence = 0;
    MeshFacts facts;
    const Attribute attributes[] = {{"mesh_identity", H5T_NATIVE_UINT64, 1, &identity},
                                    {"state_width", H5T_NATIVE_INT32, 1, &donor->saved.width},
                                    {"turbulence_model", H5T_NATIVE_INT32, 1, &turbulence},
                                    {"gamma", H5T_NATIVE_DOUBLE, 1, &donor->saved.gamma},
                                    {"base_pressure", H5T_NATIVE_DOUBLE, 1, &donor->saved.base_pressure},
                                    {"means_duration", H5T_NATIVE_DOUBLE, 1, &donor->saved.duration}};
    TRY(path && h5_attributes(donor->file, "/", attributes, COUNT_OF(attributes), false) &&
        file_read(pool, path, 1 << 26, &summary, &size));
    donor->saved.model.turbulence = (TurbulenceModel)turbulence;
    mesh = text_json_string(summary, "prepared_mesh");
    if (donor->saved.width < 5 || donor->saved.width > (int)(sizeof(Conserved) / sizeof(double)))
        return FAIL(STATUS_INPUT, "its state has %d columns", donor->saved.width);
    return (mesh && h5_open(mesh, &donor->mesh) && facts_read(donor->mesh, &facts) && facts.identity == identity) ||
           FAIL(STATUS_INPUT, "its prepared mesh is gone or has changed. Restart that run with --set time.steps=0, "
                              "which writes " FINAL_FILE);
}

static bool read_tree(Pool *pool, Donor *donor)
{
    const bool saved = path_has_extension(donor->path, ".h5");
    TRY(h5_open(donor->path, &donor->file) && (!saved || open_checkpoint(pool, donor)));
    const hid_t file = saved ? donor->mesh : donor->file;
    const Table bounds = saved ? TILE_BOUNDS : RESULT_TILE_BOUNDS;
    TRY(h5_table_rows(file, bounds, &donor->tile_count));
    if (donor->tile_count < 1)
        return FAIL(STATUS_INPUT, "it has no cells");
    ALLOCATE(pool, donor->start, donor->tile_count + 1);
    ALLOCATE(pool, donor->tile_box, donor->tile_count);
    ALLOCATE(pool, donor->range_box, donor->tile_count);
    ALLOCATE(pool, donor->kept, KEPT_TILES);
    TRY(h5_table_read(file, saved ? TILE_STARTS : RESULT_TILE_STARTS, 0, donor->tile_count + 1, donor->start) &&
        h5_table_read(file, bounds, 0, donor->tile_count, donor->tile_box));
    build_boxes(donor, 0, donor->tile_count);
    return true;
}

/* Takes the file if it is of a later step than any so far. */
static void consider_file(Donor *donor, const char *path, int64_t *latest)
{
    SCOPED_ID file = H5I_INVALID_HID;
    int64_t step = -1;
    if (path && path_exists(path) && h5_open(path, &file) &&
        h5_get(file, path_has_extension(path, ".h5") ? "/" : "Ponente", "step", H5T_NATIVE_INT64, 1, &step) &&
        step > *latest) {
        *latest = step;
        donor->path = path;
    }
}

static bool find_newest(Pool *pool, const char *folder, Donor *donor)
{
    static const char *const names[] = {FINAL_FILE, CHECKPOINT_FILE, PREVIOUS_CHECKPOINT_FILE};
    int64_t latest = -1;
    TRY(donor->path = pool_print(pool, "%s/" FINAL_FILE, folder));
    for (int i = 0; i < COUNT_OF(names); i++)
        consider_file(donor, pool_print(pool, "%s/%s", folder, names[i]), &latest);
    return true;
}

bool donor_open(Pool *pool, const char *path, bool averaged, Donor **opened)
{
    ALLOCATE(pool, *opened, 1);
    Donor *donor = *opened;
    *donor = (Donor){.path = path, .averaged = averaged};
    TRY(path_has_extension(path, ".vtkhdf") || path_has_extension(path, ".h5") || find_newest(pool, path, donor));
    return read_tree(pool, donor) || unusable(donor);
}

const char *donor_path(const Donor *donor)
{
    return donor->path;
}

Box donor_bounds(const Donor *donor)
{
    return box_of(donor, 0, donor->tile_count);
}

void donor_close(Donor *donor)
{
    if (donor) {
        h5_cleanup(&donor->file);
        h5_cleanup(&donor->mesh);
    }
}

/* Later ones replace earlier ones. */
static const struct {
    const char *name;
    size_t member;
    int width;
    bool needed, is_mean;
} FIELDS[] = {
    {CELL_DATA "density", offsetof(DonorCell, state.density), 1, true, false},
    {CELL_DATA "velocity", offsetof(DonorCell, state.velocity), 3, true, false},
    {CELL_DATA "pressure", offsetof(DonorCell, state.pressure), 1, true, false},
    {CELL_DATA "nu_tilde", offsetof(DonorCell, state.nu_tilde), 1, false, false},
    {CELL_DATA "k", offsetof(DonorCell, state.k), 1, false, false},
    {CELL_DATA "omega", offsetof(DonorCell, state.omega), 1, false, false},
    {CELL_DATA "eddy_viscosity", offsetof(DonorCell, eddy_viscosity), 1, false, true},
    {CELL_DATA "mean_density", offsetof(DonorCell, state.density), 1, false, true},
    {CELL_DATA "mean_velocity", offsetof(DonorCell, state.velocity), 3, false, true},
    {CELL_DATA "mean_pressure", offsetof(DonorCell, state.pressure), 1, false, true},
    {CELL_DATA "reynolds_stress", offsetof(DonorCell, stress), 6, false, true},
};

static bool read_fields(const Donor *donor, int64_t first, int64_t count, DonorCell *cells)
{
    double values[6 * TILE_CELLS];
    for (int f = 0; f < COUNT_OF(FIELDS); f++) {
        if (!FIELDS[f].needed &&
            ((FIELDS[f].is_mean && !donor->averaged) || H5Lexists(donor->file, FIELDS[f].name, H5P_DEFAULT) <= 0))
            continue;
        TRY(h5_table_read(donor->file, (Table){FIELDS[f].name, H5T_NATIVE_DOUBLE, FIELDS[f].width}, first, count,
                          values));
        for (int64_t i = 0; i < count; i++)
            memcpy((char *)&cells[i] + FIELDS[f].member, values + i * FIELDS[f].width,
                   (size_t)FIELDS[f].width * sizeof *values);
    }
    return true;
}

static bool read_saved(const Donor *donor, int64_t first, int64_t count, DonorCell *cells)
{
    double rows[CELL_MEANS * TILE_CELLS];
    const int width = donor->saved.width;
    TRY(h5_table_read(donor->file, (Table){"state", H5T_NATIVE_DOUBLE, width}, first, count, rows));
    for (int64_t i = 0; i < count; i++) {
        Conserved c = {0};
        memcpy(&c, rows + i * width, (size_t)width * sizeof *rows);
        Vec velocity = vec_scale(1 / c.density, c.momentum);
        double turbulence = c.turbulence / c.density;
        cells[i].state = (State){c.density,
                                 velocity,
                                 donor->saved.base_pressure +
                                     (donor->saved.gamma - 1) * (c.energy - 0.5 * vec_dot(velocity, c.momentum)),
                                 has_nu_tilde(&donor->saved.model) ? turbulence : NAN,
                                 has_omega(&donor->saved.model) ? turbulence : NAN,
                                 has_omega(&donor->saved.model) ? c.dissipation / c.density : NAN};
    }
    return !donor->averaged || !(donor->saved.duration > 0) ||
           FAIL(STATUS_INPUT, "its means are only in a checkpoint. Restart that run with --set time.steps=0, which "
                              "writes " FINAL_FILE);
}

static bool load_tile(Donor *donor, int64_t tile, const DonorTile **loaded)
{
    DonorTile *kept = &donor->kept[tile % KEPT_TILES];
    Vec centres[TILE_CELLS];
    *loaded = kept;
    if (kept->tile == tile + 1)
        return true;
    int64_t first = donor->start[tile].of[LIST_CELLS], count = tile_rows(donor->start, tile, LIST_CELLS);
    if (count < 1 || count > TILE_CELLS)
        return FAIL(STATUS_INPUT, "a tile has an impossible size");
    kept->tile = tile + 1;
    const bool saved = donor->mesh > 0;
    TRY(h5_table_read(saved ? donor->mesh : donor->file, saved ? column_of(CELL_CENTRE).table : RESULT_CENTRES, first,
                      count, centres));
    for (int64_t i = 0; i < count; i++)
        kept->cells[i] = (DonorCell){centres[i], {.nu_tilde = NAN, .k = NAN, .omega = NAN}, {NAN}, NAN};
    return (saved ? read_saved : read_fields)(donor, first, count, kept->cells);
}

static bool search(Donor *donor, int64_t first, int64_t end, Vec position, double *least, DonorCell *cell)
{
    if (!(box_square_distance(box_of(donor, first, end), position) < *least))
        return true;
    if (end - first > 1) {
        int64_t split = split_of(first, end);
        if (box_square_distance(box_of(donor, first, split), position) <=
            box_square_distance(box_of(donor, split, end), position))
            return search(donor, first, split, position, least, cell) &&
                   search(donor, split, end, position, least, cell);
        return search(donor, split, end, position, least, cell) && search(donor, first, split, position, least, cell);
    }
    const DonorTile *tile = NULL;
    TRY(load_tile(donor, first, &tile));
    for (int64_t i = 0, count = tile_rows(donor->start, first, LIST_CELLS); i < count; i++) {
        Vec between = vec_sub(tile->cells[i].centre, position);
        if (vec_dot(between, between) < *least) {
            *least = vec_dot(between, between);
            *cell = tile->cells[i];
        }
    }
    return true;
}

bool donor_nearest(Donor *donor, Vec position, DonorCell *cell)
{
    double least = INFINITY;
    TRY(search(donor, 0, donor->tile_count, position, &least, cell) || unusable(donor));
    const State *state = &cell->state;
    if (isfinite(least) && state->density > 0 && state->pressure > 0 && isfinite(vec_norm(state->velocity)))
        return true;
    error_record(STATUS_INPUT, "its state near " VEC_FORMAT " is not physical", VEC_PARTS(position));
    return unusable(donor);
}
