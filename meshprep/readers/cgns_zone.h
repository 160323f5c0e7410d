/* One unstructured CGNS zone, as its reader's parts share it. */
#pragma once

#include "meshprep/mesh.h"

#include <cgnslib.h>

enum { CGNS_NAME = 1024, CGNS_BASE = 1, CGNS_ZONE = 1 };

typedef struct {
    Mesh *mesh;
    Pool scratch;
    int file;
    int64_t most;           /* of anything that a file of this size could hold */
    Lists polyhedra;        /* signed element numbers of their faces */
    int64_t *marker_number; /* of each of mesh->marker_nodes; ascending */
    int *marker_section;
    char (*section_names)[CGNS_NAME];
} Zone;

#define CGNS(call)                                                                                            \
    TRY((call) == CG_OK ||                                                                                    \
        FAIL(STATUS_INPUT, "the CGNS library reports: %s. Check the file with cgnscheck, or export it again", \
             cg_get_error()))

bool zone_check_count(const Zone *zone, int64_t count, const char *things);

/* The index of the marker with this element number, or -1. */
int64_t zone_marker(const Zone *zone, int64_t number);

/* Sets marker_patch, where a boundary condition says what it is, and the node sets. */
bool cgns_read_conditions(Zone *zone);
