/* How the solver's data are laid out, which is the same on every back end and in either precision. */
#pragma once

#include "kernels/clock.h"
#include "kernels/means.h"
#include "kernels/model.h"

/* Records: the values of one cell or face side by side, since they are fetched by index. */
enum { AT_DENSITY, AT_U, AT_V, AT_W, AT_PRESSURE, AT_SOUND, AT_VISCOSITY, AT_NU_TILDE, PRIMITIVE_WIDTH };
/* SST keeps its variables in the last two places, and the viscosity among the gradients. */
enum { AT_OMEGA = AT_VISCOSITY, AT_K = AT_NU_TILDE };
/* In fours: the gradients of u, v and w, each followed by one part of the density's; that of the pressure, and the
 * sensor; and with a turbulence model that of nu_tilde, and the eddy viscosity. For SST, see SstCell. */
enum { AT_PRESSURE_GRADIENT = 12, AT_SENSOR = 15, AT_NU_TILDE_GRADIENT, AT_EDDY_VISCOSITY = 19, WIDEST_GRADIENT };
/* A boundary face has its area and distance. A wide one also has its BoundaryMotion, and its ModelledWall. */
enum { BOUNDARY_WIDTH = 4, AT_MOTION = BOUNDARY_WIDTH, AT_MODELLED_WALL = 8, WIDE_BOUNDARY = 16 };
enum { AT_BLEND, AT_TILTING, MARK_WIDTH };
/* An open face has its velocity in place of the shear. */
enum {
    AT_FACE_PRESSURE,
    AT_SHEAR,
    AT_HEAT_FLUX = 4,
    AT_FACE_DENSITY,
    AT_FACE_VISCOSITY,
    AT_NORMAL_STRESS,
    SURFACE_WIDTH
};

/* Planes: one value for all the cells of a tile, or all the faces of a block, since they are swept in order. */
enum { CONSERVED_PLANES = 5, PLANE_TURBULENCE = CONSERVED_PLANES, PLANE_DRIFT, PLANE_DISSIPATION, MATRIX_PLANES = 9 };
enum { PLANE_INVERSE_VOLUME, PLANE_SURFACE, PLANE_CONDUCTANCE, SIZE_PLANES };
/* The first two serve every model, and the next two IDDES. The shear-layer length also needs the width that the cell
 * has without it, and the cell's extent as a tensor: xx, yy, zz, xy, xz, yz. */
enum {
    PLANE_WALL_DISTANCE,
    PLANE_FILTER_WIDTH,
    PLANE_NEAR_WALL,
    PLANE_BOOST,
    PLANE_WIDEST,
    PLANE_EXTENT,
    MOST_LENGTH_PLANES = PLANE_EXTENT + 6
};
/* The sum of S S' / (2 V |S|) over a cell's faces, as xx, yy, zz, xy, xz, yz; then its smallest eigenvalue. */
enum { PLANE_LEAST_EIGENVALUE = 6, SHAPE_PLANES };
enum { FACE_BLOCK = 16 };

static inline int length_planes(const Model *model)
{
    return model->shear_layer ? MOST_LENGTH_PLANES : is_iddes(model) ? PLANE_WIDEST : PLANE_NEAR_WALL;
}

static inline int boundary_width(const Model *model)
{
    return model->wide_boundary ? WIDE_BOUNDARY : BOUNDARY_WIDTH;
}

EVERYWHERE int64_t cell_plane_index(int64_t tile, int planes, int cell)
{
    return tile * planes * TILE_CELLS + cell;
}

/* Of a face's x part; y and z are FACE_BLOCK and twice that further on. */
EVERYWHERE uint64_t face_plane_index(uint64_t face)
{
    return face / FACE_BLOCK * 3 * FACE_BLOCK + face % FACE_BLOCK;
}

/* A short tile is padded with cells that never change, and its last face block with copies of its last face. */
typedef struct {
    int64_t first_face, first_halo, first_boundary;
    int32_t cells, faces, halo, boundary, boundary_colours;
} TileHeader;

/* Where faces are added in sequence, they carry their cells' slots, times SLOT_SCALE. Their FaceCells are then rows of
 * sums, times ROW_SCALE, and halo cells get one of a few spare rows. The scales let an address take one instruction. */
typedef struct {
    uint32_t owner, neighbour;
} FaceSlots;

enum { SLOT_SCALE = 8, ROW_SCALE = 8, SPARE_ROWS = 8 };

/* Where they are added by colours, a block takes TILE_CELLS of them at a time: a pass. */
typedef struct __attribute__((aligned(8))) {
    int32_t neighbour; /* its slot */
    uint8_t owner, colour;
    uint8_t first_colour, last_colour; /* of the face's pass */
} ColouredFace;

/* An interior face as one of its cells sees it. A tile's sides begin at twice its first_face, and a cell's end at its
 * side_end. Faces are turned so that the owner comes first in the tile. */
typedef struct __attribute__((aligned(4))) {
    uint16_t face;  /* within the tile */
    uint16_t other; /* as in FaceCells */
} Side;

/* Whether the face's area vector points into the cell. */
EVERYWHERE bool is_inward(Side side, int cell)
{
    return side.other < cell;
}

typedef struct {
    uint16_t cell;
    uint8_t colour, kind;
} BoundaryFace;

/* Integrals over a tile's cells. */
typedef enum {
    SUM_RESIDUAL, /* of (d density / dt)^2 */
    SUM_MASS,
    SUM_ENERGY,
    SUM_KINETIC,
    SUM_ENSTROPHY,
    SUM_COUNT
} Sum;

typedef struct {
    double of[SUM_COUNT];
} TileSums;

typedef enum { FAILED_PRESSURE, FAILED_DENSITY, FAILED_NU_TILDE } FailedPart;

/* How a cell first failed in this step: 0, or 1 + stage + FAILURE_STRIDE * FailedPart. */
enum { FAILURE_STRIDE = 8 };

typedef enum {
    KERNEL_PRIMITIVES,
    KERNEL_GRADIENTS,
    KERNEL_FLUXES,
    KERNEL_MEANS,
    KERNEL_MEASURE,
    /* Those of kernels/blocks/. The last three are over blocks of a list, and not over tiles. */
    KERNEL_MARKS,
    KERNEL_WIDTHS,
    KERNEL_WALL_MODEL,
    KERNEL_INFLOW,
    KERNEL_IMAGES,
    /* From here on, those of implicit steps. */
    KERNEL_RESIDUAL,
    KERNEL_MATRIX,
    KERNEL_RELAX,
    KERNEL_PREDICT,
    KERNEL_CORRECT,
    KERNEL_INCREMENTS
} Kernel;

/* One kernel over a range of tile_order. */
typedef struct {
    Kernel kernel;
    int32_t first, count;
    int32_t stage;   /* or which sweep of the relaxation, or which Records */
    double fraction; /* of the time step, that this stage advances */
    bool last;       /* also store the conserved variables, the rate and the residual */
    bool guarded;
    bool stepping; /* part of a step, so skipped once the clock has halted */
} Sweep;

/* The terms of the flux that a model needs, which kernels are compiled for. */
typedef enum { INVISCID, LAMINAR, ALGEBRAIC_EDDIES, TRANSPORTED_EDDIES, TWO_EQUATIONS } Transport;
typedef enum { DIFFUSE_NOTHING, DIFFUSE_PRESSURE, DIFFUSE_ALL, DIFFUSE_SMOOTHLY } Diffusion;

/* Only the last two know of blending and of a turning frame, and only they are compiled for SST. */
static inline Diffusion diffusion_of(const Model *model)
{
    if (model->smooth_diffusion && (model->mode != MODE_A || model->floor > 0 || model->blends))
        return DIFFUSE_SMOOTHLY;
    if (model->mode == MODE_C || model->floor > 0 || model->blends || model->rotating || has_omega(model))
        return DIFFUSE_ALL;
    return model->mode == MODE_B ? DIFFUSE_PRESSURE : DIFFUSE_NOTHING;
}

static inline Transport transport_of(const Model *model)
{
    if (model->turbulence == TURBULENCE_NONE)
        return is_viscous(model) ? LAMINAR : INVISCID;
    return has_omega(model) ? TWO_EQUATIONS : has_nu_tilde(model) ? TRANSPORTED_EDDIES : ALGEBRAIC_EDDIES;
}

/* Constant in each hot kernel, so that the tests on it disappear. */
typedef struct {
    Diffusion diffusion;
    Transport transport;
    bool guarded;
} Variant;

static inline Variant variant_of(const Model *model, bool guarded)
{
    Variant variant = {diffusion_of(model), transport_of(model), guarded};
    return variant;
}

EVERYWHERE bool needs_gradients(Variant variant)
{
    return variant.diffusion != DIFFUSE_NOTHING || variant.transport != INVISCID;
}

EVERYWHERE bool has_eddies(Transport transport)
{
    return transport >= ALGEBRAIC_EDDIES;
}

EVERYWHERE bool is_transported(Transport transport)
{
    return transport >= TRANSPORTED_EDDIES;
}

EVERYWHERE int gradient_width(Transport transport)
{
    return has_eddies(transport) ? WIDEST_GRADIENT : AT_SENSOR + 1;
}
