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

/* For code that is written once over a whole tile. The block's threads share its loops. */
enum { SIDE_BY_SIDE = 1, LANES = 1 };
#define UNROLL _Pragma("unroll")
/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define FOR_EACH(i, count) for (int i = (int)threadIdx.x; i < (count); i += (int)blockDim.x)
#define FOR_LANES(lane) for (int lane = 0; lane < LANES; lane++)
/* NOLINTEND(bugprone-macro-parentheses) */
#define FOR_VECTORS FOR_EACH
#define LANE(value, lane) (value)
#define ROW(rows, lane) (rows)

POINTWISE void tile_barrier()
{
    __syncthreads();
}

POINTWISE real load_singles(const float *first)
{
    return *first;
}

POINTWISE void store_singles(float *first, real value)
{
    *first = (float)value;
}

POINTWISE void scatter_singles(float *const to[LANES], int at, Quad low, Quad high, int count)
{
    const real values[] = {low.a, low.b, low.c, low.d, high.a, high.b, high.c, high.d};
    UNROLL
    for (int i = 0; i < count; i++)
        to[0][at + i] = (float)values[i];
}

/* Five numbers of a matrix block or a vector. */
typedef struct {
    float a, b, c, d, e;
} Column;

POINTWISE Column no_column()
{
    return Column{};
}

POINTWISE Column load_column(const float *first)
{
    return Column{first[0], first[1], first[2], first[3], first[4]};
}

#define reload_column load_column

POINTWISE void store_column(float *first, Column c)
{
    *(Column *)first = c;
}

POINTWISE Column add_column(Column x, float weight, Column y)
{
    return Column{x.a + weight * y.a, x.b + weight * y.b, x.c + weight * y.c, x.d + weight * y.d, x.e + weight * y.e};
}

/* Other blocks hide the latency. */
POINTWISE void request_bytes(const void *, int, int)
{
}
