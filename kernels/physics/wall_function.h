/* Spalding's law of the wall (1961) and Kader's thermal law (1981). Both hold at every y+. */
#pragma once

#include "kernels/physics/spalart_allmaras.h"

#define LOG_LAW_OFFSET ((scalar)5.2)
#define SPALDING_FACTOR ((scalar)0.11859985678092198) /* exp(-kappa B) */

typedef struct {
    real u_plus, y_plus;
    real slope; /* dy+ / du+ */
} WallLaw;

POINTWISE WallLaw spalding_at(real u_plus)
{
    real x = KARMAN * u_plus, beyond_square = exponential(x) - 1 - x - 0.5f * square(x);
    WallLaw law = {u_plus, u_plus + SPALDING_FACTOR * (beyond_square - (scalar)(1.0 / 6) * cube(x)),
                   1 + SPALDING_FACTOR * KARMAN * beyond_square};
    return law;
}

/* Solves u+ y+ = u y / nu by Newton's method, from the lesser of the viscous and the logarithmic law. */
POINTWISE WallLaw spalding_solve(real reynolds)
{
    enum { ITERATIONS = 4 };
    reynolds = greatest(reynolds, splat(0.0625f)); /* below this, y+ = u+ */
    real without_u = LOG_LAW_OFFSET + logarithm(reynolds + 1) * (1 / KARMAN);
    real logarithmic = without_u - logarithm(0.75f * without_u) * (1 / KARMAN);
    WallLaw law = spalding_at(least(root(reynolds), logarithmic));
    for (int i = 0; i < ITERATIONS; i++)
        law = spalding_at(law.u_plus - (law.u_plus * law.y_plus - reynolds) / (law.y_plus + law.u_plus * law.slope));
    return law;
}

/* The heat flux into the wall, over viscosity / distance. `excess` is the cell's enthalpy above the wall's. */
POINTWISE real thermal_wall_law(const Physics *physics, WallLaw law, real excess, real speed_squared)
{
    real peclet = physics->prandtl * law.y_plus;
    real blend = (scalar)0.01 * square(square(peclet)) / (1 + 5 * physics->prandtl * physics->prandtl * peclet);
    real molecular = exponential(-least(blend, splat(50))),
         turbulent = exponential(-1 / greatest(blend, splat(0.015625f)));
    real t_plus = peclet * molecular + ((scalar)2.12 * logarithm(1 + law.y_plus) + physics->thermal_offset) * turbulent;
    /* Friction heats the gas towards its recovery temperature. In a laminar layer the factor is the Prandtl number. */
    real recovery = physics->recovery_factor + (physics->prandtl - physics->recovery_factor) * molecular;
    return law.y_plus / t_plus * (excess + 0.5f * recovery * speed_squared);
}
