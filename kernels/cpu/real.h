/* `real` on the CPU: one vector register, holding LANES faces or cells. The compiler's flags choose the instructions.
 */
#pragma once

#define POINTWISE static inline __attribute__((always_inline))
#define OUT_OF_LINE POINTWISE
#define UNROLL _Pragma("GCC unroll 16")
#define FOR_LANES(lane) \
    UNROLL              \
    for (int lane = 0; lane < LANES; lane++) /* NOLINT(bugprone-macro-parentheses) */

#if defined(__AVX512F__)
#define VECTOR_BYTES 64
#elif defined(__AVX2__)
#define VECTOR_BYTES 32
#else
#define VECTOR_BYTES 16
#endif

enum { LANES = VECTOR_BYTES / sizeof(scalar), ROW_WIDTH = 8 };
typedef scalar real __attribute__((vector_size(VECTOR_BYTES)));

typedef struct {
    real a, b, c, d;
} Quad;

typedef struct {
    const scalar *at[LANES];
} Rows;

/* Eight consecutive values of one record, in as few registers as hold them. */
#if VECTOR_BYTES < SCALAR_BITS
#define PIECE_BYTES VECTOR_BYTES
#else
#define PIECE_BYTES SCALAR_BITS
#endif
enum { PIECE_WIDTH = PIECE_BYTES / sizeof(scalar), ROW_PIECES = ROW_WIDTH / PIECE_WIDTH };
typedef scalar Piece __attribute__((vector_size(PIECE_BYTES)));
typedef Piece UnalignedPiece __attribute__((aligned(sizeof(scalar))));
typedef struct {
    Piece piece[ROW_PIECES];
} Row;

POINTWISE real splat(scalar value)
{
    return value - (real){0};
}

typedef float Singles __attribute__((vector_size(LANES * sizeof(float))));

POINTWISE real as_single(real a)
{
    return __builtin_convertvector(__builtin_convertvector(a, Singles), real);
}

POINTWISE real load_lanes(const scalar *first)
{
    return *(const real *)first;
}

POINTWISE void store_lanes(scalar *first, real value)
{
    *(real *)first = value;
}

/* Each of these supplies the arithmetic, and the transposes between records and lanes: load_quad() and rows_of(). */
#if VECTOR_BYTES > 16
#include "kernels/cpu/simd_x86.h"
#else
#include "kernels/cpu/simd_portable.h"
#endif

POINTWISE real reciprocal(real a)
{
    return 1 / a;
}

POINTWISE real positive_root(real a)
{
    return root(a);
}

/* Writes eight values into each of LANES consecutive records. */
POINTWISE void store_records(scalar *first_record, int width, Quad low, Quad high)
{
    Row rows[LANES];
    rows_of(low, high, rows);
    FOR_LANES (lane)
        UNROLL
    for (int i = 0; i < ROW_PIECES; i++)
        ((UnalignedPiece *)(first_record + (ptrdiff_t)lane * width))[i] = rows[lane].piece[i];
}

POINTWISE Rows consecutive_rows(const scalar *first_record, int width)
{
    Rows rows;
    FOR_LANES (lane)
        rows.at[lane] = first_record + (ptrdiff_t)lane * width;
    return rows;
}

/* For code that is written once over a whole tile. One thread has the tile, so it never waits for another. */
enum { SIDE_BY_SIDE = 0 };
/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define FOR_EACH(i, count) for (int i = 0; i < (count); i++)
#define FOR_VECTORS(i, count) for (int i = 0; i < (count); i += LANES)
/* NOLINTEND(bugprone-macro-parentheses) */
#define LANE(value, lane) (value)[lane]
#define ROW(rows, lane) (rows).at[lane]

POINTWISE void tile_barrier(void)
{
}

POINTWISE real load_singles(const float *first)
{
    Singles values;
    __builtin_memcpy(&values, first, sizeof values);
    return __builtin_convertvector(values, real);
}

POINTWISE void store_singles(float *first, real values)
{
    Singles narrow = __builtin_convertvector(values, Singles);
    __builtin_memcpy(first, &narrow, sizeof narrow);
}

/* Writes the first `count` of eight values for each lane. */
POINTWISE void scatter_singles(float *const to[LANES], int at, Quad low, Quad high, int count)
{
    typedef float Narrow __attribute__((vector_size(PIECE_WIDTH * sizeof(float))));
    Row rows[LANES];
    rows_of(low, high, rows);
    FOR_LANES (lane) {
        UNROLL
        for (int i = 0; i * PIECE_WIDTH < count; i++) {
            Narrow narrow = __builtin_convertvector(rows[lane].piece[i], Narrow);
            int left = count - i * PIECE_WIDTH;
            __builtin_memcpy(to[lane] + at + (ptrdiff_t)i * PIECE_WIDTH, &narrow,
                             (size_t)(left < PIECE_WIDTH ? left : PIECE_WIDTH) * sizeof(float));
        }
    }
}

/* Five numbers of a matrix block or a vector: four in a register, and one beside it. */
typedef float FourSingles __attribute__((vector_size(16), aligned(4), may_alias));
#if VECTOR_BYTES > 16
/* With wider registers, all are in one. Its last three lanes hold whatever follows in memory, and are never stored. */
typedef float Column __attribute__((vector_size(32), aligned(4), may_alias));

POINTWISE Column load_column(const float *first)
{
    return *(const Column *)first;
}

/* For one that has just been stored: a wider load would wait for the stores to retire. */
POINTWISE Column reload_column(const float *first)
{
    return _mm256_set_m128(_mm_load_ss(first + 4), _mm_loadu_ps(first));
}

POINTWISE void store_column(float *first, Column c)
{
    *(FourSingles *)first = (FourSingles){c[0], c[1], c[2], c[3]};
    first[4] = c[4];
}

POINTWISE Column add_column(Column a, float weight, Column b)
{
    return a + weight * b;
}
#else
typedef struct {
    FourSingles low;
    float last;
} Column;

POINTWISE Column load_column(const float *first)
{
    return (Column){*(const FourSingles *)first, first[4]};
}

#define reload_column load_column

POINTWISE void store_column(float *first, Column c)
{
    *(FourSingles *)first = c.low;
    first[4] = c.last;
}

POINTWISE Column add_column(Column a, float weight, Column b)
{
    return (Column){a.low + weight * b.low, a.last + weight * b.last};
}
#endif

POINTWISE Column no_column(void)
{
    return (Column){0};
}

/* Asks the cache for one of an array's equal pieces. */
POINTWISE void request_bytes(const void *array, int piece, int bytes)
{
    for (int at = 0; at < bytes; at += 64)
        __builtin_prefetch((const char *)array + (ptrdiff_t)piece * bytes + at, 0, 2);
}
