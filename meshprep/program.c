#include "meshprep/program.h"

#include <signal.h>
#include <string.h>
#include <sys/prctl.h>

bool program_read_pairs(Pool *pool, int argc, char **argv, int first, MeshSettings *settings)
{
    if (argc < first || (argc - first) % 3 != 0)
        return FAIL(STATUS_INPUT, "this program is started by ponente. Use: ponente mesh CASE.ini");
    ALLOCATE(pool, settings->periodic, argc);
    ALLOCATE(pool, settings->parameters, argc);
    ALLOCATE(pool, settings->kept, argc);
    for (int i = first; i < argc; i += 3) {
        Pair pair = {argv[i + 1], argv[i + 2]};
        if (strcmp(argv[i], "periodic") == 0)
            settings->periodic[settings->periodic_count++] = pair;
        else if (strcmp(argv[i], "kept") == 0)
            settings->kept[settings->kept_count++] = pair;
        else if (strcmp(argv[i], "option") == 0)
            mesh_option_set(settings, pair);
        else
            settings->parameters[settings->parameter_count++] = pair;
    }
    return true;
}

int program_run(bool (*prepare)(Mesh *mesh, int argc, char **argv), int argc, char **argv)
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
