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

POINTWISE real least(real a, real b)
{
    return fmin(a, b);
}

POINTWISE real greatest(real a, real b)
{
    return fmax(a, b);
}

POINTWISE real magnitude(real a)
{
    return fabs(a);
}

POINTWISE real root(real a)
{
    return sqrt(a);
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

POINTWISE real load_lanes(const scalar *first)
{
    return *first;
}

POINTWISE void store_lanes(scalar *first, real value)
{
    *first = value;
}

POINTWISE Quad load_quad(Rows record, int at)
{
    Quad quad = {record[at], record[at + 1], record[at + 2], record[at + 3]};
    return quad;
}

POINTWISE void store_records(scalar *record, int, Quad low, Quad high)
{
    const real values[] = {low.a, low.b, low.c, low.d, high.a, high.b, high.c, high.d};
    for (int i = 0; i < 8; i++)
        record[i] = values[i];
}
