/* The faces of the simple shapes, whose nodes are in VTK's order. */
#pragma once

#include "host/format/format.h"

enum { MAX_SIDES = 6, MAX_SIDE_NODES = 4, MAX_CORNERS = 8 };

typedef struct {
    int side_count;
    int sides[MAX_SIDES][MAX_SIDE_NODES + 1]; /* the count, then the corners, wound outwards */
    int mirrored[MAX_CORNERS];                /* the order that turns the element inside out */
} ShapeTable;

extern const ShapeTable SHAPES[SHAPE_PYRAMID + 1];
