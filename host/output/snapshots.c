/* A time series that a kill cannot damage. The mesh is in one file and each snapshot in another, and none is ever
 * modified. The series file only refers to them, through virtual datasets, and is replaced whole. */
#include "host/base/files.h"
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

static bool link_field(const Run *run, hid_t file, Table table)
{
    SCOPED_POOL pool = {0};
    int64_t cells = run->sim.mesh.facts.cells;
    SCOPED_ID whole = h5_table_space(table, cells * run->snapshot_count);
    SCOPED_ID one = h5_table_space(table, cells);
    SCOPED_ID properties = H5Pcreate(H5P_DATASET_CREATE);
    for (int64_t i = 0; i < run->snapshot_count; i++) {
        const char *source = snapshot_name(&pool, run->snapshots[i].step);
        hsize_t start[] = {(hsize_t)(i * cells), 0}, count[] = {(hsize_t)cells, (hsize_t)table.width};
        TRY(source);
        H5_TRY(H5Sselect_hyperslab(whole, H5S_SELECT_SET, start, NULL, count, NULL), file, "write", table.name);
        H5_TRY(H5Pset_virtual(properties, whole, source, table.name, one), file, "write", table.name);
    }
    H5_TRY(H5Sselect_all(whole), file, "write", table.name);
    return h5_table_create_with(file, table, whole, properties);
}

/* One number for each snapshot: first + i * stride. */
static bool put_per_step(const Run *run, hid_t file, const char *group, const char *name, int64_t first, int64_t stride)
{
    SCOPED_POOL pool = {0};
    int64_t *values = NULL;
    ALLOCATE(&pool, values, run->snapshot_count);
    for (int64_t i = 0; i < run->snapshot_count; i++)
        values[i] = first + i * stride;
    const char *path = pool_print(&pool, "VTKHDF/Steps/%s%s", group, name);
    return path && h5_table_put(file, (Table){path, H5T_NATIVE_INT64, 1}, run->snapshot_count, values);
}

static bool fill_series(Run *run, hid_t file)
{
    static const char *const constant_offsets[] = {"PartOffsets",
                                                   "PointOffsets",
                                                   "CellOffsets",
                                                   "ConnectivityIdOffsets",
                                                   "FaceConnectivityOffsets",
                                                   "FaceOffsetsOffsets",
                                                   "PolyhedronToFaceIdOffsets"};
    int offset_count = has_polyhedra(&run->sim.mesh.facts) ? COUNT_OF(constant_offsets) : 4;
    Quantities fields = cell_quantities(run, false, (Quantities){.count = 0});
    SCOPED_POOL pool = {0};
    double *times = NULL;
    ALLOCATE(&pool, times, run->snapshot_count);
    for (int64_t i = 0; i < run->snapshot_count; i++)
        times[i] = run->snapshots[i].time;
    TRY(vtkhdf_lay_out(run, file,
                       (VtkContent){.is_series = true, .geometry_file = SNAPSHOT_FOLDER "/" GEOMETRY_FILE}) &&
        h5_table_put(file, (Table){"VTKHDF/Steps/Values", H5T_NATIVE_DOUBLE, 1}, run->snapshot_count, times) &&
        h5_put(file, "VTKHDF/Steps", "NSteps", H5T_NATIVE_INT64, 1, &run->snapshot_count) &&
        put_per_step(run, file, "", "NumberOfParts", 1, 0));
    for (int i = 0; i < offset_count; i++)
        TRY(put_per_step(run, file, "", constant_offsets[i], 0, 0));
    for (int field = 0; field < fields.count; field++) {
        Table table = field_table(&pool, run, fields.of[field]);
        TRY(table.name && link_field(run, file, table) &&
            put_per_step(run, file, "CellDataOffsets/", path_name(table.name), 0, run->sim.mesh.facts.cells));
    }
    return true;
}

static bool write_series(Run *run)
{
    SCOPED_POOL pool = {0};
    SCOPED_ID file = H5I_INVALID_HID;
    const char *path = output_path(&pool, run, SERIES_FILE), *aside = path ? path_aside(&pool, path) : NULL;
    TRY(aside);
    if (!run->snapshot_count)
        return file_remove(path);
    return h5_create(aside, &file) && fill_series(run, file) && h5_close(&file, aside) && file_publish(aside, path);
}

static bool remember(Run *run, Snapshot snapshot)
{
    RESIZE(&run->sim.pool, run->snapshots, run->snapshot_count + 1);
    run->snapshots[run->snapshot_count++] = snapshot;
    return true;
}

bool snapshot_write(Run *run)
{
    SCOPED_POOL pool = {0};
    const Clock *clock = clock_of(run);
    const char *folder = output_path(&pool, run, SNAPSHOT_FOLDER), *name = snapshot_name(&pool, clock->step);
    const char *geometry = output_path(&pool, run, SNAPSHOT_FOLDER "/" GEOMETRY_FILE);
    TRY(folder && name && geometry);
    bool has_geometry = is_root() && path_exists(geometry);
    TRY(ranks_broadcast(&has_geometry, sizeof has_geometry));
    if (!has_geometry)
        TRY(ON_ROOT(folder_create(folder)) && vtkhdf_write(run, SNAPSHOT_FOLDER "/" GEOMETRY_FILE, (VtkContent){0}));
    return vtkhdf_write(run, name, (VtkContent){.has_fields = true, .geometry_file = GEOMETRY_FILE}) &&
           remember(run, (Snapshot){clock->step, clock->time}) && ON_ROOT(write_series(run));
}

/* Snapshots beyond the checkpoint go, as the run is about to write them again. */
static bool resume_one(Run *run, const char *file_name)
{
    SCOPED_POOL pool = {0};
    SCOPED_ID file = H5I_INVALID_HID;
    Snapshot snapshot = {strtoll(file_name + strcspn(file_name, "0123456789"), NULL, 10), 0};
    const char *name = snapshot_name(&pool, snapshot.step), *path = name ? output_path(&pool, run, name) : NULL;
    TRY(path);
    if (strcmp(path_name(name), file_name) != 0)
        return true;
    if (snapshot.step > clock_of(run)->step)
        return file_remove(path);
    if (h5_open(path, &file) && h5_get(file, "Ponente", "time", H5T_NATIVE_DOUBLE, 1, &snapshot.time))
        return remember(run, snapshot);
    warn("%s is left out of the series: %s", path, last_error()->message);
    return true;
}

static bool find_snapshots(Run *run)
{
    SCOPED_POOL pool = {0};
    const char *folder = output_path(&pool, run, SNAPSHOT_FOLDER);
    TRY(folder);
    DIR *listing = opendir(folder);
    if (!listing)
        return errno == ENOENT || file_failed("list", folder);
    bool succeeded = true;
    for (const struct dirent *entry = NULL; succeeded && (entry = readdir(listing));)
        succeeded = resume_one(run, entry->d_name);
    closedir(listing);
    if (run->snapshot_count)
        qsort(run->snapshots, (size_t)run->snapshot_count, sizeof *run->snapshots, compare_int64);
    return succeeded;
}

bool snapshots_resume(Run *run)
{
    TRY(ON_ROOT(find_snapshots(run) && write_series(run)) &&
        ranks_broadcast(&run->snapshot_count, sizeof run->snapshot_count));
    RESIZE(&run->sim.pool, run->snapshots, run->snapshot_count);
    return ranks_broadcast(run->snapshots, run->snapshot_count * (int64_t)sizeof *run->snapshots);
}
