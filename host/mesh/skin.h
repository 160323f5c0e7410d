/* The polygons of a mesh's boundary. They are few beside its cells, so a rank can hold them all. */
#pragma once

#include "host/base/lists.h"
#include "host/mesh/mesh_file.h"

/* Faces are in the order of the mesh's boundary rows. In 2-D they are segments. */
typedef struct {
    Vec *points;
    int64_t point_count;
    Lists faces;
    int32_t *patch;
} Skin;

bool skin_read(Pool *pool, const MeshFile *mesh, Skin *skin);

/* In distance.c: the exact distance to the faces of the chosen patches, and to their images across periodic pairs. */
typedef struct DistanceTree DistanceTree;

bool distance_tree_build(Pool *pool, const MeshFile *mesh, const Skin *skin, const bool *chosen, DistanceTree **tree);

/* Distances beyond `limit` come back as `limit`. */
void distances_to(const DistanceTree *tree, const Vec *places, int64_t count, double limit, double *distances);
