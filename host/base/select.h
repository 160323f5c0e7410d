/* Selection in arrays of any struct with a `key`. It takes linear time, where qsort() would take n log n. */
#pragma once

#include <stdint.h>

/* Moves the items from `first` up to `end` that pass `test`, in which `item` is the item, to the front; and leaves
 * `first` behind the last of them. It has no branch, since one that depended on the test could not be predicted. */
/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define MOVE_TO_FRONT(Item, first, end, test)          \
    for (Item *next = (first); next < (end); next++) { \
        const Item item = *next;                       \
        *next = *(first);                              \
        *(first) = item;                               \
        (first) += (test);                             \
    }

/* Defines name(items, count, split). Afterwards items[split] is where sorting would put it: no key before it is
 * greater, and none after it is less. */
#define DEFINE_SELECT(name, Item)                                                 \
    static void name(Item *items, int64_t count, int64_t split)                   \
    {                                                                             \
        uint64_t random = 1;                                                      \
        for (Item *low = items, *end = items + count; end - low > 1;) {           \
            random = random * UINT64_C(6364136223846793005) + 1;                  \
            const double pivot = low[(random >> 16) % (uint64_t)(end - low)].key; \
            Item *middle = low;                                                   \
            MOVE_TO_FRONT(Item, middle, end, item.key < pivot)                    \
            if (middle == low) { /* or equal keys would never be parted */        \
                MOVE_TO_FRONT(Item, middle, end, !(item.key > pivot))             \
                if (items + split < middle)                                       \
                    return;                                                       \
            }                                                                     \
            *(items + split < middle ? &end : &low) = middle;                     \
        }                                                                         \
    }
/* NOLINTEND(bugprone-macro-parentheses) */
