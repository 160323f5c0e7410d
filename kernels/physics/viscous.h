/* Newtonian stress with Stokes' hypothesis, and Fourier's law. */
#pragma once

#include "kernels/physics/spalart_allmaras.h"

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
POINTWISE real enthalpy_change(const Physics *physics, real inverse_density, real enthalpy, real density_change,
                               real pressure_change)
{
    return (physics->gamma * physics->enthalpy_factor * pressure_change - enthalpy * density_change) * inverse_density;
}

/* Molecular and eddy parts together. */
typedef struct {
    real viscosity, conduction; /* the second is the conductivity over c_p */
} Diffusivity;

POINTWISE Diffusivity diffusivity_of(const Physics *physics, Transport transport, real molecular, real eddy)
{
    Diffusivity d = {molecular, molecular * physics->inverse_prandtl};
    if (has_eddies(transport)) {
        d.viscosity += eddy;
        d.conduction += eddy * physics->inverse_turbulent_prandtl;
    }
    return d;
}

/* What diffuses into the owner through a face. */
typedef struct {
    Vec3 force;
    real energy, turbulence;
    real passage; /* what eddies add to the time step's rate; molecular viscosity is counted by cell */
} ViscousFlux;

POINTWISE ViscousFlux no_viscous_flux(void)
{
    ViscousFlux flux = {zero3(), splat(0), splat(0), splat(0)};
    return flux;
}

POINTWISE ViscousFlux viscous_flux(Diffusivity d, Vec3 velocity, Strain strain, real enthalpy_gradient_area, Vec3 area)
{
    Vec3 force = viscous_force(d.viscosity, strain, area);
    ViscousFlux flux = {force, dot(force, velocity) + d.conduction * enthalpy_gradient_area, splat(0), splat(0)};
    return flux;
}

/* One cell's gradients, reduced to the few numbers that a face uses: fewer registers than all fifteen. */
typedef struct {
    Change slope; /* along d */
    Strain strain;
    real density_skew, pressure_skew, nu_tilde_skew; /* their gradients along what d leaves out of S */
    real sensor, eddy_viscosity;
} FaceSlopes;

typedef struct {
    Vec3 area, offset, skew;
    real reach, conductance; /* 1 / (d.S), and |S|^2 times that */
} FaceShape;

POINTWISE FaceShape face_shape(Vec3 area, Vec3 offset)
{
    real reach = 1 / dot(offset, area), conductance = reach * dot(area, area);
    FaceShape face = {area, offset, minus(area, times(conductance, offset)), reach, conductance};
    return face;
}

POINTWISE FaceSlopes face_slopes(Gradients g, FaceShape face)
{
    FaceSlopes slopes = {change_along(g, face.offset), strain_on(g, face.area), dot(g.density, face.skew),
                         dot(g.pressure, face.skew), dot(g.nu_tilde, face.skew), g.sensor, g.eddy_viscosity};
    return slopes;
}

/* The face gradient is the mean g of the cells', corrected along the normal: g + S (jump - g.d) / (d.S). */
POINTWISE ViscousFlux interior_viscous_flux(const Physics *physics, Transport transport, Primitive owner,
                                            Primitive neighbour, FaceSlopes o, FaceSlopes n, FaceShape face)
{
    Vec3 missed = minus(minus(neighbour.velocity, owner.velocity), mean3(o.slope.velocity, n.slope.velocity));
    Strain strain = {mean3(o.strain.symmetric, n.strain.symmetric), mean(o.strain.divergence, n.strain.divergence)};
    real h_owner = enthalpy(physics, owner), h_neighbour = enthalpy(physics, neighbour);
    real half_volume = 1 / (owner.density + neighbour.density);
    real heating = face.conductance * (h_neighbour - h_owner) +
                   enthalpy_change(physics, half_volume, mean(h_owner, h_neighbour), o.density_skew + n.density_skew,
                                   o.pressure_skew + n.pressure_skew);
    real molecular = mean(owner.viscosity, neighbour.viscosity), eddy = mean(o.eddy_viscosity, n.eddy_viscosity);
    ViscousFlux flux = viscous_flux(diffusivity_of(physics, transport, molecular, eddy), mean3(owner.velocity, neighbour.velocity),
                                    corrected(strain, times(face.reach, missed), face.area), heating, face.area);
    real mixing = physics->largest_eddy_diffusivity * eddy;
    if (transport == TRANSPORTED_EDDIES) {
        real transported = mean(owner.density * owner.nu_tilde, neighbour.density * neighbour.nu_tilde);
        flux.turbulence = sa_diffusivity(molecular, transported) *
                          (face.conductance * (neighbour.nu_tilde - owner.nu_tilde) + mean(o.nu_tilde_skew, n.nu_tilde_skew));
        mixing = greatest(mixing, SA_INVERSE_SIGMA * magnitude(transported));
    }
    if (has_eddies(transport))
        flux.passage = 8 * mixing * half_volume * face.conductance;
    return flux;
}
