/* ponente-meshprep: the only executable that links Gmsh and CGNS. `ponente` starts it when a mesh must be prepared.
 *
 *     ponente-meshprep SOURCE OUTPUT SCALE FINGERPRINT [KIND NAME VALUE]...
 *
 * KIND is periodic, parameter, kept or option: see MeshSettings.
 * With "survey" for the fingerprint, only the facts and the boundaries are written.
 */
#include "meshprep/program.h"

#include <stdlib.h>
#include <string.h>

static bool prepare(Mesh *mesh, int argc, char **argv)
{
    MeshSettings settings = {0};
    TRY(program_read_pairs(&mesh->pool, argc, argv, 5, &settings));
    settings.source = argv[1];
    settings.scale = strtod(argv[3], NULL);
    mesh->facts.fingerprint = strtoull(argv[4], NULL, 16);
    TRY((read_mesh(mesh, &settings) && mesh_build(mesh, &settings)) || FAIL_WITHIN("%s", settings.source));
    if (strcmp(argv[4], "survey") == 0)
        return mesh_write_survey(mesh, argv[2]);
    return tiling_cut(mesh, settings.along_lines) && mesh_write(mesh, argv[2]);
}

int main(int argc, char **argv)
{
    return program_run(prepare, argc, argv);
}
