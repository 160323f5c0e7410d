#include "host/base/h5.h"
#include "host/base/stop.h"
#include "host/base/threads.h"
#include "host/commands/commands.h"
#include "host/ranks/exchange.h"
#include "host/ranks/ranks.h"

int main(int argc, char **argv)
{
    SCOPED_POOL pool = {0};
    Options options;
    bool parsed = options_parse(&pool, argc, argv, &options);
    if (parsed && options.backend != BACKEND_CUDA &&
        (options.command == command_run || options.command == command_bench))
        threads_limit_spinning(argv);
    /* Before MPI starts, which can take long enough for a signal to arrive. */
    if (parsed && options.command == command_run)
        stop_watch(options.max_seconds);
    h5_start(); /* after MPI, HDF5 would hook its exit handler to MPI's */
    bool started = ranks_start();
    bool succeeded = started && ranks_agree(parsed) && options.command(&options);
    succeeded &= exchange_close_nccl(ranks_are_sound(succeeded));
    return ranks_finish(succeeded);
}
