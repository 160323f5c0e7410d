/* ponente-meshprep: the only executable that links Gmsh and CGNS. `ponente` starts it when a mesh must be prepared.
 *
 *     ponente-meshprep SOURCE OUTPUT SCALE FINGERPRINT [periodic SIDE PARTNER | parameter NAME VALUE]...
 *
 * With "survey" for the fingerprint, only the facts and the boundaries are written.
 * Notes go to standard output. A failure is one line on standard error, and the exit status.
 */
#include "meshprep/mesh.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>

enum { FIRST_OPTION = 5 };

static bool parse_settings(Pool *pool, int argc, char **argv, MeshSettings *settings)
{
    if (argc < FIRST_OPTION || (argc - FIRST_OPTION) % 3 != 0)
        return FAIL(STATUS_INPUT, "this program is started by ponente. Use: ponente mesh CASE.ini");
    *settings = (MeshSettings){.source = argv[1], .scale = strtod(argv[3], NULL)};
    ALLOCATE(pool, settings->periodic, argc);
    ALLOCATE(pool, settings->parameters, argc);
    for (int i = FIRST_OPTION; i < argc; i += 3) {
        Pair pair = {argv[i + 1], argv[i + 2]};
        if (strcmp(argv[i], "periodic") == 0)
            settings->periodic[settings->periodic_count++] = pair;
        else
            settings->parameters[settings->parameter_count++] = pair;
    }
    return true;
}

static bool prepare(Mesh *mesh, int argc, char **argv)
{
    MeshSettings settings;
    TRY(parse_settings(&mesh->pool, argc, argv, &settings));
    mesh->facts.fingerprint = strtoull(argv[4], NULL, 16);
    TRY((read_mesh(mesh, &settings) && mesh_build(mesh, &settings)) || FAIL_WITHIN("%s", settings.source));
    if (strcmp(argv[4], "survey") == 0)
        return mesh_write_survey(mesh, argv[2]);
    return tiling_cut(mesh) && mesh_write(mesh, argv[2]);
}

int main(int argc, char **argv)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL); /* a killed run must not leave this behind */
    h5_start();
    Mesh mesh = {0};
    bool prepared = prepare(&mesh, argc, argv);
    pool_free(&mesh.pool);
    if (!prepared)
        fprintf(stderr, "%s\n", last_error()->message);
    return prepared ? STATUS_FINISHED : (int)last_error()->status;
}
