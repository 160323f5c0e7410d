/* A time series that a kill cannot damage. The mesh is in one file and each snapshot in another, and none is ever
 * modified. The series file only refers to them, through virtual datasets, and is replaced whole. */
#include "host/output/snapshots.h"
#include "host/base/files.h"
#include "host/output/geometry.h"
#include "host/output/vtkhdf.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define GEOMETRY_FILE "mesh.vtkhdf"

static char *snapshot_name(Pool *pool, int64_t step)
{
    return pool_print(pool, SNAPSHOT_FOLDER "/step_%09lld.vtkhdf", (long long)step);
}

static bool link_field(const Results *results, const Series *series, hid_t file, Table table)
{
    SCOPED_POOL pool = {0};
    int64_t cells = results->sim->mesh.facts.cells;
    SCOPED_ID whole = h5_table_space(table, cells * series->count);
    SCOPED_ID one = h5_table_space(table, cells);
    SCOPED_ID properties = H5Pcreate(H5P_DATASET_CREATE);
    for (int64_t i = 0; i < series->count; i++) {
        const char *source = snapshot_name(&pool, series->of[i].step);
        hsize_t start[] = {(hsize_t)(i * cells), 0}, count[] = {(hsize_t)cells, (hsize_t)table.width};
        TRY(source);
        H5_TRY(H5Sselect_hyperslab(whole, H5S_SELECT_SET, start, NULL, count, NULL), file, "write", table.name);
        H5_TRY(H5Pset_virtual(properties, whole, source, table.name, one), file, "write", table.name);
    }
    H5_TRY(H5Sselect_all(whole), file, "write", table.name);
    return h5_table_create_with(file, table, whole, properties);
}

/* One number for each snapshot: first + i * stride. */
static bool put_per_step(const Series *series, hid_t file, const char *group, const char *name, int64_t first,
                         int64_t stride)
{
    SCOPED_POOL pool = {0};
    int64_t *values = NULL;
    ALLOCATE(&pool, values, series->count);
    for (int64_t i = 0; i < series->count; i++)
        values[i] = first + i * stride;
    const char *path = pool_print(&pool, "VTKHDF/Steps/%s%s", group, name);
    return path && h5_table_put(file, (Table){path, H5T_NATIVE_INT64, 1}, series->count, values);
}

static bool fill_series(const Results *results, const Series *series, hid_t file)
{
    static const char *const constant_offsets[] = {"PartOffsets", "PointOffsets", "CellOffsets",
                                                   "ConnectivityIdOffsets"};
    Quantities fields = cell_quantities(results, false, (Quantities){.count = 0});
    SCOPED_POOL pool = {0};
    double *times = NULL;
    ALLOCATE(&pool, times, series->count);
    for (int64_t i = 0; i < series->count; i++)
        times[i] = series->of[i].time;
    TRY(vtkhdf_begin(results, file, 2) && geometry_link(file, SNAPSHOT_FOLDER "/" GEOMETRY_FILE) &&
        h5_table_put(file, (Table){"VTKHDF/Steps/Values", H5T_NATIVE_DOUBLE, 1}, series->count, times) &&
        h5_put(file, "VTKHDF/Steps", "NSteps", H5T_NATIVE_INT64, 1, &series->count) &&
        put_per_step(series, file, "", "NumberOfParts", series->parts, 0));
    for (int i = 0; i < COUNT_OF(constant_offsets); i++)
        TRY(put_per_step(series, file, "", constant_offsets[i], 0, 0));
    for (int field = 0; field < fields.count; field++) {
        Table table = field_table(&pool, results, CELL_DATA, fields.of[field]);
        TRY(table.name && link_field(results, series, file, table) &&
            put_per_step(series, file, "CellDataOffsets/", path_name(table.name), 0, results->sim->mesh.facts.cells));
    }
    return true;
}

static bool write_series(const Results *results, const Series *series)
{
    SCOPED_POOL pool = {0};
    SCOPED_ID file = H5I_INVALID_HID;
    const char *path = output_path(&pool, results, SERIES_FILE), *aside = path ? path_aside(&pool, path) : NULL;
    TRY(aside);
    if (!series->count)
        return file_remove(path);
    return h5_create(aside, &file) && fill_series(results, series, file) && h5_close(&file, aside) &&
           file_publish(aside, path);
}

/* Snapshots reach the disk in their order. */
static bool announce(const Results *results, void *context)
{
    Series *series = context, written = *series;
    written.count = ++series->written;
    return write_series(results, &written);
}

static bool remember(Series *series, Snapshot snapshot)
{
    RESIZE(series->pool, series->of, series->count + 1);
    series->of[series->count++] = snapshot;
    return true;
}

bool snapshot_write(const Results *results, Series *series)
{
    SCOPED_POOL pool = {0};
    const Clock *clock = clock_of(results);
    const char *folder = output_path(&pool, results, SNAPSHOT_FOLDER), *name = snapshot_name(&pool, clock->step);

    TRY(folder && name);
    if (!series->parts || series->outdated)
        TRY(ON_ROOT(folder_create(folder)) &&
            vtkhdf_write(results, SNAPSHOT_FOLDER "/" GEOMETRY_FILE, (VtkContent){0}));
    series->parts = series->parts && !series->outdated ? series->parts : geometry_parts(results->sim);
    series->outdated = false;
    return vtkhdf_write(
               results, name,
               (VtkContent){
                   .has_fields = true, .geometry_file = GEOMETRY_FILE, .announce = announce, .context = series}) &&
           remember(series, (Snapshot){clock->step, clock->time});
}

/* Snapshots beyond the checkpoint go, as the run is about to write them again. */
static bool resume_one(const Results *results, Series *series, const char *file_name)
{
    SCOPED_POOL pool = {0};
    SCOPED_ID file = H5I_INVALID_HID;
    Snapshot snapshot = {strtoll(file_name + strcspn(file_name, "0123456789"), NULL, 10), 0};
    const char *name = snapshot_name(&pool, snapshot.step), *path = name ? output_path(&pool, results, name) : NULL;
    TRY(path);
    if (strcmp(path_name(name), file_name) != 0)
        return true;
    if (snapshot.step > clock_of(results)->step)
        return file_remove(path);
    if (h5_open(path, &file) && h5_get(file, "Ponente", "time", H5T_NATIVE_DOUBLE, 1, &snapshot.time))
        return remember(series, snapshot);
    warn("%s is left out of the series: %s", path, last_error()->message);
    return true;
}

static bool find_snapshots(const Results *results, Series *series)
{
    SCOPED_POOL pool = {0};
    const char *folder = output_path(&pool, results, SNAPSHOT_FOLDER);
    TRY(folder);
    const char *geometry = output_path(&pool, results, SNAPSHOT_FOLDER "/" GEOMETRY_FILE);
    SCOPED_ID file = H5I_INVALID_HID;
    if (geometry && path_exists(geometry) &&
        !(h5_open(geometry, &file) &&
          h5_table_rows(file, (Table){"VTKHDF/NumberOfCells", H5T_NATIVE_INT64, 1}, &series->parts)))
        series->parts = 0;
    /* Version 0.1 kept the faces of polyhedra in tables of their own, which a series no longer links to. */
    series->outdated = series->parts && H5Lexists(file, "VTKHDF/PolyhedronOffsets", H5P_DEFAULT) > 0;
    DIR *listing = opendir(folder);
    if (!listing)
        return errno == ENOENT || file_failed("list", folder);
    bool succeeded = true;
    for (const struct dirent *entry = NULL; succeeded && (entry = readdir(listing));)
        succeeded = resume_one(results, series, entry->d_name);
    closedir(listing);
    if (series->count)
        qsort(series->of, (size_t)series->count, sizeof *series->of, compare_int64);
    return succeeded;
}

bool snapshots_resume(const Results *results, Series *series)
{
    TRY(ON_ROOT(find_snapshots(results, series) && (series->outdated || write_series(results, series))) &&
        ranks_broadcast(&series->outdated, sizeof series->outdated) &&
        ranks_broadcast(&series->count, sizeof series->count) && ranks_broadcast(&series->parts, sizeof series->parts));
    series->written = series->count;
    RESIZE(series->pool, series->of, series->count);
    return ranks_broadcast(series->of, series->count * (int64_t)sizeof *series->of);
}
