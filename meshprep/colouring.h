/* Colours one tile's faces so that no two of a colour share a cell, and puts them in the kernels' order. */
#pragma once

#include "meshprep/mesh.h"

typedef struct {
    int64_t face;
    int owner, neighbour; /* as in FaceCells; a boundary face has its cell on both sides */
    int colour;
    int rank;     /* the sort key */
    double along; /* the sort key among faces of one rank */
} ListedFace;

/* Takes faces in the file's order, all interior or all on the boundary, and leaves them sorted by patch, colour and
 * cell. `spare` has room for as many. */
void colour_and_sort(const Mesh *mesh, ListedFace *faces, ListedFace *spare, int count);
