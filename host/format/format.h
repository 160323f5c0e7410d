/* The prepared mesh file, as both its writer and its reader see it. docs/formats.md describes it. */
#pragma once

#include "host/base/h5.h"
#include "host/format/tiles.h"

#define MESH_FORMAT "Ponente prepared mesh"
enum { MESH_VERSION = 2, MAX_PATCHES = 4096, MAX_PATCH_NAME = 255, MAX_FACE_NODES = 256 };

typedef struct {
    const char *name, *value;
} Pair;

/* What a mesh is prepared from. */
typedef struct {
    const char *source;
    double scale;
    Pair *parameters; /* numbers set before a .geo file runs */
    int parameter_count;
    Pair *periodic; /* names of the two sides */
    int periodic_count;
    Pair *kept; /* names of surfaces that are walls, though cells lie on both sides */
    int kept_count;
    int64_t zone;     /* counted from 1; 0 if none was chosen */
    bool dual;        /* the cells are those of the median dual */
    bool moments;     /* faces carry theirs, for a turning frame */
    bool along_lines; /* tiles hold whole lines of thin cells */
} MeshSettings;

/* The settings that differ from their defaults, as `ponente-meshprep` takes them. */
enum { MOST_MESH_OPTIONS = 4 };
typedef struct {
    Pair of[MOST_MESH_OPTIONS];
    int count;
    char zone[24];
} MeshOptions;

void mesh_options(const MeshSettings *settings, MeshOptions *options);
void mesh_option_set(MeshSettings *settings, Pair option);

/* VTK's numbers. */
typedef enum {
    SHAPE_TRIANGLE = 5,
    SHAPE_POLYGON = 7,
    SHAPE_QUADRILATERAL = 9,
    SHAPE_TETRAHEDRON = 10,
    SHAPE_HEXAHEDRON = 12,
    SHAPE_PRISM = 13,
    SHAPE_PYRAMID = 14,
    SHAPE_POLYHEDRON = 42
} Shape;

enum { SHAPE_KINDS = 8 };

typedef struct {
    Shape shape;
    const char *plural;
} ShapeName;

extern const ShapeName SHAPE_NAMES[SHAPE_KINDS];

/* The worst value of a measure of quality, and where it is. */
typedef struct {
    double value;
    Vec place;
} Worst;

typedef struct {
    uint64_t identity;    /* of the cells and their order: checkpoints must match it */
    uint64_t fingerprint; /* of the source files and settings: the cache must match it */
    int32_t dimension;
    int32_t flat_axis; /* the normal of a 2-D mesh; -1 in 3-D */
    int64_t cells, tiles;
    int64_t shape_counts[SHAPE_KINDS]; /* in the order of SHAPE_NAMES */
    Box bounds;
    double volume;
    double source_depth; /* of a 2-D mesh that its file holds as one layer of cells; else 0 */
    Worst non_orthogonality, skewness, aspect_ratio;
    int32_t version, is_dual;
    int32_t has_moments, has_turns; /* and so the columns of those names */
    char notes[2048];               /* what preparation had to say, a line each */
} MeshFacts;

/* What a mesh file says that a boundary is. */
typedef enum {
    ROLE_UNKNOWN,
    ROLE_WALL,
    ROLE_SLIP,
    ROLE_SYMMETRY,
    ROLE_EMPTY,
    ROLE_FARFIELD,
    ROLE_INFLOW,
    ROLE_OUTFLOW,
    ROLE_INTERFACE, /* between two parts of one mesh */
    ROLE_COUNT
} Role;

typedef struct {
    char name[MAX_PATCH_NAME + 1];
    int32_t partner; /* the other side of a periodic pair, or -1 */
    int32_t role;
    int64_t faces;
    Vec shift; /* to the partner, on one side of a pair */
    Vec place; /* of one face */
    Vec area;  /* the sum of the area vectors */
    Box bounds;
    Vec turn, turn_centre; /* of a rotational pair: the axis times the angle to the partner, and a point on that axis */
    int64_t inner_faces;   /* with cells on both sides, which the flow passes through */
    int64_t overlapped;    /* faces that lie on others of the boundary, and match none */
    Vec overlap_place;
} Patch;

static inline bool is_turned(const Patch *patch)
{
    return vec_norm(patch->turn) > 0;
}

/* Where a point of a periodic patch lies on its partner. Of a shifted pair, only one side knows. */
static inline Vec patch_image(const Patch *patch, Vec point)
{
    return is_turned(patch) ? vec_add(patch->turn_centre, vec_turned(vec_sub(point, patch->turn_centre), patch->turn))
                            : vec_add(point, patch->shift);
}

static inline bool has_polyhedra(const MeshFacts *facts)
{
    return facts->shape_counts[SHAPE_KINDS - 1] > 0;
}

/* A third of the cells is enough: beside layers of prisms, the triangles or tetrahedra hold the eddies. */
bool is_mostly_simplices(const MeshFacts *facts);

bool facts_write(hid_t file, const MeshFacts *facts);
bool facts_read(hid_t file, MeshFacts *facts);
bool patches_write(hid_t file, const Patch *patches, int32_t count);
bool patches_read(Pool *pool, hid_t file, Patch **patches, int32_t *count);

/* One array of Tiles, and the table that stores it. */
typedef enum {
    CELL_SIZE,
    CELL_CENTRE,
    CELL_GRADIENT_MATRIX,
    FACE_CELLS,
    FACE_COLOUR,
    FACE_AREA,
    FACE_OFFSET,
    HALO_ADDRESS,
    BOUNDARY_CELL,
    BOUNDARY_COLOUR,
    BOUNDARY_PATCH,
    BOUNDARY_AREA,
    BOUNDARY_CENTRE,
    BOUNDARY_DISTANCE,
    LINKS,
    FACE_MOMENT,
    BOUNDARY_MOMENT,
    HALO_TURN,
    COLUMN_COUNT
} ColumnName;

typedef struct {
    Table table;
    List list;
    size_t member, row_bytes;
} Column;

/* This and the functions on columns below do not enter HDF5, so any thread may call them. */
Column column_of(ColumnName name);

static inline bool has_column(const MeshFacts *facts, ColumnName name)
{
    return name == HALO_TURN ? facts->has_turns : name < FACE_MOMENT || facts->has_moments;
}

void *column_values(const Tiles *tiles, ColumnName name);
bool column_allocate(Pool *pool, Tiles *tiles, ColumnName name, int64_t rows);

#define TILE_STARTS ((Table){"tiles/start", H5T_NATIVE_INT64, LIST_COUNT})
#define TILE_BOUNDS ((Table){"tiles/bounds", H5T_NATIVE_DOUBLE, 6})
#define CELL_SOURCE ((Table){"cells/source_index", H5T_NATIVE_INT64, 1})
#define SHAPE_POINTS ((Table){"shape/points", H5T_NATIVE_DOUBLE, 3})
#define SHAPE_TYPES ((Table){"shape/types", H5T_NATIVE_UINT8, 1})
#define SHAPE_OFFSETS ((Table){"shape/offsets", H5T_NATIVE_INT64, 1})
#define SHAPE_CONNECTIVITY ((Table){"shape/connectivity", H5T_NATIVE_INT64, 1})
#define POLYHEDRON_OFFSETS ((Table){"shape/polyhedron_offsets", H5T_NATIVE_INT64, 1})
#define POLYHEDRON_FACES ((Table){"shape/polyhedron_faces", H5T_NATIVE_INT64, 1})
#define FACE_OFFSETS ((Table){"shape/face_offsets", H5T_NATIVE_INT64, 1})
#define FACE_CONNECTIVITY ((Table){"shape/face_connectivity", H5T_NATIVE_INT64, 1})
#define BOUNDARY_POINTS ((Table){"boundary/points", H5T_NATIVE_DOUBLE, 3})
#define BOUNDARY_OFFSETS ((Table){"boundary/offsets", H5T_NATIVE_INT64, 1})
#define BOUNDARY_CONNECTIVITY ((Table){"boundary/connectivity", H5T_NATIVE_INT64, 1})
