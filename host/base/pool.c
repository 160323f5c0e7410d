#include "host/base/pool.h"

#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static void *out_of_memory(int64_t count, size_t size)
{
    error_record(STATUS_SYSTEM, "out of memory: could not allocate %.1f MB. Ask for more memory, or use more ranks",
                 (double)count * (double)size / 1e6);
    return NULL;
}

static bool make_room(Pool *pool)
{
    if (pool->count < pool->capacity)
        return true;
    size_t capacity = 2 * pool->capacity + 16;
    void **blocks = realloc(pool->blocks, capacity * sizeof *blocks);
    if (!blocks)
        return false;
    pool->blocks = blocks;
    pool->capacity = capacity;
    return true;
}

static void **entry_of(Pool *pool, const void *block)
{
    for (size_t i = pool->count; i-- > 0;)
        if (pool->blocks[i] == block)
            return &pool->blocks[i];
    return NULL;
}

/* Filling a large array in small pages costs more than the work on it. The advice covers the block's whole mapping, or
 * realloc() could no longer move it without a copy. It is only advice, so a refusal is no error. */
static void prefer_huge_pages(void *block)
{
    enum { LEAST_BYTES = 32 << 20 }; /* from here on, glibc gives each block a mapping of its own */
    size_t bytes = malloc_usable_size(block);
    if (bytes < LEAST_BYTES)
        return;
    size_t before = (uintptr_t)block % (uintptr_t)sysconf(_SC_PAGESIZE);
    madvise((char *)block - before, before + bytes, MADV_HUGEPAGE);
}

void *pool_allocate(Pool *pool, int64_t count, size_t size)
{
    void *block = count >= 0 && make_room(pool) ? calloc((size_t)larger(count, 1), size) : NULL;
    if (!block)
        return out_of_memory(count, size);
    prefer_huge_pages(block);
    pool->blocks[pool->count++] = block;
    return block;
}

void *pool_resize(Pool *pool, void *block, int64_t count, size_t size)
{
    void **entry = entry_of(pool, block);
    if (!entry)
        return pool_allocate(pool, count, size);
    void *resized = count >= 0 ? reallocarray(block, (size_t)larger(count, 1), size) : NULL;
    if (!resized)
        return out_of_memory(count, size);
    prefer_huge_pages(resized);
    *entry = resized;
    return resized;
}

void pool_release(Pool *pool, void *block)
{
    void **entry = entry_of(pool, block);
    if (!entry)
        return;
    *entry = pool->blocks[--pool->count];
    free(block);
}

void pool_free(Pool *pool)
{
    for (size_t i = 0; i < pool->count; i++)
        free(pool->blocks[i]);
    free(pool->blocks);
    *pool = (Pool){0};
}

char *pool_print(Pool *pool, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    bool printed = make_room(pool) && vasprintf(&text, format, arguments) >= 0;
    va_end(arguments);
    if (!printed)
        return out_of_memory(1, 1);
    pool->blocks[pool->count++] = text;
    return text;
}

int compare_int64(const void *a, const void *b)
{
    int64_t first = *(const int64_t *)a, second = *(const int64_t *)b;
    return (first > second) - (first < second);
}

int64_t sort_distinct(int64_t *values, int64_t count)
{
    int64_t kept = 0;
    qsort(values, (size_t)count, sizeof *values, compare_int64);
    for (int64_t i = 0; i < count; i++)
        if (!kept || values[i] != values[kept - 1])
            values[kept++] = values[i];
    return kept;
}

int64_t sorted_index(const int64_t *sorted, int64_t count, int64_t value)
{
    const int64_t *found = count ? bsearch(&value, sorted, (size_t)count, sizeof value, compare_int64) : NULL;
    return found ? found - sorted : -1;
}

int compare_doubles(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}
