/* The CSV files that grow during a run. After a restart they have no repeated or missing rows. */
#pragma once

#include "host/output/results.h"

/* A file with a row for each measured step. The root writes it; all ranks hold the latest values. */
typedef struct {
    const char *path, *header;
    FILE *stream;
    double *values; /* the columns after step and time */
    int count;
} Log;

typedef struct {
    Log *of;
    int count;
} Logs;

/* Keeps the rows up to `last_step`. */
bool logs_open(const Results *results, const Logs *logs, int64_t last_step);
bool logs_append(const Results *results, const Logs *logs);
bool logs_flush_to_disk(const Logs *logs); /* for the root alone */
void logs_close(const Logs *logs);
