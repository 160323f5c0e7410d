/* Lists of different lengths in two arrays: list i is items[start[i]] up to items[start[i + 1]]. */
#pragma once

#include "host/base/pool.h"

#include <string.h>

typedef struct {
    int64_t count;
    int64_t *start, *items;
} Lists;

static inline int list_length(const Lists *lists, int64_t i)
{
    return (int)(lists->start[i + 1] - lists->start[i]);
}

static inline int64_t *list_items(const Lists *lists, int64_t i)
{
    return lists->items + lists->start[i];
}

/* Makes room for more lists and items at the end. */
static inline bool lists_extend(Pool *pool, Lists *lists, int64_t more_lists, int64_t more_items)
{
    int64_t used = lists->count ? lists->start[lists->count] : 0;
    RESIZE(pool, lists->start, lists->count + more_lists + 1);
    RESIZE(pool, lists->items, used + more_items);
    lists->start[lists->count] = used;
    return true;
}

/* The same for one list at a time. The room doubles, so lists that grow only so are seldom moved. */
static inline bool lists_make_room(Pool *pool, Lists *lists, int64_t length)
{
    const int64_t used = lists->count ? lists->start[lists->count] : 0;
    if ((lists->count & (lists->count - 1)) == 0)
        RESIZE(pool, lists->start, 2 * lists->count + 2);
    if (!lists->count || (used ^ (used + length)) > used)
        RESIZE(pool, lists->items, 2 * (used + length) + 1);
    lists->start[lists->count] = used;
    return true;
}

/* Adds a list of this length where there is room, and returns its items. */
static inline int64_t *lists_push(Lists *lists, int64_t length)
{
    lists->start[lists->count + 1] = lists->start[lists->count] + length;
    return list_items(lists, lists->count++);
}

/* Removes the marked lists, and their entries in an array beside them. */
static inline void lists_drop(Lists *lists, const bool *dropped, void *beside, size_t size)
{
    const int64_t count = lists->count;
    lists->count = 0;
    for (int64_t i = 0, first = 0, end = 0; i < count; i++, first = end) {
        end = lists->start[i + 1];
        if (dropped[i])
            continue;
        memmove((char *)beside + (size_t)lists->count * size, (char *)beside + (size_t)i * size, size);
        memmove(lists_push(lists, end - first), lists->items + first, (size_t)(end - first) * sizeof *lists->items);
    }
}

static inline void lists_release(Pool *pool, Lists *lists)
{
    pool_release(pool, lists->start);
    pool_release(pool, lists->items);
    *lists = (Lists){0};
}

/* Lists are built in two passes over the same items: count, then fill. Meanwhile `start` is shifted, as a cursor. */
static inline bool lists_begin_count(Pool *pool, Lists *lists, int64_t count)
{
    lists->count = count;
    ALLOCATE(pool, lists->start, count + 2);
    return true;
}

static inline void lists_count(Lists *lists, int64_t i)
{
    lists->start[i + 2]++;
}

static inline bool lists_begin_fill(Pool *pool, Lists *lists)
{
    for (int64_t i = 0; i < lists->count; i++)
        lists->start[i + 2] += lists->start[i + 1];
    ALLOCATE(pool, lists->items, lists->start[lists->count + 1]);
    return true;
}

static inline void lists_fill(Lists *lists, int64_t i, int64_t item)
{
    lists->items[lists->start[i + 1]++] = item;
}
