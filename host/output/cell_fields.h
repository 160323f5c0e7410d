/* The quantities that are written for a cell, in volume files, slices, lines and profiles alike. */
#pragma once

#include "host/output/results.h"

typedef struct {
    const char *name;
    int width; /* 1, 3, or 6 for a symmetric tensor */
} Quantity;

enum { MOST_QUANTITIES = 32, MOST_VALUES = 64 };

typedef struct {
    Quantity of[MOST_QUANTITIES];
    int count, width;
} Quantities;

void quantities_add(Quantities *list, const char *name, int width);

/* Both append: the names to a list, or the values to a row, whose new end is returned. */
void instant_quantities(const Case *setup, Quantities *list);
double *instant_values(const Case *setup, const CellView *cell, double *row);

/* `sums` are a cell's CELL_MEANS, and `weight` is the total of their weights. */
void mean_quantities(const Case *setup, Quantities *list);
double *mean_values(const Case *setup, const double *sums, double weight, double *row);

/* The state a little way from a cell's centre, by its gradients. */
CellView view_at_offset(CellView view, Vec offset);

/* The views of some tiles of one batch, and their means if those are asked for. Not collective. */
typedef struct {
    const Results *results;
    CellView *views;
    double *sums;
} CellData;

Quantities cell_quantities(const Results *results, bool with_means, Quantities list);
bool cell_data_fetch(Pool *pool, const Results *results, int32_t first, int32_t count, bool with_means, CellData *data);
double *cell_data_values(const CellData *data, int64_t cell, Vec offset, double *row);
