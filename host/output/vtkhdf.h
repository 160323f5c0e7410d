/* The layout of Ponente's VTKHDF files. Each is one partition in the mesh's cell order, whatever the ranks. */
#pragma once

#include "host/output/cell_fields.h"

#define CELL_DATA "VTKHDF/CellData/"

/* Its name is NULL if memory ran out. */
Table field_table(Pool *pool, const Run *run, Quantity field);

/* The groups, the format's version, and the step and time. */
bool vtkhdf_begin(const Run *run, hid_t file, int64_t major, int64_t minor);
bool fields_create(const Run *run, hid_t file, const Quantities *fields, int64_t cells);

/* `rows` holds all the fields of one cell after another. */
bool fields_put(const Run *run, hid_t file, const Quantities *fields, int64_t first, int64_t count, const double *rows);

/* Beside what VTK reads: enough to find the cell nearest to a point. */
#define RESULT_CENTRES ((Table){"Ponente/cell_centre", H5T_NATIVE_DOUBLE, 3})
#define RESULT_TILE_STARTS ((Table){"Ponente/tile_start", H5T_NATIVE_INT64, LIST_COUNT})
#define RESULT_TILE_BOUNDS ((Table){"Ponente/tile_bounds", H5T_NATIVE_DOUBLE, 6})

typedef struct {
    bool has_fields, has_means;
    bool is_series;
    const char *geometry_file; /* to link to, relative to this one; NULL to hold the geometry itself */
} VtkContent;

/* For the root alone: the header, and the geometry's tables or links. */
bool vtkhdf_lay_out(Run *run, hid_t file, VtkContent content);

bool vtkhdf_write(Run *run, const char *name, VtkContent content);
