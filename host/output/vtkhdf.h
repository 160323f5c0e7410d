/* The layout of Ponente's VTKHDF files. Each is one partition in the mesh's cell order, whatever the ranks. */
#pragma once

#include "host/output/cell_fields.h"

/* Its name is NULL if memory ran out. */
Table field_table(Pool *pool, const Results *results, Quantity field);

/* The groups, the format's version, and the step and time. */
bool vtkhdf_begin(const Results *results, hid_t file, int64_t major, int64_t minor);
bool fields_create(const Results *results, hid_t file, const Quantities *fields, int64_t cells);

/* `rows` holds all the fields of one cell after another. */
bool fields_put(const Results *results, hid_t file, const Quantities *fields, int64_t first, int64_t count,
                const double *rows);

typedef struct {
    bool has_fields, has_means;
    bool is_series;
    const char *geometry_file; /* to link to, relative to this one; NULL to hold the geometry itself */
} VtkContent;

/* For the root alone: the header, and the geometry's tables or links. */
bool vtkhdf_lay_out(const Results *results, hid_t file, VtkContent content);

bool vtkhdf_write(const Results *results, const char *name, VtkContent content);

/* With the means, if there are any yet. */
bool fields_write(const Results *results, const char *name);
