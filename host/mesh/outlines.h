/* The nodes of some of a prepared mesh's cells or boundary faces, with only the points that they use. */
#pragma once

#include "host/base/lists.h"
#include "host/mesh/mesh_file.h"

typedef struct {
    Lists nodes; /* they index the points below */
    Vec *points;
    int64_t *point_number; /* in the mesh; ascending */
    int64_t point_count;

    int32_t *patch; /* of each boundary face. In 2-D those are segments */

    uint8_t *shape;      /* of each cell */
    int64_t *first_face; /* of each cell, and one more. Only polyhedra have faces here. NULL if the mesh has none */
    Lists faces;         /* wound outwards */
} Outlines;

/* Both are of the tiles from `first` on. */
bool outlines_of_boundary(Pool *pool, const MeshFile *mesh, int64_t first, int64_t count, Outlines *outlines);
bool outlines_of_cells(Pool *pool, const MeshFile *mesh, int64_t first, int64_t count, bool with_points,
                       Outlines *outlines);
