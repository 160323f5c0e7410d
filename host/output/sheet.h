/* A table of results. */
#pragma once

#include "host/output/cell_fields.h"

typedef struct {
    Quantities columns;
    int64_t rows;
    double *values; /* row by row */
} Sheet;

/* Where a plane is along its normal. It is moved a hair towards the middle of the mesh, so that one that runs along
 * faces cuts the cells on one side of them. */
static inline double plane_level(const Extract *plane, Box bounds)
{
    double level = vec_dot(plane->at, plane->normal),
           middle = 0.5 * vec_dot(vec_add(bounds.low, bounds.high), plane->normal);
    double hair = 1e-10 * vec_norm(box_size(bounds));
    return level + (level > middle + hair ? -hair : hair);
}

/* Columns x, y and z. */
Quantities position_columns(void);

/* Adds a row, and gives its place. */
bool sheet_add_row(Pool *pool, Sheet *sheet, double **row);

/* A vector's columns end in _x, _y and _z, and a tensor's in _xx and so on. */
bool sheet_write_csv(const Sheet *sheet, const char *path);
