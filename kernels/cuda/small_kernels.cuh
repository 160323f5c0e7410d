/* The kernels that are not over tiles, and serve both precisions. */
#pragma once

#include "kernels/cuda/gpu.cuh"

/* A thread writes one 32-bit word. */
static __global__ void pack_kernel(void *to, Halo from, const int32_t *slots, int record_words, int64_t words)
{
    int64_t word = (int64_t)blockIdx.x * blockDim.x + threadIdx.x;
    if (word >= words)
        return;
    int64_t at = (int64_t)slots[word / record_words] * record_words + word % record_words;
    if (from.narrowed)
        ((float *)to)[word] = (float)((const double *)from.records)[at];
    else
        ((uint32_t *)to)[word] = ((const uint32_t *)from.records)[at];
}

static __global__ void widen_kernel(double *to, const float *from, int64_t count)
{
    int64_t i = (int64_t)blockIdx.x * blockDim.x + threadIdx.x;
    if (i < count)
        to[i] = from[i];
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

/* A block for each product. Its threads take a digit and a share of the tiles each. */
enum { DIGIT_SHARES = 20, DIGIT_THREADS = DIGIT_SHARES * DIGITS };

static __global__ void digits_kernel(Iteration *iteration, const double *tile_products, int32_t tiles)
{
    const int thread = (int)threadIdx.x;
    shared_memory[thread] =
        digit_total(tile_products + blockIdx.x, thread % DIGITS, thread / DIGITS, DIGIT_SHARES, tiles);
    __syncthreads();
    if (thread >= DIGITS)
        return;
    double total = 0;
    for (int share = 0; share < DIGIT_SHARES; share++)
        total += shared_memory[share * DIGITS + thread];
    iteration->digits[blockIdx.x][thread] = total;
}

static __global__ void iteration_kernel(Iteration *iteration, Clock *clock)
{
    close_iteration(iteration, clock);
}
