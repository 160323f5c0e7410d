/* What the command line asks for. */
#pragma once

#include "host/base/pool.h"
#include "host/ranks/device.h"

typedef struct Options Options;
struct Options {
    bool (*command)(const Options *options);
    const char *path; /* of the case file, mesh or folder that the command works on */
    const char *output;
    const char **overrides;
    int override_count;
    BackendChoice backend;
    bool single_precision, restart, overwrite, no_graphs, no_overlap;
    double max_seconds; /* infinite if not given */
    int64_t ranks;      /* for `check` and `mesh`. This and the counts below are 0 if not given */

    int purpose; /* for `init` */
    int64_t zone;
    const char **references, *field; /* for `report` */
    int reference_count;

    int64_t cells, steps; /* for `bench` */
    int shape, strong_scaling;
    const char *modes;
    bool json;
};
