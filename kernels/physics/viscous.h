/* Newtonian stress with Stokes' hypothesis, and Fourier's law. */
#pragma once

#include "kernels/physics/gradient.h"

/* What a face needs of the velocity gradient G, whose rows are the gradients of u, v and w. */
typedef struct {
    Vec3 symmetric; /* (G + G') S */
    real divergence;
} Strain;

POINTWISE Strain strain_on(Gradients g, Vec3 area)
{
    Vec3 transposed = plus(times(area.x, g.u), plus(times(area.y, g.v), times(area.z, g.w)));
    Strain strain = {plus(change_along(g, area).velocity, transposed), divergence(g)};
    return strain;
}

/* The strain after adding `correction` S' to G. */
POINTWISE Strain corrected(Strain strain, Vec3 correction, Vec3 area)
{
    real normal = dot(correction, area);
    strain.symmetric = plus(strain.symmetric, plus(times(dot(area, area), correction), times(normal, area)));
    strain.divergence += normal;
    return strain;
}

/* tau S */
POINTWISE Vec3 viscous_force(real viscosity, Strain strain, Vec3 area)
{
    return times(viscosity, minus(strain.symmetric, times((scalar)(2.0 / 3) * strain.divergence, area)));
}

/* By the chain rule, so that temperature needs no stored gradient. */
POINTWISE real enthalpy_change(const Physics *physics, real density, real enthalpy, real density_change,
                               real pressure_change)
{
    return (physics->gamma * physics->enthalpy_factor * pressure_change - enthalpy * density_change) / density;
}

POINTWISE Amounts viscous_flux(const Physics *physics, real viscosity, Vec3 velocity, Strain strain,
                               real enthalpy_gradient_area, Vec3 area)
{
    Vec3 force = viscous_force(viscosity, strain, area);
    return amounts(splat(0), force,
                   dot(force, velocity) + viscosity * physics->inverse_prandtl * enthalpy_gradient_area);
}

/* One cell's gradients, reduced to the few numbers that a face uses: fewer registers than all fifteen. */
typedef struct {
    Change slope; /* along d */
    Strain strain;
    real density_area, pressure_area; /* their gradients along S */
    real sensor;
} FaceSlopes;

POINTWISE FaceSlopes face_slopes(Gradients g, Vec3 area, Vec3 offset)
{
    FaceSlopes slopes = {change_along(g, offset), strain_on(g, area), dot(g.density, area), dot(g.pressure, area),
                         g.sensor};
    return slopes;
}

/* The face gradient is the mean g of the cells', corrected along the normal: g + S (jump - g.d) / (d.S). */
POINTWISE Amounts interior_viscous_flux(const Physics *physics, Primitive owner, Primitive neighbour, FaceSlopes o,
                                        FaceSlopes n, Vec3 area, Vec3 offset)
{
    real reach = 1 / dot(offset, area), conductance = reach * dot(area, area);
    Vec3 missed = minus(minus(neighbour.velocity, owner.velocity), mean3(o.slope.velocity, n.slope.velocity));
    Strain strain = {mean3(o.strain.symmetric, n.strain.symmetric), mean(o.strain.divergence, n.strain.divergence)};
    real h_owner = enthalpy(physics, owner), h_neighbour = enthalpy(physics, neighbour);
    real non_orthogonal =
        enthalpy_change(physics, owner.density + neighbour.density, mean(h_owner, h_neighbour),
                        o.density_area + n.density_area - conductance * (o.slope.density + n.slope.density),
                        o.pressure_area + n.pressure_area - conductance * (o.slope.pressure + n.slope.pressure));
    return viscous_flux(physics, mean(owner.viscosity, neighbour.viscosity), mean3(owner.velocity, neighbour.velocity),
                        corrected(strain, times(reach, missed), area),
                        conductance * (h_neighbour - h_owner) + non_orthogonal, area);
}
