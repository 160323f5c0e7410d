/* `real` on the GPU: one number, since each thread has one face or cell. */
#pragma once

#define POINTWISE static __device__ __forceinline__
/* For rare work that would take registers from the common path. Kernels mark what it reads as __grid_constant__. */
#define OUT_OF_LINE static __device__ __attribute__((noinline))

typedef scalar real;
typedef bool mask;
typedef const scalar *Rows; /* in shared or global memory */

typedef struct {
    real a, b, c, d;
} Quad;

POINTWISE real splat(scalar value)
{
    return value;
}

POINTWISE mask less(real a, real b)
{
    return a < b;
}

POINTWISE mask both(mask a, mask b)
{
    return a && b;
}

POINTWISE bool any_lane(mask m)
{
    return m;
}

POINTWISE real choose(mask m, real a, real b)
{
    return m ? a : b;
}

/* In double precision, fmin() and fmax() spend as much again on NaNs. */
POINTWISE real least(real a, real b)
{
    return SCALAR_BITS == 32 ? fmin(a, b) : a < b ? a : b;
}

POINTWISE real greatest(real a, real b)
{
    return SCALAR_BITS == 32 ? fmax(a, b) : a > b ? a : b;
}

POINTWISE real magnitude(real a)
{
    return fabs(a);
}

POINTWISE real root(real a)
{
    return sqrt(a);
}

/* For normal numbers only. A division branches for the others, and nothing is scheduled across that. */
POINTWISE real reciprocal(real a)
{
#if defined(__CUDA_ARCH__) && SCALAR_BITS == 64
    real guess;
    asm("rcp.approx.ftz.f64 %0, %1;" : "=d"(guess) : "d"(a));
    real miss = fma(-a, guess, 1.0);
    return fma(guess, fma(miss, miss, miss), guess);
#else
    return 1 / a;
#endif
}

/* The same for the root of a number above zero. */
POINTWISE real positive_root(real a)
{
#if defined(__CUDA_ARCH__) && SCALAR_BITS == 64
    real guess;
    asm("rsqrt.approx.ftz.f64 %0, %1;" : "=d"(guess) : "d"(a));
    real result = a * guess, miss = fma(-result, guess, 1.0);
    return fma(result * miss, fma(miss, 0.375, 0.5), result);
#else
    return sqrt(a);
#endif
}

POINTWISE real exponential(real a)
{
    return exp(a);
}

POINTWISE real logarithm(real a)
{
    return log(a);
}

POINTWISE real fused(real a, real b, real c)
{
    return fma(a, b, c);
}

POINTWISE real as_single(real a)
{
    return (float)a;
}

POINTWISE real load_lanes(const scalar *first)
{
    return *first;
}

POINTWISE void store_lanes(scalar *first, real value)
{
    *first = value;
}

/* Records begin on 16-byte boundaries, and move in chunks of that size. */
enum { CHUNK_WIDTH = 16 / sizeof(scalar) };

typedef struct __align__(16) {
    scalar of[CHUNK_WIDTH];
} Chunk;

POINTWISE Quad load_quad(Rows record, int at)
{
    const Chunk *chunks = (const Chunk *)(record + at);
    Chunk low = chunks[0], high = chunks[3 / CHUNK_WIDTH];
    Quad quad = {low.of[0], low.of[1], high.of[CHUNK_WIDTH - 2], high.of[CHUNK_WIDTH - 1]};
    return quad;
}

POINTWISE void store_records(scalar *record, int, Quad low, Quad high)
{
    const real values[] = {low.a, low.b, low.c, low.d, high.a, high.b, high.c, high.d};
    for (int first = 0; first < 8; first += CHUNK_WIDTH) {
        Chunk chunk;
        for (int i = 0; i < CHUNK_WIDTH; i++)
            chunk.of[i] = values[first + i];
        *(Chunk *)(record + first) = chunk;
    }
}
