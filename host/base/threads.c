#include "host/base/threads.h"

#include <limits.h>
#include <omp.h>
#include <stdlib.h>
#include <unistd.h>

void threads_limit_spinning(char **argv)
{
    char program[PATH_MAX];
    if (omp_get_max_threads() > 1 && !getenv("GOMP_SPINCOUNT") && !getenv("OMP_WAIT_POLICY") &&
        !getenv("OMP_PROC_BIND") && !getenv("OMP_PLACES") && realpath("/proc/self/exe", program) &&
        setenv("GOMP_SPINCOUNT", "3000", 0) == 0)
        execv(program, argv);
}
