/* Newtonian stress with Stokes' hypothesis, and Fourier's law. */
#pragma once

#include "kernels/physics/spalart_allmaras.h"
#include "kernels/physics/sst.h"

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
    real passage;   /* what eddies add to the time step's rate; molecular viscosity is counted by cell */
    real spreading; /* the model's term in c_b2, as each of the two cells gets it from this face */
    real dissipation;
} ViscousFlux;

POINTWISE ViscousFlux no_viscous_flux(void)
{
    ViscousFlux flux = {zero3(), splat(0), splat(0), splat(0), splat(0), splat(0)};
    return flux;
}

POINTWISE ViscousFlux viscous_flux(Diffusivity d, Vec3 velocity, Strain strain, real enthalpy_gradient_area, Vec3 area)
{
    Vec3 force = viscous_force(d.viscosity, strain, area);
    ViscousFlux flux = {
        force, dot(force, velocity) + d.conduction * enthalpy_gradient_area, splat(0), splat(0), splat(0), splat(0)};
    return flux;
}

typedef struct {
    Vec3 area, offset;
    real reach, conductance; /* 1 / (d.S), and |S|^2 times that */
} FaceShape;

POINTWISE FaceShape face_shape(Transport transport, Vec3 area, Vec3 offset)
{
    real reach = transport == INVISCID ? splat(0) : reciprocal(dot(offset, area));
    FaceShape shape = {area, offset, reach, transport == INVISCID ? splat(0) : reach * dot(area, area)};
    return shape;
}

/* The two cells' gradients, reduced to the few numbers that a face uses. */
typedef struct {
    Change owner, neighbour; /* along d */
    /* These are sums over the two cells. */
    Strain strain;
    real density_area, pressure_area; /* along S */
    real nu_tilde_skew;               /* along what d leaves out of S */

    real sensor;                                   /* their mean */
    real owner_eddies, neighbour_eddies;           /* their viscosities */
    real f1, owner_viscosity, neighbour_viscosity; /* for SST; the first is their mean */
} FaceSlopes;

/* Takes the gradient of one part of the velocity, and gives the sum over the two cells. */
POINTWISE Vec3 add_velocity_row(FaceSlopes *s, const FaceShape *face, Rows owner, Rows neighbour, int axis)
{
    real along = part_of(face->offset, axis), across = part_of(face->area, axis);
    Quad o = load_quad(owner, 4 * axis);
    set_part(&s->owner.velocity, axis, dot(first_three(o), face->offset));
    s->owner.density = axis ? s->owner.density + o.d * along : o.d * along;
    Quad n = load_quad(neighbour, 4 * axis);
    set_part(&s->neighbour.velocity, axis, dot(first_three(n), face->offset));
    s->neighbour.density = axis ? s->neighbour.density + n.d * along : n.d * along;
    s->density_area = axis ? s->density_area + (o.d + n.d) * across : (o.d + n.d) * across;
    return plus(first_three(o), first_three(n));
}

/* Goes through the records four numbers at a time, so that few are ever in registers. */
POINTWISE void face_slopes(Transport transport, const FaceShape *face, Rows owner, Rows neighbour, FaceSlopes *s)
{
    Vec3 row = add_velocity_row(s, face, owner, neighbour, 0), symmetric = times(face->area.x, row);
    real divergence = row.x;
    symmetric.x += dot(row, face->area);
    row = add_velocity_row(s, face, owner, neighbour, 1);
    symmetric = plus(symmetric, times(face->area.y, row));
    symmetric.y += dot(row, face->area);
    divergence += row.y;
    row = add_velocity_row(s, face, owner, neighbour, 2);
    symmetric = plus(symmetric, times(face->area.z, row));
    symmetric.z += dot(row, face->area);
    if (transport != INVISCID) {
        s->strain.symmetric = symmetric;
        s->strain.divergence = divergence + row.z;
    }

    Quad o = load_quad(owner, AT_PRESSURE_GRADIENT), n = load_quad(neighbour, AT_PRESSURE_GRADIENT);
    s->owner.pressure = dot(first_three(o), face->offset);
    s->neighbour.pressure = dot(first_three(n), face->offset);
    s->sensor = mean(o.d, n.d);
    if (transport != INVISCID)
        s->pressure_area = dot(plus(first_three(o), first_three(n)), face->area);
    if (!has_eddies(transport))
        return;
    o = load_quad(owner, AT_NU_TILDE_GRADIENT);
    n = load_quad(neighbour, AT_NU_TILDE_GRADIENT);
    s->owner_eddies = o.d;
    s->neighbour_eddies = n.d;
    if (transport == TWO_EQUATIONS) {
        s->f1 = mean(sst_cell(first_three(o)).f1, sst_cell(first_three(n)).f1);
        s->owner_viscosity = sst_cell(first_three(o)).viscosity;
        s->neighbour_viscosity = sst_cell(first_three(n)).viscosity;
    }
    if (transport == TRANSPORTED_EDDIES)
        s->nu_tilde_skew =
            dot(plus(first_three(o), first_three(n)), minus(face->area, times(face->conductance, face->offset)));
}

/* Beside a wall function the viscosity grows several times from one cell to the next, about as the square of the
 * distance. The geometric mean of the totals gives the right stress for that, where the plain mean gives far too much.
 */
POINTWISE real face_eddy_viscosity(Transport transport, real owner, real neighbour, const FaceSlopes *s)
{
    if (is_transported(transport))
        return positive_root((owner + s->owner_eddies) * (neighbour + s->neighbour_eddies)) - mean(owner, neighbour);
    return transport == ALGEBRAIC_EDDIES ? mean(s->owner_eddies, s->neighbour_eddies) : splat(0);
}

/* The face gradient is the mean g of the cells', corrected along the normal: g + S (jump - g.d) / (d.S). Stress is
 * linear in it, so it is found for twice the gradient and half the viscosity. */
POINTWISE ViscousFlux interior_viscous_flux(const Physics *physics, Transport transport, const Primitive *owner,
                                            const Primitive *neighbour, const FaceSlopes *s, const FaceShape *face)
{
    if (transport == INVISCID)
        return no_viscous_flux();
    real h_owner = enthalpy(physics, *owner), h_neighbour = enthalpy(physics, *neighbour);
    real volume = 2 * reciprocal(owner->density + neighbour->density);
    real heating = 2 * face->conductance * (h_neighbour - h_owner) +
                   enthalpy_change(physics, volume, mean(h_owner, h_neighbour),
                                   s->density_area - face->conductance * (s->owner.density + s->neighbour.density),
                                   s->pressure_area - face->conductance * (s->owner.pressure + s->neighbour.pressure));
    Vec3 missed = minus(times(splat(2), minus(neighbour->velocity, owner->velocity)),
                        plus(s->owner.velocity, s->neighbour.velocity));
    real owner_viscosity = transport == TWO_EQUATIONS ? s->owner_viscosity : owner->viscosity;
    real neighbour_viscosity = transport == TWO_EQUATIONS ? s->neighbour_viscosity : neighbour->viscosity;
    real molecular = 0.25f * (owner_viscosity + neighbour_viscosity);
    real eddy = 0.5f * face_eddy_viscosity(transport, owner_viscosity, neighbour_viscosity, s);
    ViscousFlux flux =
        viscous_flux(diffusivity_of(physics, transport, molecular, eddy), mean3(owner->velocity, neighbour->velocity),
                     corrected(s->strain, times(face->reach, missed), face->area), heating, face->area);
    real mixing = physics->largest_eddy_diffusivity * eddy;
    if (transport == TRANSPORTED_EDDIES) {
        real transported = 0.25f * (owner->density * owner->nu_tilde + neighbour->density * neighbour->nu_tilde);
        real jump = neighbour->nu_tilde - owner->nu_tilde, slope = 2 * face->conductance * jump + s->nu_tilde_skew;
        flux.turbulence = sa_diffusivity(molecular, transported) * slope;
        /* In this form it never outweighs the diffusion. From a cell's gradient it can run away on thin, skewed cells.
         */
        flux.spreading = 0.125f * SA_CB2 * SA_INVERSE_SIGMA * (owner->density + neighbour->density) * jump * slope;
        mixing = greatest(mixing, SA_INVERSE_SIGMA * magnitude(transported));
    }
    if (transport == TWO_EQUATIONS) { /* by the difference across the face alone, which keeps both positive */
        SstPair diffusivity = sst_diffusivities(molecular, eddy, s->f1);
        flux.turbulence = 2 * diffusivity.of_k * face->conductance * (neighbour->nu_tilde - owner->nu_tilde);
        flux.dissipation = 2 * diffusivity.of_omega * face->conductance * (neighbour->omega - owner->omega);
    }
    if (has_eddies(transport))
        flux.passage = 8 * mixing * volume * face->conductance;
    return flux;
}
