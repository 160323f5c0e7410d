/* The CSV files that grow during a run. After a restart they have no repeated or missing rows. */
#include "host/base/files.h"
#include "host/output/output.h"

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

static bool open_log(const Run *run, Log *log)
{
    SCOPED_POOL pool = {0};
    const char *aside = pool_print(&pool, "%.*s.until_%lld.csv", (int)(strlen(log->path) - strlen(".csv")), log->path,
                                   (long long)clock_of(run)->step);
    TRY(aside);
    SCOPED_FILE *old = fopen(log->path, "rbe");
    int64_t kept = old ? length_to_keep(old, log->header, run->record.history_step) : 0;
    if (old && !kept) {
        warn("%s has other columns than this run writes; it is kept as %s", log->path, aside);
        TRY(file_publish(log->path, aside));
    }
    log->stream = fopen(log->path, "ae");
    return (log->stream && ftruncate(fileno(log->stream), kept) == 0 &&
            (kept || fputs(log->header, log->stream) >= 0) && fflush(log->stream) == 0) ||
           file_failed("write", log->path);
}

static bool append_row(const Run *run, Log *log)
{
    fprintf(log->stream, "%lld,%.17g", (long long)clock_of(run)->step, clock_of(run)->time);
    for (int i = 0; i < log->count; i++)
        fprintf(log->stream, ",%.17g", log->values[i]);
    return (fputc('\n', log->stream) != EOF && fflush(log->stream) == 0) || file_failed("write", log->path);
}

static bool flush_to_disk(const Run *run, Log *log)
{
    (void)run;
    return fsync(fileno(log->stream)) == 0 || file_failed("write", log->path);
}

static bool for_each_log(Run *run, bool (*action)(const Run *run, Log *log))
{
    bool succeeded = true;
    for (int i = 0; i < run->log_count && succeeded && is_root(); i++)
        succeeded = action(run, &run->logs[i]);
    return ranks_agree(succeeded);
}

bool logs_open(Run *run)
{
    /* There may be a file for each of thousands of boundaries. If the limit stays, opening one says so. */
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0 && files.rlim_cur < files.rlim_max && run->sim.mesh.patch_count > 500)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});
    return monitors_plan(run) && for_each_log(run, open_log);
}

bool logs_append(Run *run)
{
    return for_each_log(run, append_row);
}

bool logs_flush_to_disk(Run *run)
{
    return for_each_log(run, flush_to_disk);
}

void logs_close(Run *run)
{
    for (int i = 0; i < run->log_count; i++)
        stream_cleanup(&run->logs[i].stream); /* every row has been flushed and checked */
}
