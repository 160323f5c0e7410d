/* Finds the files of an OpenFOAM mesh, for its reader and for the cache. */
#pragma once

#include "host/base/pool.h"

enum { FOAM_POINTS, FOAM_FACES, FOAM_OWNER, FOAM_NEIGHBOUR, FOAM_BOUNDARY, FOAM_FILES };

bool is_foam_source(const char *source);

/* `source` is a case, its constant or polyMesh folder, or a .foam file in the case. */
bool foam_locate(Pool *pool, const char *source, const char *paths[FOAM_FILES]);
