/* Paths and plain files. Returned strings belong to the pool; NULL means that the error is recorded. */
#pragma once

#include "host/base/pool.h"

#include <stdio.h>

const char *path_name(const char *path);
bool path_has_extension(const char *path, const char *extension);
bool path_exists(const char *path);
bool path_is_folder(const char *path);
char *path_folder(Pool *pool, const char *path);
char *path_stem(Pool *pool, const char *path);

/* `relative` as seen from the folder that holds `file`. */
char *path_beside(Pool *pool, const char *file, const char *relative);

/* `relative` as seen from the prefix, or the build folder, whose bin/ holds this program. */
char *path_in_installation(Pool *pool, const char *relative);

/* For mkstemp() and mkdtemp(), in TMPDIR. */
char *path_temporary_pattern(Pool *pool);

/* Reads a whole input file of at most `limit` bytes, and appends a NUL. */
bool file_read(Pool *pool, const char *path, int64_t limit, char **content, size_t *size);

/* The same for text, which comes back as UTF-8 with no byte-order mark. */
bool file_read_text(Pool *pool, const char *path, int64_t limit, char **text, size_t *size);

/* Records the failure that errno describes, with its usual remedy, and returns false. */
bool file_failed(const char *action, const char *path);

bool folder_create(const char *path);
bool file_create_temporary(Pool *pool, const char **path);
bool file_remove(const char *path);

/* A file is written under this name first, so that its real name never holds half of it. */
char *path_aside(Pool *pool, const char *path);

/* Flushes `aside` to the disk, renames it to `path`, and makes the rename durable. */
bool file_publish(const char *aside, const char *path);

/* Closes a stream, and fails if anything written to it was lost. */
bool file_close(FILE *stream, const char *path);

void stream_cleanup(FILE **stream);
#define SCOPED_FILE __attribute__((cleanup(stream_cleanup))) FILE
