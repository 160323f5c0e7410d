/* Writes tables whose lengths are not known beforehand, in chunks that HDF5 checks whenever it reads them. */
#pragma once

#include "host/base/h5.h"

enum { MOST_GROWING_TABLES = 32 };

typedef struct {
    Table table;
    hid_t dataset;
    int64_t row_bytes, chunk_rows, rows;
    char *chunk; /* the rows that are not yet written */
} GrowingTable;

typedef struct {
    hid_t file;
    Pool pool;
    GrowingTable tables[MOST_GROWING_TABLES];
    int count;
} Appender;

void appender_cleanup(Appender *appender);
#define SCOPED_APPENDER __attribute__((cleanup(appender_cleanup))) Appender

/* `expected_rows` only sizes the chunks. */
bool appender_begin(Appender *appender, Table table, int64_t expected_rows);
bool appender_add(Appender *appender, Table table, int64_t rows, const void *values);

/* Lets the disk start on what has been written, so that the final flush has little left to wait for. */
void appender_hasten(const Appender *appender);

/* Writes each table's last rows, and closes it. */
bool appender_finish(Appender *appender);
