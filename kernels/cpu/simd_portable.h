/* 128-bit vectors in the compiler's own terms, which become NEON, SSE2 or VSX. */
#pragma once

typedef __typeof__((real){0} < (real){0}) mask;

POINTWISE mask less(real a, real b)
{
    return a < b;
}

POINTWISE mask both(mask a, mask b)
{
    return a & b;
}

POINTWISE unsigned lanes_set(mask m)
{
    unsigned bits = 0;
    FOR_LANES (lane)
        bits |= (m[lane] != 0) << lane;
    return bits;
}

POINTWISE bool any_lane(mask m)
{
    return lanes_set(m) != 0;
}

POINTWISE real choose(mask m, real a, real b)
{
    return (real)(((mask)a & m) | ((mask)b & ~m));
}

POINTWISE real least(real a, real b)
{
    return choose(a < b, a, b);
}

POINTWISE real greatest(real a, real b)
{
    return choose(a > b, a, b);
}

POINTWISE real magnitude(real a)
{
    return (real)((mask)a & ~(mask)splat(-0.0f));
}

#if SCALAR_BITS == 32
#define LIBM(name) name##f
#else
#define LIBM(name) name
#endif

POINTWISE real root(real a)
{
    FOR_LANES (lane)
        a[lane] = LIBM(sqrt)(a[lane]);
    return a;
}

POINTWISE real exponential(real a)
{
    FOR_LANES (lane)
        a[lane] = LIBM(exp)(a[lane]);
    return a;
}

POINTWISE real logarithm(real a)
{
    FOR_LANES (lane)
        a[lane] = LIBM(log)(a[lane]);
    return a;
}

POINTWISE real fused(real a, real b, real c)
{
#ifdef FP_FAST_FMA
    FOR_LANES (lane)
        c[lane] = LIBM(fma)(a[lane], b[lane], c[lane]);
    return c;
#else
    return a * b + c; /* without the instruction, the compiler cannot fuse anywhere either */
#endif
}

POINTWISE real load_field(Rows rows, int at)
{
#if SCALAR_BITS == 32
    return (real){rows.at[0][at], rows.at[1][at], rows.at[2][at], rows.at[3][at]};
#else
    return (real){rows.at[0][at], rows.at[1][at]};
#endif
}

POINTWISE Quad load_quad(Rows rows, int at)
{
    return (Quad){load_field(rows, at), load_field(rows, at + 1), load_field(rows, at + 2), load_field(rows, at + 3)};
}

POINTWISE void rows_of(Quad low, Quad high, Row rows[LANES])
{
    const real fields[ROW_WIDTH] = {low.a, low.b, low.c, low.d, high.a, high.b, high.c, high.d};
    FOR_LANES (lane) {
        UNROLL
        for (int i = 0; i < ROW_PIECES; i++) {
            const real *field = fields + (ptrdiff_t)i * PIECE_WIDTH;
#if SCALAR_BITS == 32
            rows[lane].piece[i] = (Piece){field[0][lane], field[1][lane], field[2][lane], field[3][lane]};
#else
            rows[lane].piece[i] = (Piece){field[0][lane], field[1][lane]};
#endif
        }
    }
}
