/* A whole mesh during preparation, and the steps that build it, in the order in which they run. */
#pragma once

#include "meshprep/format.h"
#include "meshprep/lists.h"

/* VTK's numbers. Nodes are in VTK's order once topology_build() has run. */
typedef enum {
    SHAPE_TRIANGLE = 5,
    SHAPE_QUADRILATERAL = 9,
    SHAPE_TETRAHEDRON = 10,
    SHAPE_HEXAHEDRON = 12,
    SHAPE_PRISM = 13,
    SHAPE_PYRAMID = 14
} Shape;

/* A face's neighbour is a cell, or one of these. */
enum { FACE_MERGED = -1 }; /* the second side of a periodic pair: its twin stands for both */

static inline int64_t neighbour_for_patch(int32_t patch)
{
    return -2 - (int64_t)patch;
}

static inline int32_t patch_of_neighbour(int64_t neighbour)
{
    return neighbour < FACE_MERGED ? (int32_t)(-2 - neighbour) : -1;
}

typedef struct {
    Pool pool;
    MeshFacts facts;

    /* From a reader. */
    int64_t point_count;
    Vec *points;
    Lists cell_nodes;
    uint8_t *cell_shape;
    Lists marker_nodes; /* the boundary elements of the file */
    int32_t *marker_patch;
    Patch *patches;
    int32_t patch_count;

    /* Topology. From here on, cells are general polyhedra. */
    Lists face_nodes; /* wound so that the normal leaves the owner */
    int64_t *face_owner, *face_neighbour;
    int16_t *face_period; /* 1 + the patch whose shift the face crosses, or 0 */
    Vec *patch_shift;     /* from a periodic patch to its partner */

    /* Geometry. */
    Vec *face_area, *face_centre, *cell_centre;
    double *cell_volume;

    /* Tiles: TILE_CELLS consecutive positions each. */
    int64_t *cell_at, *position_of;
    Lists tile_faces;
} Mesh;

/* Finds the patch of this name, adding it if it is new. */
bool mesh_patch(Mesh *mesh, const char *name, int32_t *patch);

bool read_mesh(Mesh *mesh, const MeshSettings *settings);
bool read_gmsh_mesh(Mesh *mesh, const MeshSettings *settings);
bool read_gmsh_geometry(Mesh *mesh, const MeshSettings *settings);

/* A unit cube of n^3 hexahedra, gently warped, with boundaries left, right, bottom, top, back and front. */
bool make_box(Mesh *mesh, int64_t n);

/* Runs the steps from topology_build() to tiling_cut(). */
bool mesh_build(Mesh *mesh, const MeshSettings *settings);

bool topology_build(Mesh *mesh);
bool periodic_join(Mesh *mesh, const char *side, const char *partner);
bool geometry_compute(Mesh *mesh);
void quality_measure(Mesh *mesh);
bool tiling_cut(Mesh *mesh);

/* Fills `tiles` with the lists of `count` tiles from `first` on, and gives the mesh face of each boundary row. */
bool tile_lists_build(Pool *pool, const Mesh *mesh, int64_t first, int32_t count, Tiles *tiles,
                      int64_t **boundary_faces);

bool mesh_write(Mesh *mesh, const char *path);

typedef struct {
    Vec area, centre;
} FaceGeometry;

Vec nodes_mean(const Mesh *mesh, const int64_t *nodes, int count);
FaceGeometry polygon_geometry(const Mesh *mesh, const int64_t *nodes, int count);

/* From the owner's centre to the neighbour's, across a periodic pair if there is one. */
Vec face_offset(const Mesh *mesh, int64_t face);
