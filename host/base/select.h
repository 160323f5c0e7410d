/* Hoare's selection, for arrays of any struct with a `key`. It takes linear time, where qsort() would take n log n. */
#pragma once

#include <stdint.h>

/* Defines name(items, count, split). Afterwards no key before `split` is above any from `split` on. */
/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define DEFINE_SELECT(name, Item)                                                                   \
    static void name(Item *items, int64_t count, int64_t split)                                     \
    {                                                                                               \
        uint64_t random = 1;                                                                        \
        for (int64_t low = 0, high = count - 1; low < high;) {                                      \
            random = random * UINT64_C(6364136223846793005) + 1;                                    \
            double pivot = items[low + (int64_t)((random >> 16) % (uint64_t)(high - low + 1))].key; \
            int64_t i = low, j = high;                                                              \
            while (i <= j) {                                                                        \
                while (items[i].key < pivot)                                                        \
                    i++;                                                                            \
                while (items[j].key > pivot)                                                        \
                    j--;                                                                            \
                if (i <= j) {                                                                       \
                    Item swapped = items[i];                                                        \
                    items[i++] = items[j];                                                          \
                    items[j--] = swapped;                                                           \
                }                                                                                   \
            }                                                                                       \
            if (split > j && split < i)                                                             \
                return;                                                                             \
            *(split <= j ? &high : &low) = split <= j ? j : i;                                      \
        }                                                                                           \
    }
/* NOLINTEND(bugprone-macro-parentheses) */
