/* What the kernels of this folder work on. Each list is cut into blocks of TILE_CELLS entries. */
#pragma once

#include "kernels/layout.h"
#include "kernels/scalar.h"

/* A face with a wall model, and the cell that it listens to. */
typedef struct {
    int32_t face, donor;
    float height; /* of the donor's centre above the face */
    int32_t isothermal;
} WallSample;

/* The velocity at a synthetic inlet's face is mean + L v. Each mode adds to v its direction times
 * in_phase cos(frequency t) + in_quadrature sin(frequency t). */
enum { INFLOW_MODES = 512 };

typedef struct {
    int32_t count, face[TILE_CELLS];
    double frequency[INFLOW_MODES], direction[INFLOW_MODES][3];
    double mean[TILE_CELLS][3], root[TILE_CELLS][6]; /* L, as xx, yx, yy, zx, zy, zz */
    float in_phase[INFLOW_MODES][TILE_CELLS], in_quadrature[INFLOW_MODES][TILE_CELLS];
} InflowBlock;

/* A cell as it is seen across a rotational periodic pair. Images take the slots after the other ranks' cells. */
typedef struct {
    int32_t source, turn;
} Image;

typedef struct {
    double rows[3][3];
} Turn;

/* The arrays that have a record for each slot. Those that come in pairs go by the stage or the sweep. */
typedef enum { PRIMITIVES, ODD_PRIMITIVES, SOLUTIONS, ODD_SOLUTIONS, GRADIENTS, MARKS, GUARDS, NO_RECORDS } Records;

typedef struct {
    WallSample *samples;
    InflowBlock *inflow;
    Image *images;
    Turn *turns;
    int32_t sample_count, image_count, first_image;
} BlockLists;
