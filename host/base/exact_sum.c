#include "host/base/exact_sum.h"

#include <math.h>

enum { DIGIT_BITS = 32, MANTISSA_BITS = 53, LOWEST_EXPONENT = -1126 };
static const int64_t BASE = INT64_C(1) << DIGIT_BITS;

void exact_add(ExactSum *sum, double term)
{
    if (!isfinite(term)) {
        sum->not_finite++;
        return;
    }
    int exponent = 0;
    uint64_t mantissa = (uint64_t)ldexp(frexp(fabs(term), &exponent), MANTISSA_BITS);
    int position = exponent - MANTISSA_BITS - LOWEST_EXPONENT;
    unsigned __int128 shifted = (unsigned __int128)mantissa << (position % DIGIT_BITS);
    for (int i = 0; i < 3; i++) {
        int64_t digit = (uint32_t)(shifted >> (i * DIGIT_BITS));
        sum->digits[position / DIGIT_BITS + i] += term < 0 ? -digit : digit;
    }
}

double exact_value(const ExactSum *sum)
{
    if (sum->not_finite)
        return NAN;
    /* After carrying, digits lie within half the base of zero. So they never cancel, and the form is unique. */
    long double value = 0;
    int64_t carry = 0;
    for (int i = 0; i < SUM_DIGITS; i++) {
        int64_t total = sum->digits[i] + carry;
        carry = (total + BASE / 2) >> DIGIT_BITS;
        value += ldexpl((long double)(total - carry * BASE), i * DIGIT_BITS + LOWEST_EXPONENT);
    }
    return (double)(value + ldexpl((long double)carry, SUM_DIGITS * DIGIT_BITS + LOWEST_EXPONENT));
}
