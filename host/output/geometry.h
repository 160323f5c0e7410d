/* The points and cells of a volume file, in parts that ParaView's processes can read one each. */
#pragma once

#include "host/output/shared_file.h"

enum { PART_POINTS, PART_CELLS, PART_IDS, PART_COUNTS };

typedef struct {
    int64_t parts;
    int64_t *counts; /* PART_COUNTS rows, of a number for each part */
    int first_table;
} Geometry;

int64_t geometry_parts(const Simulation *sim);

/* In this order, as SharedSteps has them. */
bool geometry_plan(const Results *results, SharedFile *file, Geometry *geometry);
bool geometry_describe(hid_t file, const Geometry *geometry);
bool geometry_write(const Results *results, SharedFile *file, const Geometry *geometry);

/* In place of those, refers to the geometry in another file. */
bool geometry_link(hid_t file, const char *other);

/* The tables that every unstructured grid has. */
typedef enum { GRID_POINTS, GRID_TYPES, GRID_OFFSETS, GRID_CONNECTIVITY, GRID_TABLES } GridTable;
bool grid_add_tables(SharedFile *file, int64_t parts, const int64_t totals[PART_COUNTS], bool collected);
