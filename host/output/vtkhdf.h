/* The layout of Ponente's VTKHDF files. Cells are in the mesh's order, and nothing depends on the ranks. */
#pragma once

#include "host/output/cell_fields.h"
#include "host/output/shared_file.h"

/* Its name is NULL if memory ran out. `group` is CELL_DATA or POINT_DATA. */
Table field_table(Pool *pool, const Results *results, const char *group, Quantity field);

/* The groups, the format's version, and the step and time. */
bool vtkhdf_begin(const Results *results, hid_t file, int64_t major);
bool fields_add(const Results *results, SharedFile *file, const char *group, const Quantities *fields, int64_t rows);

/* Into the tables from `table` on. `rows` holds all the fields of one cell after another. */
bool fields_put(const Results *results, SharedFile *file, int table, const Quantities *fields, int64_t first,
                int64_t count, const double *rows);

typedef struct {
    bool has_fields, has_means;
    const char *geometry_file; /* to link to, relative to this one; NULL to hold the geometry itself */
    bool (*announce)(const Results *results, void *context); /* as in SharedSteps */
    void *context;
} VtkContent;

bool vtkhdf_write(const Results *results, const char *name, VtkContent content);

/* With the means, if there are any yet. */
bool fields_write(const Results *results, const char *name);
