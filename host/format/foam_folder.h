/* Finds the files of an OpenFOAM mesh, for its reader and for the cache. */
#pragma once

#include "host/base/pool.h"

enum { FOAM_POINTS, FOAM_FACES, FOAM_OWNER, FOAM_NEIGHBOUR, FOAM_BOUNDARY, FOAM_FILES };

typedef struct {
    const char *paths[FOAM_FILES];
} FoamPart;

typedef struct {
    FoamPart *parts; /* one, or those of a decomposed case */
    int count;
    const char *choice; /* which of the case's meshes this is, if not simply constant/polyMesh; else NULL */
} FoamMesh;

bool is_foam_source(const char *source);

/* `source` is a case, a folder that holds polyMesh, that folder itself, or a .foam file in the case. */
bool foam_locate(Pool *pool, const char *source, FoamMesh *mesh);
