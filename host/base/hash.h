/* Hashes for checksums and seeded fields. Files store their values, so they must never change. */
#pragma once

#include <stdint.h>
#include <string.h>

#define HASH_SEED UINT64_C(0x706f6e656e7465)

/* One round of SplitMix64 (Steele, Lea and Flood 2014). It is a bijection in each argument: no flipped bit is lost. */
static inline uint64_t hash_word(uint64_t hash, uint64_t word)
{
    uint64_t z = (hash ^ word) + UINT64_C(0x9e3779b97f4a7c15);
    z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
    return z ^ (z >> 31);
}

static inline uint64_t hash_bytes(uint64_t hash, const void *data, size_t size)
{
    const char *bytes = data;
    uint64_t word = 0;
    size_t done = 0;
    for (; done + sizeof word <= size; done += sizeof word) {
        memcpy(&word, bytes + done, sizeof word);
        hash = hash_word(hash, word);
    }
    word = 0;
    memcpy(&word, bytes + done, size - done);
    return hash_word(hash_word(hash, word), size);
}

static inline uint64_t hash_text(uint64_t hash, const char *text)
{
    return hash_bytes(hash, text, strlen(text));
}
