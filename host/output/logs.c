#include "host/output/logs.h"

#include "host/base/files.h"

#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* The length of the header and the whole rows up to `last_step`; 0 if the header is another. */
static int64_t length_to_keep(FILE *stream, const char *header, int64_t last_step)
{
    char *line = NULL;
    size_t room = 0;
    int64_t length = 0;
    if (getline(&line, &room, stream) > 0 && strcmp(line, header) == 0) {
        do
            length = ftello(stream);
        while (getline(&line, &room, stream) > 0 && strchr(line, '\n') && strtoll(line, NULL, 10) <= last_step);
    }
    free(line);
    return length;
}

static bool open_log(const Results *results, Log *log, int64_t last_step)
{
    SCOPED_POOL pool = {0};
    const char *aside = pool_print(&pool, "%.*s.until_%lld.csv", (int)(strlen(log->path) - strlen(".csv")), log->path,
                                   (long long)clock_of(results)->step);
    TRY(aside);
    SCOPED_FILE *old = fopen(log->path, "rbe");
    int64_t kept = old ? length_to_keep(old, log->header, last_step) : 0;
    if (old && !kept) {
        warn("%s has other columns than this run writes; it is kept as %s", log->path, aside);
        TRY(file_publish(log->path, aside));
    }
    log->stream = fopen(log->path, "ae");
    return (log->stream && ftruncate(fileno(log->stream), kept) == 0 &&
            (kept || fputs(log->header, log->stream) >= 0) && fflush(log->stream) == 0) ||
           file_failed("write", log->path);
}

static bool append_row(const Results *results, Log *log)
{
    fprintf(log->stream, "%lld,%.17g", (long long)clock_of(results)->step, clock_of(results)->time);
    for (int i = 0; i < log->count; i++)
        fprintf(log->stream, ",%.17g", log->values[i]);
    return (fputc('\n', log->stream) != EOF && fflush(log->stream) == 0) || file_failed("write", log->path);
}

bool logs_open(const Results *results, const Logs *logs, int64_t last_step)
{
    /* There may be a file for each of thousands of boundaries. If the limit stays, opening one says so. */
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0 && files.rlim_cur < files.rlim_max && logs->count > 500)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});
    bool succeeded = true;
    for (int i = 0; i < logs->count && succeeded && is_root(); i++)
        succeeded = open_log(results, &logs->of[i], last_step);
    return ranks_agree(succeeded);
}

bool logs_append(const Results *results, const Logs *logs)
{
    bool succeeded = true;
    for (int i = 0; i < logs->count && succeeded && is_root(); i++)
        succeeded = append_row(results, &logs->of[i]);
    return ranks_agree(succeeded);
}

bool logs_flush_to_disk(const Logs *logs)
{
    for (int i = 0; i < logs->count; i++)
        TRY(fsync(fileno(logs->of[i].stream)) == 0 || file_failed("write", logs->of[i].path));
    return true;
}

void logs_close(const Logs *logs)
{
    for (int i = 0; i < logs->count; i++)
        stream_cleanup(&logs->of[i].stream); /* every row has been flushed and checked */
}
