/* Reads words and numbers from a file in memory, and says on which line it went wrong. */
#pragma once

#include "host/base/pool.h"

typedef struct {
    const char *start, *at, *end; /* there is a NUL at `end` */
} Scanner;

/* The file may be gzipped. */
bool scanner_load(Pool *pool, const char *path, Scanner *scanner);

/* Records an error at the present line. */
void scanner_error(const Scanner *scanner, const char *format, ...) __attribute__((format(printf, 2, 3)));
void scanner_unexpected(const Scanner *scanner, const char *expected);

#define SCAN_FAIL(scanner, ...) (scanner_error(scanner, __VA_ARGS__), false)
#define UNEXPECTED(scanner, expected) (scanner_unexpected(scanner, expected), false)

/* These start at the present place, and skip nothing. */
bool scan_integer(Scanner *scanner, int64_t *value);
bool scan_real(Scanner *scanner, double *value);

/* Refuses a count of things, of at least `bytes_each`, that the rest of the file could not hold. */
bool scanner_has_room(const Scanner *scanner, int64_t count, int64_t bytes_each, const char *things);

static inline bool is_blank(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}
