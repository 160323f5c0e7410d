/* The command line. */
#pragma once

#include "host/base/pool.h"
#include "host/ranks/device.h"

typedef struct Options Options;
struct Options {
    bool (*command)(const Options *options);
    const char *case_path, *output;
    const char **overrides;
    int override_count;
    BackendChoice backend;
    bool single_precision, restart, overwrite, no_graphs, no_overlap;
    double max_seconds; /* infinite if not given */
    int ranks;          /* for `check`; 0 if not given */
};

bool options_parse(Pool *pool, int argc, char **argv, Options *options);

/* In host/commands. All are collective. */
bool command_run(const Options *options);
bool command_check(const Options *options);
bool command_mesh(const Options *options);
bool command_selftest(const Options *options);
