/* Ponente's own parsers, on files that are already in memory. */
#pragma once

#include "host/format/foam_folder.h"
#include "meshprep/mesh.h"
#include "meshprep/readers/scanner.h"

/* `zone` counts from 1, and is 0 if none was chosen. */
bool parse_su2(Mesh *mesh, Scanner in, int64_t zone);
bool parse_fluent(Mesh *mesh, Scanner in);

/* The files of a polyMesh folder, which must be parsed in the order of FOAM_FILES. */
bool parse_openfoam(Mesh *mesh, int file, Scanner in);

/* What can be checked of a .msh file before Gmsh is trusted with it. `skipped` is the length of what
 * precedes its header, which Gmsh must not see. */
bool screen_msh(Scanner in, size_t *skipped);
