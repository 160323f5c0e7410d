#pragma once

#include "meshprep/mesh.h"

/* No line has more cells than a tile. */
typedef struct {
    Lists cells;
    int64_t *root;  /* of each line: its thinnest cell */
    float *stretch; /* of each cell: its coupling along its line over that across */
} Lines;

bool lines_find(Pool *pool, const Mesh *mesh, Lines *lines);
