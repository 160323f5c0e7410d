/* The kernels that are not over tiles, and serve both precisions. */
#pragma once

#include "kernels/clock.h"

/* Moves 32-bit words. */
static __global__ void pack_kernel(uint32_t *outgoing, const uint32_t *records, const int32_t *slots, int record_words,
                                   int64_t words)
{
    int64_t word = (int64_t)blockIdx.x * blockDim.x + threadIdx.x;
    if (word < words)
        outgoing[word] = records[(int64_t)slots[word / record_words] * record_words + word % record_words];
}

static __global__ void triad_kernel(double *arrays, int64_t length)
{
    int64_t i = (int64_t)blockIdx.x * blockDim.x + threadIdx.x;
    if (i < length)
        arrays[i] = arrays[length + i] + 3 * arrays[2 * length + i];
}

static __global__ void clock_kernel(Clock *clock, bool advance)
{
    clock_close_step(clock, advance);
}
