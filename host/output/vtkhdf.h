/* The layout of Ponente's VTKHDF files. Each is one partition in the mesh's cell order, whatever the ranks. */
#pragma once

#include "host/output/output.h"

typedef enum {
    FIELD_DENSITY,
    FIELD_VELOCITY,
    FIELD_PRESSURE,
    FIELD_TEMPERATURE,
    FIELD_MACH,
    FIELD_SENSOR,
    FIELD_COUNT
} Field;

Table field_table(Field field, bool double_precision);

/* Beside what VTK reads: enough to find the cell nearest to a point. */
#define RESULT_CENTRES ((Table){"Ponente/cell_centre", H5T_NATIVE_DOUBLE, 3})
#define RESULT_TILE_STARTS ((Table){"Ponente/tile_start", H5T_NATIVE_INT64, LIST_COUNT})
#define RESULT_TILE_BOUNDS ((Table){"Ponente/tile_bounds", H5T_NATIVE_DOUBLE, 6})

typedef struct {
    bool has_fields;
    bool is_series;
    const char *geometry_file; /* to link to, relative to this one; NULL to hold the geometry itself */
} VtkContent;

/* For the root alone: the header, and the geometry's tables or links. */
bool vtkhdf_lay_out(Run *run, hid_t file, VtkContent content);

bool vtkhdf_write(Run *run, const char *name, VtkContent content);
