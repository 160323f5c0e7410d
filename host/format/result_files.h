/* The files in a folder of results, and the tables that another run can start from. See docs/formats.md. */
#pragma once

#include "host/format/format.h"

#define FINAL_FILE "final.vtkhdf"
#define DIVERGED_FILE "diverged.vtkhdf"
#define SERIES_FILE "snapshots.vtkhdf"
#define SNAPSHOT_FOLDER "snapshots"
#define SLICE_FOLDER "slices"
#define SURFACE_FILE "surface.vtkhdf"
#define PROBES_FILE "probes.csv"
#define HISTORY_FILE "history.csv"
#define SUMMARY_FILE "summary.json"
#define CHECKPOINT_FILE "checkpoint.h5"
#define PREVIOUS_CHECKPOINT_FILE "checkpoint.previous.h5"

#define SURFACE_FOLDER "surfaces"
#define ISOSURFACE_FOLDER "isosurfaces"
#define POINT_DATA "VTKHDF/PointData/"
#define CELL_DATA "VTKHDF/CellData/"

/* Beside what VTK reads: enough to find the cell nearest to a point. */
#define RESULT_CENTRES ((Table){"Ponente/cell_centre", H5T_NATIVE_DOUBLE, 3})
#define RESULT_TILE_STARTS ((Table){"Ponente/tile_start", H5T_NATIVE_INT64, LIST_COUNT})
#define RESULT_TILE_BOUNDS ((Table){"Ponente/tile_bounds", H5T_NATIVE_DOUBLE, 6})
