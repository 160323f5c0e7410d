#include "host/base/stop.h"

#include "host/base/pool.h"
#include "host/base/text.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>

enum { NO_REASON, MAX_TIME, SLURM_END, FIRST_SIGNAL };

static const struct {
    int signal;
    const char *name;
} REASONS[] = {
    {0, NULL},          {0, "--max-time"}, {0, "the end of the Slurm job"}, {SIGUSR1, "SIGUSR1"}, {SIGTERM, "SIGTERM"},
    {SIGINT, "SIGINT"}, {SIGHUP, "SIGHUP"}};

static volatile sig_atomic_t received;
static double own_deadline = INFINITY, slurm_deadline = INFINITY;

static void on_signal(int signal)
{
    for (int reason = FIRST_SIGNAL; reason < COUNT_OF(REASONS); reason++)
        if (REASONS[reason].signal == signal)
            received = reason;
}

void stop_watch(double max_seconds)
{
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART}, before;
    for (int reason = FIRST_SIGNAL; reason < COUNT_OF(REASONS); reason++) {
        sigaction(REASONS[reason].signal, &action, &before);
        if (REASONS[reason].signal == SIGHUP && before.sa_handler == SIG_IGN) /* nohup */
            sigaction(SIGHUP, &before, NULL);
    }
    /* A closed log must not end the run, and a file size limit should be an error with a message. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    own_deadline = wall_seconds() + max_seconds;
    const char *slurm_end = getenv("SLURM_JOB_END_TIME");
    double remaining = slurm_end ? strtod(slurm_end, NULL) - (double)time(NULL) : 0;
    /* The job script needs time too, to requeue. An end in the past means that the limit has since been raised. */
    if (remaining > 0)
        slurm_deadline = wall_seconds() + remaining - fmin(30, 0.2 * remaining);
}

const char *stop_signal(void)
{
    return REASONS[received].name;
}

int stop_reason(double seconds_needed)
{
    double done_by = wall_seconds() + seconds_needed;
    return received ? received : done_by >= slurm_deadline ? SLURM_END : done_by >= own_deadline ? MAX_TIME : NO_REASON;
}

const char *stop_reason_name(int reason)
{
    return REASONS[reason].name;
}
