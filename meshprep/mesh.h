/* A whole mesh during preparation, and the steps that build it, in the order in which they run. */
#pragma once

#include "host/base/lists.h"
#include "host/format/format.h"

/* A face's neighbour is a cell, or one of these. */
enum { FACE_MERGED = -1 }; /* the second side of a periodic pair or a joint: its twin stands for both */

static inline int64_t neighbour_for_patch(int32_t patch)
{
    return -2 - (int64_t)patch;
}

static inline int32_t patch_of_neighbour(int64_t neighbour)
{
    return neighbour < FACE_MERGED ? (int32_t)(-2 - neighbour) : -1;
}

/* Names a boundary face that has no marker, if all its nodes are among these. */
typedef struct {
    int32_t patch;
    int64_t count, *nodes; /* sorted */
} NodeSet;

/* A face between two cells that is part of a named surface. */
typedef struct {
    int64_t face;
    int32_t patch;
} InnerFace;

typedef struct {
    Pool pool;
    MeshFacts facts;

    /* From every reader. */
    int64_t point_count;
    Vec *points;
    Patch *patches;
    int32_t patch_count;
    Pair *declared_pairs; /* periodic by the file's own word */
    int declared_count;
    bool trusts_walls; /* what the file calls a wall is one, even inside the fluid */

    /* From a reader of elements. Nodes are in VTK's order once the topology is built. */
    Lists cell_nodes;
    uint8_t *cell_shape;
    Lists marker_nodes; /* the boundary elements of the file */
    int32_t *marker_patch;
    NodeSet *node_sets;
    int node_set_count;

    /* From a reader of faces, with facts.cells; or else from the elements. From here on, cells are general polyhedra.
     */
    Lists face_nodes; /* wound so that the normal leaves the owner */
    int64_t *face_owner, *face_neighbour;
    InnerFace *inner_faces;
    int64_t inner_count;
    int16_t *face_period;   /* 1 + the patch whose shift the face crosses, or 0 */
    Lists polyhedron_faces; /* of each cell of no simpler shape: 2 * face, plus 1 if the cell is its neighbour */

    /* Geometry. That of faces would be a quarter of the memory, so it is worked out when it is needed. */
    Vec *cell_centre;
    double *cell_volume;
    bool cells_measured; /* by the dual, which knows them better than their faces do */

    /* Tiles: TILE_CELLS consecutive positions each. */
    int64_t *cell_at, *position_of;
    Lists tile_faces;
} Mesh;

/* Adds a line to the notes that the prepared mesh keeps, unless it is there. */
void mesh_note(Mesh *mesh, const char *format, ...) __attribute__((format(printf, 2, 3)));

bool mesh_add_inner_face(Mesh *mesh, int64_t face, int32_t patch);

/* Finds the patch of this name, adding it if it is new. */
bool mesh_patch(Mesh *mesh, const char *name, int32_t *patch);

/* The boundary of a face that has no marker: by the node sets, or else the one named `otherwise`. */
bool mesh_patch_by_nodes(Mesh *mesh, const int64_t *nodes, int count, const char *otherwise, int32_t *patch);

bool read_mesh(Mesh *mesh, const MeshSettings *settings);
bool read_gmsh_mesh(Mesh *mesh, const MeshSettings *settings);
bool read_gmsh_geometry(Mesh *mesh, const MeshSettings *settings);
bool read_su2(Mesh *mesh, const MeshSettings *settings);
bool read_cgns(Mesh *mesh, const MeshSettings *settings);
bool read_fluent(Mesh *mesh, const MeshSettings *settings);
bool read_openfoam(Mesh *mesh, const MeshSettings *settings);

/* A unit cube of n^3 hexahedra, or of those split into prisms or tetrahedra, gently warped. Its boundaries are left,
 * right, bottom, top, back and front. */
bool make_box(Mesh *mesh, int64_t n, Shape shape);

/* Runs the steps from the topology to quality_measure(). */
bool mesh_build(Mesh *mesh, const MeshSettings *settings);
bool topology_from_elements(Mesh *mesh);
bool topology_from_faces(Mesh *mesh);

/* The faces of each cell: 2 * face, plus 1 if the cell is its neighbour. */
bool mesh_list_sides(Pool *pool, const Mesh *mesh, Lists *sides);

/* For formats whose writers differ in how they wind faces: turns each group of them the way most of it points outwards.
 */
bool faces_orient(Mesh *mesh, const int64_t *group_ends, int64_t groups);
bool topology_from_edges(Mesh *mesh); /* the same in 2-D */

/* In joints.c. Gives the named surfaces inside the fluid that are walls a face for each side. */
bool joints_split_walls(Mesh *mesh, const MeshSettings *settings);

/* Joins the boundary faces that coincide, and finds those that only overlap. */
bool joints_weld(Mesh *mesh, const MeshSettings *settings);

/* In points.c. Points become one by sets, in which each leads to the lowest. */
bool points_begin_merging(Pool *pool, const Mesh *mesh, int64_t **sets);
void points_merge(int64_t *sets, int64_t a, int64_t b);
int64_t points_set_of(int64_t *sets, int64_t point);
void points_end_merging(Mesh *mesh, int64_t *sets);

/* Replaces the cells by those of the median dual. */
bool mesh_make_dual(Mesh *mesh);
/* Turns one layer of cells between boundaries of ROLE_EMPTY into a 2-D mesh. Does nothing to any other. */
bool mesh_flatten(Mesh *mesh);
bool periodic_join(Mesh *mesh, const char *side, const char *partner);
bool geometry_compute(Mesh *mesh);
void quality_measure(Mesh *mesh);
bool tiling_cut(Mesh *mesh, bool along_lines);

/* The lists of `count` tiles from `first` on, and the mesh face of each boundary row. Filling calls no HDF5, so any
 * thread may do it. */
bool tile_lists_allocate(Pool *pool, const Mesh *mesh, int64_t first, int32_t count, Tiles *tiles,
                         int64_t **boundary_faces);
bool tile_lists_fill(const Mesh *mesh, int64_t first, Tiles *tiles, int64_t *boundary_faces);

bool mesh_write(Mesh *mesh, const char *path);

/* Only the facts and the boundaries, which need no tiles. */
bool mesh_write_survey(const Mesh *mesh, const char *path);

typedef struct {
    Vec area, centre;
} FaceGeometry;

Vec nodes_mean(const Mesh *mesh, const int64_t *nodes, int count);
FaceGeometry polygon_geometry(const Mesh *mesh, const int64_t *nodes, int count);

/* The integral of x cross n. */
Vec polygon_moment(const Mesh *mesh, const int64_t *nodes, int count);

static inline Vec face_middle(const Mesh *mesh, int64_t face)
{
    return nodes_mean(mesh, list_items(&mesh->face_nodes, face), list_length(&mesh->face_nodes, face));
}

static inline FaceGeometry face_geometry(const Mesh *mesh, int64_t face)
{
    return polygon_geometry(mesh, list_items(&mesh->face_nodes, face), list_length(&mesh->face_nodes, face));
}

double face_shortest_edge(const Mesh *mesh, int64_t face);
void face_reverse(Mesh *mesh, int64_t face);

static inline Vec shift_across(const Mesh *mesh, int64_t face)
{
    return mesh->face_period[face] ? mesh->patches[mesh->face_period[face] - 1].shift : (Vec){0, 0, 0};
}

/* Each side of a rotational pair keeps its faces, which count for their owners alone. */
static inline bool is_one_sided(const Mesh *mesh, int64_t face)
{
    return mesh->facts.has_turns && mesh->face_period[face] && is_turned(&mesh->patches[mesh->face_period[face] - 1]);
}

/* From the owner's centre to the neighbour's, across a periodic pair if there is one. */
static inline Vec face_offset(const Mesh *mesh, int64_t face)
{
    Vec beyond = mesh->cell_centre[mesh->face_neighbour[face]];
    if (is_one_sided(mesh, face))
        beyond = patch_image(&mesh->patches[mesh->patches[mesh->face_period[face] - 1].partner], beyond);
    Vec between = vec_sub(beyond, mesh->cell_centre[mesh->face_owner[face]]);
    return vec_sub(between, shift_across(mesh, face));
}
