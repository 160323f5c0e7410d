/* The exact distance to the faces of some boundaries, and to their images across periodic pairs. */
#pragma once

#include "host/mesh/mesh_file.h"

typedef struct DistanceTree DistanceTree;

/* Collective. `chosen` is by patch, and must outlive the tree. Close it even if this fails. */
bool distance_tree_open(const MeshFile *mesh, const bool *chosen, DistanceTree **tree);
void distance_tree_close(DistanceTree *tree);

/* Gives the vector to each place from its nearest point. Where that would be longer than `limit`, it is that long. */
bool distance_tree_gaps(DistanceTree *tree, const Vec *places, int64_t count, double limit, Vec *gaps);
