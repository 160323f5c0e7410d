/* The equilibrium wall model: a layer of constant stress and pressure, with a damped mixing length, between the wall
 * and a height at which the flow is known (Kawai and Larsson 2012). Running sums solve it, with no matrix. */
#pragma once

#include "kernels/physics/wall_function.h"

/* What a face keeps of it, for a step. */
typedef struct {
    Vec3 stress;               /* on the wall */
    real heat_flux;            /* into it */
    real friction, conduction; /* about how those two answer to the layer's velocity and enthalpy */
    real friction_velocity;
    real fluidity; /* the velocity's slope at the first cell, over the stress */
} ModelledWall;

POINTWISE real mixing_viscosity(real viscosity, real density, real stress, real height)
{
    real mixing = height * root(density * stress);
    return KARMAN * mixing * square(1 - exponential(-least(mixing / (17 * viscosity), splat(40))));
}

typedef struct {
    real stress, heat_flux, wall_enthalpy;
    real resistance, insulation; /* the layer's: speed over stress, and enthalpy over heat flux */
} WallLayer;

/* `outer` is the state at `height`, where the gas passes the wall at `speed`. `wall_enthalpy` counts where
 * `isothermal`. */
POINTWISE WallLayer equilibrium_layer(const Physics *physics, Primitive outer, real speed, real height, mask isothermal,
                                      real wall_enthalpy)
{
    enum { INTERVALS = 16, PASSES = 6 };
    const real outer_enthalpy = enthalpy(physics, outer), stiffness = outer.density * outer_enthalpy;
    const real reynolds = greatest(outer.density * speed * height / outer.viscosity, splat(1));
    /* The intervals are even in ln(y + offset). */
    const real offset = 100 * height / reynolds, growth = power(1 + 0.01f * reynolds, (scalar)(1.0 / INTERVALS));
    const real spacing = logarithm(growth), first_middle = offset * root(growth);
    WallLayer layer = {outer.density * square(speed / spalding_solve(reynolds).u_plus), splat(0), outer_enthalpy,
                       splat(0), splat(0)};
    real insulation[INTERVALS], heating[INTERVALS]; /* from the wall to each interval's middle */
    for (int pass = 0; pass < PASSES; pass++) {
        real middle = first_middle, resisted = splat(0), insulated = splat(0), heated = splat(0);
        UNROLL
        for (int i = 0; i < INTERVALS; i++, middle *= growth) {
            real h = pass ? layer.wall_enthalpy + layer.heat_flux * insulation[i] - square(layer.stress) * heating[i]
                          : outer_enthalpy;
            real thickness = middle * spacing, viscosity = viscosity_at(physics, root(physics->gamma_less_one * h));
            real eddy = mixing_viscosity(viscosity, stiffness / h, layer.stress, middle - offset);
            real resists = thickness / (viscosity + eddy);
            real insulates =
                thickness / (viscosity * physics->inverse_prandtl + eddy * physics->inverse_turbulent_prandtl);
            insulation[i] = insulated + 0.5f * insulates;
            heating[i] = heated + 0.5f * insulates * (resisted + 0.25f * resists);
            heated += insulates * (resisted + 0.5f * resists);
            resisted += resists;
            insulated += insulates;
        }
        layer.stress = speed / resisted;
        real recovery = outer_enthalpy + square(layer.stress) * heated;
        layer.wall_enthalpy = choose(isothermal, wall_enthalpy, recovery);
        layer.heat_flux = (recovery - layer.wall_enthalpy) / insulated;
        layer.resistance = resisted;
        layer.insulation = insulated;
    }
    return layer;
}

POINTWISE ModelledWall load_modelled_wall(Rows face)
{
    Quad low = load_quad(face, AT_MODELLED_WALL), high = load_quad(face, AT_MODELLED_WALL + 4);
    ModelledWall wall = {first_three(low), low.d, high.a, high.b, high.c, high.d};
    return wall;
}
