/* ponente-box: prepares the built-in box of `ponente bench` and `ponente selftest`. It needs neither Gmsh nor CGNS, so
 * it starts on any compute node.
 *
 *     ponente-box CELLS_A_SIDE OUTPUT SHAPE [periodic SIDE PARTNER]...
 */
#include "meshprep/program.h"

#include <stdlib.h>

static bool prepare(Mesh *mesh, int argc, char **argv)
{
    MeshSettings settings = {.scale = 1};
    return program_read_pairs(&mesh->pool, argc, argv, 4, &settings) &&
           make_box(mesh, strtoll(argv[1], NULL, 10), (Shape)strtol(argv[3], NULL, 10)) &&
           mesh_build(mesh, &settings) && tiling_cut(mesh, false) && mesh_write(mesh, argv[2]);
}

int main(int argc, char **argv)
{
    return program_run(prepare, argc, argv);
}
