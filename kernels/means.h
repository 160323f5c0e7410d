/* Running sums for the means. They are in double precision whatever the solver's, and weighted by the time step. */
#pragma once

#include "kernels/everywhere.h"
#include "kernels/tile_limits.h"

#include <stddef.h>

/* Pressure is relative to base_pressure. Symmetric tensors are xx, yy, zz, xy, yz, xz, as ParaView has them. */
enum {
    MEAN_DENSITY,
    MEAN_PRESSURE,
    MEAN_SOUND_SQUARED,
    MEAN_EDDY_VISCOSITY,
    MEAN_PRESSURE_SQUARED,
    MEAN_VELOCITY,
    MEAN_MOMENTUM = MEAN_VELOCITY + 3,
    MEAN_VELOCITY_PRODUCTS = MEAN_MOMENTUM + 3,
    MEAN_MOMENTUM_FLUX = MEAN_VELOCITY_PRODUCTS + 6,
    CELL_MEANS = MEAN_MOMENTUM_FLUX + 6
};

/* A surface record, then the square of its pressure. */
enum { MEAN_FACE_PRESSURE_SQUARED = 8, FACE_MEANS };

EVERYWHERE void add_to_mean(double *planes, int which, double term)
{
    planes[(ptrdiff_t)which * TILE_CELLS] += term;
}

EVERYWHERE void add_velocity_products(double *planes, int which, double weight, double u, double v, double w)
{
    add_to_mean(planes, which, weight * u * u);
    add_to_mean(planes, which + 1, weight * v * v);
    add_to_mean(planes, which + 2, weight * w * w);
    add_to_mean(planes, which + 3, weight * u * v);
    add_to_mean(planes, which + 4, weight * v * w);
    add_to_mean(planes, which + 5, weight * u * w);
}

EVERYWHERE void add_velocity(double *planes, int which, double weight, double u, double v, double w)
{
    add_to_mean(planes, which, weight * u);
    add_to_mean(planes, which + 1, weight * v);
    add_to_mean(planes, which + 2, weight * w);
}

typedef struct {
    double density, u, v, w, pressure, sound, eddy_viscosity;
} CellSample;

EVERYWHERE void add_cell_sample(double *planes, double weight, CellSample q)
{
    add_to_mean(planes, MEAN_DENSITY, weight * q.density);
    add_to_mean(planes, MEAN_PRESSURE, weight * q.pressure);
    add_to_mean(planes, MEAN_SOUND_SQUARED, weight * q.sound * q.sound);
    add_to_mean(planes, MEAN_EDDY_VISCOSITY, weight * q.eddy_viscosity);
    add_to_mean(planes, MEAN_PRESSURE_SQUARED, weight * q.pressure * q.pressure);
    add_velocity(planes, MEAN_VELOCITY, weight, q.u, q.v, q.w);
    add_velocity(planes, MEAN_MOMENTUM, weight * q.density, q.u, q.v, q.w);
    add_velocity_products(planes, MEAN_VELOCITY_PRODUCTS, weight, q.u, q.v, q.w);
    add_velocity_products(planes, MEAN_MOMENTUM_FLUX, weight * q.density, q.u, q.v, q.w);
}
