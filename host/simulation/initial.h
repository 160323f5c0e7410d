/* Turbulence for an initial state. It does not depend on the order or the owner of a cell. */
#pragma once

#include "host/case/expression.h"
#include "kernels/model.h"

/* A random solenoidal velocity field that is periodic in a box. */
typedef struct Turbulence Turbulence;

typedef struct {
    double rms, peak;                /* of one velocity component; the wavenumber at which the spectrum peaks */
    Expression *spectrum, *envelope; /* E(k) in place of the peak; a factor by position. Either may be NULL */
    uint64_t seed;
    Box box;
    int flat_axis;
    double spacing; /* the mean size of a cell */
} TurbulenceSettings;

bool turbulence_create(Pool *pool, TurbulenceSettings settings, Turbulence **turbulence);
bool turbulence_add(Turbulence *turbulence, const Vec *positions, int64_t count, State *states);
