/* The parts of an initial state that are more than a formula. Neither depends on the order or the owner of a cell. */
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

/* Another run's result, on any mesh. `path` is its folder, or one of its .vtkhdf files. */
typedef struct Donor Donor;

bool donor_open(Pool *pool, const char *path, Donor **donor);
bool donor_nearest(Donor *donor, Vec position, State *state);
void donor_close(Donor *donor);
