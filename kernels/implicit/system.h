/* The arrays of an implicit step. Whatever only steers the iteration is held in single precision. */
#pragma once

#include "kernels/implicit/acceleration.h"
#include "kernels/layout.h"
#include "kernels/scalar.h"

/* A cell's record in a vector: five numbers for the flow, and one or two for the turbulence. */
enum { FLOW_UNKNOWNS = 5, USUAL_UNKNOWNS, MOST_UNKNOWNS, MOST_TILE_UNKNOWNS = TILE_CELLS * MOST_UNKNOWNS };

EVERYWHERE int unknowns_of(Transport transport)
{
    return transport == TWO_EQUATIONS ? MOST_UNKNOWNS : USUAL_UNKNOWNS;
}

/* An increment is laid out as the state is. */
EVERYWHERE int increment_width(Transport transport)
{
    return transport == TWO_EQUATIONS ? PLANE_DISSIPATION + 1 : USUAL_UNKNOWNS;
}

/* The matrix does not couple the turbulence to the flow. */
typedef struct __attribute__((aligned(16))) {
    float flow[FLOW_UNKNOWNS][FLOW_UNKNOWNS]; /* by columns */
    float turbulence, dissipation;
} Block;

/* A tile's cells are eliminated in the order of their rows. Rows of one level have no link between them. */
typedef struct __attribute__((aligned(8))) {
    uint16_t first_link;         /* within the tile */
    uint8_t outer, lower, upper; /* links to other tiles, then to earlier rows, then to later ones */
    uint8_t cell;
    uint8_t others_in_level;
    uint8_t fill; /* the share of it that the factorisation keeps, in 255ths */
} MatrixRow;

/* The place of an off-diagonal block: an interior face, as one of its cells sees it. */
typedef struct __attribute__((aligned(8))) {
    int32_t slot;  /* of the other cell */
    uint16_t face; /* twice its number in the tile, plus 1 if its area vector points inwards */
    uint16_t twin; /* of a link to an earlier row: that row's link back */
} Link;

/* A halo cell takes at least one face's second link away. */
EVERYWHERE int64_t first_link_of(const TileHeader *header)
{
    return 2 * header->first_face - header->first_halo;
}

enum { KEPT_INCREMENTS = 2 };

typedef struct {
    int32_t unknowns;
    MatrixRow *rows;
    Link *links;
    uint8_t *row_of_cell;

    /* See relaxation.h. */
    Block *couplings;        /* by link */
    Block *inverse, *excess; /* by row */
    float *scaled, *carried; /* vectors, by row */
    float *solutions[2];     /* vectors, by slot; sweeps take them in turn */

    float *residuals, *moves; /* for each tile, MEMORY vectors by cell */
    double *tile_products;    /* PRODUCTS for each tile */
    Iteration *iteration;

    scalar *increments; /* planes: what the last steps added to the conserved variables, the latest first */
} System;

EVERYWHERE float *remembered(const System *s, float *vectors, int64_t tile, int iteration)
{
    return vectors + (tile * MEMORY + iteration % MEMORY) * TILE_CELLS * s->unknowns;
}
