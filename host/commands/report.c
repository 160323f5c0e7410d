/* `ponente report` hands over to the Python package in host/report. */
#include "host/base/files.h"
#include "host/commands/commands.h"
#include "host/ranks/ranks.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *find_python(Pool *pool)
{
    static const char *const own[] = {"libexec/ponente-python/bin/python", "venv/bin/python"};
    const char *chosen = getenv("PONENTE_PYTHON");
    for (int i = 0; i < COUNT_OF(own) && !chosen; i++) {
        const char *path = path_in_installation(pool, own[i]);
        chosen = path && access(path, X_OK) == 0 ? path : NULL;
    }
    return chosen ? chosen : "python3";
}

bool command_report(const Options *options)
{
    SCOPED_POOL pool = {0};
    const char **words = NULL;
    int count = 0;
    TRY(ranks_agree(world.size == 1 || FAIL(STATUS_INPUT, "`report` runs alone. Start it without mpirun or srun")));
    ALLOCATE(&pool, words, options->reference_count + 8);
    words[count++] = find_python(&pool);
    words[count++] = "-B"; /* an installation may not be writable */
    TRY(words[count++] = path_in_installation(&pool, "libexec/ponente-report"));
    for (int i = 0; i < options->reference_count; i++)
        TRY(words[count++] = pool_print(&pool, "--reference=%s", options->references[i]));
    if (options->output)
        TRY(words[count++] = pool_print(&pool, "--output=%s", options->output));
    if (options->field)
        TRY(words[count++] = pool_print(&pool, "--field=%s", options->field));
    words[count] = options->path;
    execvp(words[0], (char **)words);
    return FAIL(STATUS_SYSTEM,
                "cannot start %s: %s. Reports need Python 3.10 or later: load it, or name it in PONENTE_PYTHON",
                words[0], strerror(errno));
}
