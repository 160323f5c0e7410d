#include "host/output/sheet.h"

#include "host/base/files.h"
#include "host/output/vtkhdf.h"

Quantities position_columns(void)
{
    return (Quantities){{{"x", 1}, {"y", 1}, {"z", 1}}, 3, 3};
}

bool sheet_add_row(Pool *pool, Sheet *sheet, double **row)
{
    if ((sheet->rows & (sheet->rows - 1)) == 0)
        RESIZE(pool, sheet->values, (2 * sheet->rows + 1) * sheet->columns.width);
    *row = sheet->values + sheet->rows++ * sheet->columns.width;
    return true;
}

bool sheet_write_csv(const Sheet *sheet, const char *path)
{
    static const char *const endings[][6] = {
        [1] = {""}, [3] = {"_x", "_y", "_z"}, [6] = {"_xx", "_yy", "_zz", "_xy", "_yz", "_xz"}};
    SCOPED_POOL pool = {0};
    const char *aside = path ? path_aside(&pool, path) : NULL;
    TRY(aside);
    FILE *stream = fopen(aside, "we");
    if (!stream)
        return file_failed("write", aside);
    for (int c = 0; c < sheet->columns.count; c++)
        for (int part = 0, width = sheet->columns.of[c].width; part < width; part++)
            fprintf(stream, "%s%s%s", c || part ? "," : "", sheet->columns.of[c].name, endings[width][part]);
    for (int64_t i = 0; i < sheet->rows * sheet->columns.width; i++)
        fprintf(stream, "%c%.17g", i % sheet->columns.width ? ',' : '\n', sheet->values[i]);
    fputc('\n', stream);
    return file_close(stream, aside) && file_publish(aside, path);
}

static bool put_count(hid_t file, const char *name, int64_t count)
{
    return h5_table_put(file, (Table){name, H5T_NATIVE_INT64, 1}, 1, &count);
}

static bool put_polygons(hid_t file, const Vec *points, int64_t point_count, const Lists *polygons)
{
    enum { VTK_LINE = 3 };
    SCOPED_POOL pool = {0};
    uint8_t *types = NULL;
    int64_t nodes = polygons->start[polygons->count];
    ALLOCATE(&pool, types, polygons->count);
    for (int64_t i = 0; i < polygons->count; i++)
        types[i] = list_length(polygons, i) == 2 ? VTK_LINE : SHAPE_POLYGON;
    return put_count(file, "VTKHDF/NumberOfPoints", point_count) &&
           put_count(file, "VTKHDF/NumberOfCells", polygons->count) &&
           put_count(file, "VTKHDF/NumberOfConnectivityIds", nodes) &&
           h5_table_put(file, (Table){"VTKHDF/Points", H5T_NATIVE_DOUBLE, 3}, point_count, points) &&
           h5_table_put(file, (Table){"VTKHDF/Types", H5T_NATIVE_UINT8, 1}, polygons->count, types) &&
           h5_table_put(file, (Table){"VTKHDF/Offsets", H5T_NATIVE_INT64, 1}, polygons->count + 1, polygons->start) &&
           h5_table_put(file, (Table){"VTKHDF/Connectivity", H5T_NATIVE_INT64, 1}, nodes, polygons->items);
}

bool sheet_write_vtk(const Results *results, const Sheet *sheet, const Vec *points, int64_t point_count,
                     const Lists *polygons, const char *path)
{
    SCOPED_POOL pool = {0};
    SCOPED_ID file = H5I_INVALID_HID;
    const char *aside = path ? path_aside(&pool, path) : NULL;
    return aside && h5_create(aside, &file) && vtkhdf_begin(results, file, 1, 0) &&
           put_polygons(file, points, point_count, polygons) &&
           fields_create(results, file, &sheet->columns, sheet->rows) &&
           fields_put(results, file, &sheet->columns, 0, sheet->rows, sheet->values) && h5_close(&file, aside) &&
           file_publish(aside, path);
}
