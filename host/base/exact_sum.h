/* Sums of doubles without rounding, so that a total does not depend on how tiles are shared among ranks. */
#pragma once

#include <stdint.h>

enum { SUM_DIGITS = 68 };

/* A fixed-point number over the whole range of doubles, in base 2^32. Adding two of them is adding their words. */
typedef struct {
    int64_t digits[SUM_DIGITS];
    int64_t not_finite;
} ExactSum;

/* Holds for up to 2^31 terms. */
void exact_add(ExactSum *sum, double term);
double exact_value(const ExactSum *sum);
