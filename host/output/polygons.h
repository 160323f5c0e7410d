/* Surfaces for ParaView. Each rank adds the polygons of its tiles, tile after tile, and all write one file. */
#pragma once

#include "host/base/lists.h"
#include "host/output/geometry.h"
#include "host/output/sheet.h"

typedef struct {
    Pool pool;
    Lists nodes; /* segments, in 2-D */
    Vec *points;
    int64_t point_count;
    Sheet values;
    bool on_points;               /* or else the values are of the polygons */
    int64_t (*ends)[PART_COUNTS]; /* the totals before the rank's first tile, and after each */
    int32_t tiles;
} Polygons;

void polygons_cleanup(Polygons *polygons);
#define SCOPED_POLYGONS __attribute__((cleanup(polygons_cleanup))) Polygons

/* None of these three is collective. A polygon uses only points that its own tile has added. */
bool polygons_add_point(Polygons *polygons, Vec point);
bool polygons_add(Polygons *polygons, const int64_t *nodes, int count);
bool polygons_end_tile(Polygons *polygons);

/* As NAME.vtkhdf, or with a `folder` as FOLDER/NAME_STEP.vtkhdf. */
bool polygons_write(const Results *results, const Polygons *polygons, const char *folder, const char *name);
