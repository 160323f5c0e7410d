/* AVX-512 and AVX2. Records are turned into lanes by transposes in registers, which beat the gather instructions. */
#pragma once

#include <immintrin.h>

#if VECTOR_BYTES == 64 && SCALAR_BITS == 64
#define INTRINSIC(name) _mm512_##name##_pd
#define COMPARE _mm512_cmp_pd_mask
#define LIBMVEC(name) _ZGVeN8##name
typedef __mmask8 mask;
#elif VECTOR_BYTES == 64
#define INTRINSIC(name) _mm512_##name##_ps
#define COMPARE _mm512_cmp_ps_mask
#define LIBMVEC(name) _ZGVeN16##name##f
typedef __mmask16 mask;
#elif SCALAR_BITS == 64
#define INTRINSIC(name) _mm256_##name##_pd
#define COMPARE _mm256_cmp_pd
#define LIBMVEC(name) _ZGVdN4##name
typedef real mask;
#else
#define INTRINSIC(name) _mm256_##name##_ps
#define COMPARE _mm256_cmp_ps
#define LIBMVEC(name) _ZGVdN8##name##f
typedef real mask;
#endif

POINTWISE mask less(real a, real b)
{
    return COMPARE(a, b, _CMP_LT_OQ);
}

POINTWISE mask both(mask a, mask b)
{
#if VECTOR_BYTES == 64
    return a & b;
#else
    return INTRINSIC(and)(a, b);
#endif
}

POINTWISE unsigned lanes_set(mask m)
{
#if VECTOR_BYTES == 64
    return m;
#else
    return (unsigned)INTRINSIC(movemask)(m);
#endif
}

POINTWISE real choose(mask m, real a, real b)
{
#if VECTOR_BYTES == 64
    return INTRINSIC(mask_blend)(m, b, a);
#else
    return INTRINSIC(blendv)(b, a, m);
#endif
}

POINTWISE bool any_lane(mask m)
{
    return lanes_set(m) != 0;
}

POINTWISE real least(real a, real b)
{
    return INTRINSIC(min)(a, b);
}

POINTWISE real greatest(real a, real b)
{
    return INTRINSIC(max)(a, b);
}

POINTWISE real magnitude(real a)
{
    return INTRINSIC(andnot)(splat(-0.0f), a);
}

POINTWISE real root(real a)
{
    return INTRINSIC(sqrt)(a);
}

POINTWISE real fused(real a, real b, real c)
{
    return INTRINSIC(fmadd)(a, b, c);
}

/* From glibc's libmvec. */
/* NOLINTBEGIN(bugprone-reserved-identifier) */
real LIBMVEC(v_exp)(real a);
real LIBMVEC(v_log)(real a);
/* NOLINTEND(bugprone-reserved-identifier) */

POINTWISE real exponential(real a)
{
    return LIBMVEC(v_exp)(a);
}

POINTWISE real logarithm(real a)
{
    return LIBMVEC(v_log)(a);
}

/* A vector is LANES / 4 groups of four. This transposes each group of the four vectors. */
POINTWISE Quad transpose_groups(Quad in)
{
    real ab_low = INTRINSIC(unpacklo)(in.a, in.b), ab_high = INTRINSIC(unpackhi)(in.a, in.b);
    real cd_low = INTRINSIC(unpacklo)(in.c, in.d), cd_high = INTRINSIC(unpackhi)(in.c, in.d);
#if SCALAR_BITS == 32
    return (Quad){INTRINSIC(shuffle)(ab_low, cd_low, 0x44), INTRINSIC(shuffle)(ab_low, cd_low, 0xee),
                  INTRINSIC(shuffle)(ab_high, cd_high, 0x44), INTRINSIC(shuffle)(ab_high, cd_high, 0xee)};
#elif VECTOR_BYTES == 64
    __m512i first = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13), second = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
    return (Quad){_mm512_permutex2var_pd(ab_low, first, cd_low), _mm512_permutex2var_pd(ab_high, first, cd_high),
                  _mm512_permutex2var_pd(ab_low, second, cd_low), _mm512_permutex2var_pd(ab_high, second, cd_high)};
#else
    return (Quad){_mm256_permute2f128_pd(ab_low, cd_low, 0x20), _mm256_permute2f128_pd(ab_high, cd_high, 0x20),
                  _mm256_permute2f128_pd(ab_low, cd_low, 0x31), _mm256_permute2f128_pd(ab_high, cd_high, 0x31)};
#endif
}

/* Four values from each of the records of lanes i, i + 4, ..., one record a group. */
POINTWISE real load_groups(Rows rows, int i, int at)
{
#if VECTOR_BYTES == 64 && SCALAR_BITS == 64
    return _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_loadu_pd(rows.at[i] + at)),
                              _mm256_loadu_pd(rows.at[i + 4] + at), 1);
#elif VECTOR_BYTES == 64
    real groups = _mm512_castps128_ps512(_mm_loadu_ps(rows.at[i] + at));
    groups = _mm512_insertf32x4(groups, _mm_loadu_ps(rows.at[i + 4] + at), 1);
    groups = _mm512_insertf32x4(groups, _mm_loadu_ps(rows.at[i + 8] + at), 2);
    return _mm512_insertf32x4(groups, _mm_loadu_ps(rows.at[i + 12] + at), 3);
#elif SCALAR_BITS == 64
    return _mm256_loadu_pd(rows.at[i] + at);
#else
    return _mm256_insertf128_ps(_mm256_castps128_ps256(_mm_loadu_ps(rows.at[i] + at)),
                                _mm_loadu_ps(rows.at[i + 4] + at), 1);
#endif
}

#if VECTOR_BYTES == 32 && SCALAR_BITS == 64
/* The loads cross the register's halves for nothing, which leaves half the shuffles. */
POINTWISE real load_pairs(Rows rows, int i, int at)
{
    return _mm256_insertf128_pd(_mm256_castpd128_pd256(_mm_loadu_pd(rows.at[i] + at)),
                                _mm_loadu_pd(rows.at[i + 2] + at), 1);
}
#endif

POINTWISE Quad load_quad(Rows rows, int at)
{
#if VECTOR_BYTES == 32 && SCALAR_BITS == 64
    real even = load_pairs(rows, 0, at), odd = load_pairs(rows, 1, at);
    real even_rest = load_pairs(rows, 0, at + 2), odd_rest = load_pairs(rows, 1, at + 2);
    return (Quad){_mm256_unpacklo_pd(even, odd), _mm256_unpackhi_pd(even, odd), _mm256_unpacklo_pd(even_rest, odd_rest),
                  _mm256_unpackhi_pd(even_rest, odd_rest)};
#else
    return transpose_groups(
        (Quad){load_groups(rows, 0, at), load_groups(rows, 1, at), load_groups(rows, 2, at), load_groups(rows, 3, at)});
#endif
}

/* Sets the rows of lanes i, i + 4, ..., each from its group of `low` and of `high`. */
POINTWISE void join_groups(real low, real high, Row *rows)
{
#if VECTOR_BYTES == 64 && SCALAR_BITS == 64
    rows[0].piece[0] = _mm512_shuffle_f64x2(low, high, 0x44);
    rows[4].piece[0] = _mm512_shuffle_f64x2(low, high, 0xee);
#elif VECTOR_BYTES == 64
    UNROLL
    for (int at = 0; at < LANES; at += 4) {
        __m256i index = _mm256_add_epi32(_mm256_setr_epi32(0, 1, 2, 3, 16, 17, 18, 19), _mm256_set1_epi32(at));
        rows[at].piece[0] = _mm512_castps512_ps256(_mm512_permutex2var_ps(low, _mm512_castsi256_si512(index), high));
    }
#elif SCALAR_BITS == 64
    rows[0] = (Row){{low, high}};
#else
    rows[0].piece[0] = _mm256_permute2f128_ps(low, high, 0x20);
    rows[4].piece[0] = _mm256_permute2f128_ps(low, high, 0x31);
#endif
}

POINTWISE void rows_of(Quad low, Quad high, Row rows[LANES])
{
    low = transpose_groups(low);
    high = transpose_groups(high);
    join_groups(low.a, high.a, rows);
    join_groups(low.b, high.b, rows + 1);
    join_groups(low.c, high.c, rows + 2);
    join_groups(low.d, high.d, rows + 3);
}
