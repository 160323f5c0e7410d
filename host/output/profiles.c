/* Means over time and over the two directions across an axis. Without running means, they are of the last state. */
#include "host/output/extracts.h"
#include "host/output/sheet.h"

#include <stdlib.h>

/* Bin i begins at start[i]. */
typedef struct {
    int64_t count;
    double start[MOST_BINS + 1];
} Bins;

/* Sorts, and keeps the first of each group of nearly equal levels. */
static int64_t distinct_levels(double *levels, int64_t count, double tolerance)
{
    int64_t kept = 0;
    qsort(levels, (size_t)count, sizeof *levels, compare_doubles);
    for (int64_t i = 0; i < count; i++)
        if (!kept || levels[i] > levels[kept - 1] + tolerance)
            levels[kept++] = levels[i];
    return kept;
}

/* Gives up once there are too many. */
static bool own_levels(const Simulation *sim, int axis, double tolerance, double *levels, int64_t *count)
{
    FOR_BATCHES (batch, &sim->share) {
        SCOPED_POOL pool = {0};
        Tiles tiles;
        if (*count > MOST_BINS)
            break;
        TRY(mesh_read_tiles(&pool, &sim->mesh, batch->mesh_first, batch->count, COLUMNS(CELL_CENTRE), &tiles));
        for (int64_t i = 0; i < batch->cells; i++)
            levels[(*count)++] = vec_part(tiles.cell_centre[i], axis);
        *count = distinct_levels(levels, *count, tolerance);
    }
    return true;
}

static bool bins_between(const Extract *profile, double *levels, int64_t count, double tolerance, Bins *bins)
{
    bins->count = distinct_levels(levels, count, tolerance);
    if (bins->count > MOST_BINS)
        return FAIL(STATUS_INPUT,
                    "%s: the cells do not lie in at most %d layers along that axis. Add a line such as: bins = 100",
                    profile->place, MOST_BINS);
    for (int64_t i = 0; i < bins->count; i++)
        bins->start[i] = i ? (levels[i - 1] + levels[i]) / 2 : -INFINITY;
    return true;
}

static bool find_bins(const Simulation *sim, const Extract *profile, Bins *bins)
{
    SCOPED_POOL pool = {0};
    Box bounds = sim->mesh.facts.bounds;
    double low = vec_part(bounds.low, profile->axis), length = vec_part(box_size(bounds), profile->axis),
           *levels = NULL, *all = NULL;
    int64_t count = 0, total = 0;
    bins->count = profile->count;
    for (int64_t i = 0; i < profile->count; i++)
        bins->start[i] = low + length * (double)i / (double)profile->count;
    if (profile->count)
        return true;
    ALLOCATE(&pool, levels, MOST_BINS + MAX_BATCH_CELLS);
    return ranks_agree(own_levels(sim, profile->axis, 1e-8 * length, levels, &count)) &&
           ranks_gather(&pool, levels, count, sizeof *levels, &all, &total) &&
           ON_ROOT(bins_between(profile, all, total, 1e-8 * length, bins)) && ranks_broadcast(bins, sizeof *bins);
}

bool profiles_check(const Simulation *sim)
{
    Bins bins;
    FOR_EXTRACTS(&sim->setup, EXTRACT_PROFILE)
    TRY(find_bins(sim, extract, &bins));
    return true;
}

static int64_t bin_of(const Bins *bins, double level)
{
    int64_t low = 0;
    for (int64_t high = bins->count; high - low > 1;)
        *(bins->start[(low + high) / 2] <= level ? &low : &high) = (low + high) / 2;
    return low;
}

enum { AT_VOLUME = CELL_MEANS, AT_LEVEL, BIN_SUMS };

static void cell_sums(const CellData *data, int64_t cell, double *sums)
{
    double planes[CELL_MEANS * TILE_CELLS];
    State q = data->views[cell].state;
    const Model *model = &data->results->sim->setup.model;
    for (ptrdiff_t i = 0; i < CELL_MEANS; i++)
        planes[i * TILE_CELLS] =
            data->sums ? data->sums[cell * CELL_MEANS + i] / clock_of(data->results)->sampling.total : 0;
    if (!data->sums)
        add_cell_sample(planes, 1,
                        (CellSample){q.density, VEC_PARTS(q.velocity), q.pressure - model->base_pressure,
                                     sound_speed_of(&model->gas, q), data->views[cell].eddy_viscosity});
    for (ptrdiff_t i = 0; i < CELL_MEANS; i++)
        sums[i] = planes[i * TILE_CELLS];
}

static bool sum_share(const Results *results, int axis, const Bins *bins, ExactSum *sums)
{
    FOR_BATCHES (batch, &results->sim->share) {
        SCOPED_POOL pool = {0};
        Tiles tiles;
        CellData data;
        TRY(mesh_read_tiles(&pool, &results->sim->mesh, batch->mesh_first, batch->count,
                            COLUMNS(CELL_CENTRE) | COLUMNS(CELL_SIZE), &tiles) &&
            cell_data_fetch(&pool, results, batch->first, batch->count, true, &data));
        for (int64_t cell = 0; cell < batch->cells; cell++) {
            double terms[BIN_SUMS] = {[AT_VOLUME] = 1, [AT_LEVEL] = vec_part(tiles.cell_centre[cell], axis)};
            ExactSum *bin = sums + BIN_SUMS * bin_of(bins, terms[AT_LEVEL]);
            cell_sums(&data, cell, terms);
            for (int i = 0; i < BIN_SUMS; i++)
                exact_add(&bin[i], tiles.cell_size[cell].volume * terms[i]);
        }
    }
    return true;
}

static bool write_profile(const Results *results, const Extract *profile)
{
    SCOPED_POOL pool = {0};
    Bins bins;
    ExactSum *sums = NULL;
    Sheet sheet = {0};
    TRY(find_bins(results->sim, profile, &bins));
    ALLOCATE(&pool, sums, bins.count * BIN_SUMS);
    TRY(ranks_agree(sum_share(results, profile->axis, &bins, sums)) && ranks_sum_exact(sums, bins.count * BIN_SUMS));
    quantities_add(&sheet.columns, position_columns().of[profile->axis].name, 1);
    mean_quantities(&results->sim->setup, &sheet.columns);
    for (int64_t bin = 0; bin < bins.count; bin++) {
        double totals[BIN_SUMS], *row = NULL;
        for (int i = 0; i < BIN_SUMS; i++)
            totals[i] = exact_value(&sums[bin * BIN_SUMS + i]);
        if (totals[AT_VOLUME] == 0)
            continue;
        TRY(sheet_add_row(&pool, &sheet, &row));
        row[0] = totals[AT_LEVEL] / totals[AT_VOLUME];
        mean_values(&results->sim->setup, totals, totals[AT_VOLUME], row + 1);
    }
    return ON_ROOT(sheet_write_csv(&sheet, pool_print(&pool, "%s/profile_%s.csv", results->folder, profile->name)));
}

bool profiles_write(const Results *results)
{
    FOR_EXTRACTS(&results->sim->setup, EXTRACT_PROFILE)
    TRY(write_profile(results, extract));
    return true;
}
