/* A pool owns allocations and frees them together, so an early return cannot leak. */
#pragma once

#include "kernels/error.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    void **blocks;
    size_t count, capacity;
} Pool;

/* Zeroed memory, or NULL with the error recorded. */
void *pool_allocate(Pool *pool, int64_t count, size_t size);

/* Enlarges `block`, or allocates when it is NULL. The new part is not zeroed. */
void *pool_resize(Pool *pool, void *block, int64_t count, size_t size);

void pool_release(Pool *pool, void *block);
void pool_free(Pool *pool);
char *pool_print(Pool *pool, const char *format, ...) __attribute__((format(printf, 2, 3)));

#define SCOPED_POOL __attribute__((cleanup(pool_free))) Pool
#define ALLOCATE(pool, pointer, count) TRY((pointer) = pool_allocate(pool, count, sizeof *(pointer)))
#define RESIZE(pool, pointer, count) TRY((pointer) = pool_resize(pool, pointer, count, sizeof *(pointer)))

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))

static inline int64_t smaller(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t larger(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static inline int64_t round_up(int64_t value, int64_t multiple)
{
    return (value + multiple - 1) / multiple * multiple;
}

/* For qsort and bsearch, on int64_t or on a struct that starts with one. */
int compare_int64(const void *a, const void *b);

int compare_doubles(const void *a, const void *b);

/* Sorts, drops repeats, and returns how many are left. */
int64_t sort_distinct(int64_t *values, int64_t count);

/* Where `value` is in a sorted array, or -1. */
int64_t sorted_index(const int64_t *sorted, int64_t count, int64_t value);
