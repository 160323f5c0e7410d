/* What the programs that `ponente` starts have in common. A failure is one line on
 * standard error, and the exit status. */
#pragma once

#include "meshprep/mesh.h"

/* Reads the triples KIND NAME VALUE from argv[first] on. */
bool program_read_pairs(Pool *pool, int argc, char **argv, int first, MeshSettings *settings);

int program_run(bool (*prepare)(Mesh *mesh, int argc, char **argv), int argc, char **argv);
