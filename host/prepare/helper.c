/* Runs the programs that prepare meshes. As other processes they keep Gmsh out of `ponente`, and turn its crashes into
 * messages. */
#include "host/base/files.h"
#include "host/base/stop.h"
#include "host/base/text.h"
#include "host/prepare/prepare.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static bool find_helper(Pool *pool, const char *name, const char **helper)
{
    TRY(*helper = path_in_installation(pool, name));
    return access(*helper, X_OK) == 0 ||
           FAIL(
               STATUS_SYSTEM,
               "the mesh must be prepared, but %s is missing. Install Ponente whole, or run `ponente mesh` where it is",
               *helper);
}

static int add_pairs(const char **words, int count, const char *kind, const Pair *pairs, int pair_count)
{
    for (int i = 0; i < pair_count; i++) {
        words[count++] = kind;
        words[count++] = pairs[i].name;
        words[count++] = pairs[i].value;
    }
    return count;
}

/* An MPI-enabled Gmsh would take the launcher's variables as an invitation to join the job. */
static bool environment_without_mpi(Pool *pool, char ***environment)
{
    int count = 0, kept = 0;
    while (environ[count])
        count++;
    ALLOCATE(pool, *environment, count + 1);
    for (int i = 0; i < count; i++)
        if (strncmp(environ[i], "OMPI_", 5) != 0 && strncmp(environ[i], "PMI", 3) != 0)
            (*environment)[kept++] = environ[i];
    return true;
}

static bool spawn(Pool *pool, const char **words, int error_pipe, pid_t *child)
{
    char **environment = NULL;
    TRY(environment_without_mpi(pool, &environment));
    posix_spawn_file_actions_t actions;
    int code = posix_spawn_file_actions_init(&actions);
    if (!code) {
        code = posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO); /* ours may be a case file */
        code = code ? code : posix_spawn_file_actions_adddup2(&actions, error_pipe, STDERR_FILENO);
        code = code ? code : posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
        code = code ? code : posix_spawn(child, words[0], &actions, NULL, (char **)words, environment);
        posix_spawn_file_actions_destroy(&actions);
    }
    errno = code;
    return !code || file_failed("start", words[0]);
}

/* Keeps the end of what the child writes, and ends the child if this run is told to stop. */
static void read_errors(int error_pipe, pid_t child, char *text, size_t room)
{
    size_t used = 0;
    for (ssize_t got = 1; got != 0;) {
        if (stop_signal())
            kill(child, SIGKILL);
        if (poll(&(struct pollfd){.fd = error_pipe, .events = POLLIN}, 1, 200) <= 0)
            continue;
        if (used > room / 2) {
            memmove(text, text + used - room / 2, room / 2);
            used = room / 2;
        }
        got = read(error_pipe, text + used, room - 1 - used);
        used += got > 0 ? (size_t)got : 0;
    }
    text[used] = '\0';
}

static bool judge(const char *source, int status, char *errors)
{
    const char *message = text_trim(errors);
    if (WIFEXITED(status) && WEXITSTATUS(status) == 0)
        return true;
    if (stop_signal())
        return FAIL(STATUS_STOPPED, "stopped by %s while preparing the mesh; nothing has been computed yet",
                    stop_signal());
    if (WIFEXITED(status))
        return FAIL(WEXITSTATUS(status) == STATUS_INPUT ? STATUS_INPUT : STATUS_SYSTEM, "%s",
                    message[0] ? message : "mesh preparation failed");
    if (WTERMSIG(status) == SIGKILL)
        return FAIL(STATUS_SYSTEM,
                    "preparing %s was killed, probably for lack of memory. Run `ponente mesh` on a larger node",
                    source);
    return FAIL(STATUS_INPUT, "%s: reading it crashed (%s), so it is probably damaged. Export it again", source,
                strsignal(WTERMSIG(status)));
}

/* `leading` is the program and its first arguments, and ends with NULL. The settings' pairs follow them. */
static bool run_helper(const char *const *leading, const MeshSettings *settings)
{
    enum { MOST_LEADING = 8 };
    SCOPED_POOL pool = {0};
    const char **words = NULL;
    int count = 1;
    ALLOCATE(&pool, words,
             MOST_LEADING +
                 3 * (settings->periodic_count + settings->parameter_count + settings->kept_count + MOST_MESH_OPTIONS));
    TRY(find_helper(&pool, leading[0], &words[0]));
    for (; leading[count]; count++)
        words[count] = leading[count];
    MeshOptions options;
    mesh_options(settings, &options);
    count = add_pairs(words, add_pairs(words, count, "option", options.of, options.count), "kept", settings->kept,
                      settings->kept_count);
    add_pairs(words, add_pairs(words, count, "periodic", settings->periodic, settings->periodic_count), "parameter",
              settings->parameters, settings->parameter_count);

    int ends[2], status = 0;
    if (pipe2(ends, O_CLOEXEC) != 0)
        return file_failed("create", "a pipe");
    pid_t child = 0;
    char errors[4096] = "";
    bool started = spawn(&pool, words, ends[1], &child);
    close(ends[1]);
    if (started)
        read_errors(ends[0], child, errors, sizeof errors);
    close(ends[0]);
    TRY(started);
    while (waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            return file_failed("wait for", words[0]);
    return judge(settings->source, status, errors);
}

bool helper_prepare(const MeshSettings *settings, const char *output, const char *task)
{
    SCOPED_POOL pool = {0};
    const char *scale = pool_print(&pool, "%.17g", settings->scale);
    return scale &&
           run_helper((const char *[]){"libexec/ponente-meshprep", settings->source, output, scale, task, NULL},
                      settings);
}

bool box_prepare(Pool *pool, int64_t n, Shape shape, Pair *periodic, int periodic_count, const char **path)
{
    MeshSettings settings = {.source = "the built-in box", .periodic = periodic, .periodic_count = periodic_count};
    const char *side = pool_print(pool, "%lld", (long long)n), *kind = pool_print(pool, "%d", shape);
    return side && kind && file_create_temporary(pool, path) &&
           run_helper((const char *[]){"libexec/ponente-box", side, *path, kind, NULL}, &settings);
}
