/* The command line, and its commands. */
#pragma once

#include "host/simulation/options.h"

bool options_parse(Pool *pool, int argc, char **argv, Options *options);

/* All are collective. */
bool command_run(const Options *options);
bool command_check(const Options *options);
bool command_mesh(const Options *options);
bool command_init(const Options *options);
bool command_report(const Options *options);
bool command_bench(const Options *options);
bool command_selftest(const Options *options);
