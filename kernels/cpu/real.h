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
