/* Checked HDF5 calls for what Ponente stores: attributes, and tables that are read and written by rows. */
#pragma once

#include "host/base/pool.h"

#include <hdf5.h>

void h5_start(void);

/* Records HDF5's account of the call that just failed on `object` (or a negative id), and returns false. */
bool h5_failed(hid_t object, const char *action, const char *name);
#define H5_TRY(call, object, action, name) TRY((call) >= 0 || h5_failed(object, action, name))

void h5_cleanup(hid_t *id);
#define SCOPED_ID __attribute__((cleanup(h5_cleanup))) hid_t

bool h5_create(const char *path, hid_t *file);
bool h5_open(const char *path, hid_t *file);

/* Closing flushes, so a file that was written must be closed through this, and not merely released. */
bool h5_close(hid_t *file, const char *path);

/* `object` is a path from `file`, such as "/" or "VTKHDF". One value is stored as a scalar. */
bool h5_put(hid_t file, const char *object, const char *name, hid_t type, int count, const void *values);
bool h5_get(hid_t file, const char *object, const char *name, hid_t type, int count, void *values);
bool h5_put_text(hid_t file, const char *object, const char *name, const char *text);
bool h5_get_text(Pool *pool, hid_t file, const char *object, const char *name, char **text);

typedef struct {
    const char *name;
    hid_t type;
    int count;
    void *values;
} Attribute;

/* Writes or reads a list, so that a format names its attributes once. */
bool h5_attributes(hid_t file, const char *object, const Attribute *attributes, int count, bool writing);

/* Marks a file as being of `format`, and checks that mark. Newer versions than `newest` are refused. */
bool h5_put_format(hid_t file, const char *format, int version);
bool h5_check_format(hid_t file, const char *format, int newest);

/* A table is a dataset of `width` columns. With one column it is one-dimensional. */
typedef struct {
    const char *name;
    hid_t type;
    int width;
} Table;

hid_t h5_table_space(Table table, int64_t rows);
bool h5_table_create_with(hid_t file, Table table, hid_t space, hid_t properties);

/* Contiguous and allocated at once, so that ranks can later write their rows independently. */
bool h5_table_create(hid_t file, Table table, int64_t rows);

/* With no rows yet, and checksummed by chunk. */
bool h5_table_create_growing(hid_t file, Table table, int64_t chunk_rows);

/* Where a contiguous table's rows begin in the file. It means nothing if there are none. */
bool h5_table_offset(hid_t file, Table table, int64_t *offset);
bool h5_table_rows(hid_t file, Table table, int64_t *rows);
bool h5_table_read(hid_t file, Table table, int64_t first, int64_t rows, void *values);
bool h5_table_write(hid_t file, Table table, int64_t first, int64_t rows, const void *values);

/* Creates and fills a table in one go. */
bool h5_table_put(hid_t file, Table table, int64_t rows, const void *values);
