/* The SST model in its form of 2003 (Menter, Kuntz and Langtry), without 2/3 rho k in the stress. A Primitive's
 * nu_tilde is k here. */
#pragma once

#include "kernels/physics/detached_eddy.h"

#define SST_BETA_STAR ((scalar)0.09)
#define SST_BETA_1 ((scalar)0.075)
#define SST_A1 ((scalar)0.31)
#define SST_CROSS ((scalar)1.712) /* 2 sigma_omega2 */

/* What the gradient kernel leaves of a cell in place of the gradient of k. */
typedef struct {
    real f1, cross, viscosity; /* the second is the cross diffusion, 2 sigma_omega2 rho grad k . grad omega / omega */
} SstCell;

POINTWISE SstCell sst_cell(Vec3 stored)
{
    SstCell cell = {stored.x, stored.y, stored.z};
    return cell;
}

/* A constant, from its values near the wall and away from it. */
POINTWISE real sst_blend(real f1, double inner, double outer)
{
    return (scalar)outer + f1 * (scalar)(inner - outer);
}

/* From the gradients of k and omega to an SstCell and the eddy viscosity. */
POINTWISE Gradients sst_completed(Primitive q, Gradients g, real wall_distance)
{
    const real k = q.nu_tilde, slowness = 1 / q.omega, nearness = 1 / wall_distance;
    real cross = SST_CROSS * q.density * dot(g.nu_tilde, times(slowness, g.omega));
    real turbulent = root(k) * slowness * nearness * (1 / SST_BETA_STAR);
    real viscous = 500 * q.viscosity / q.density * slowness * square(nearness);
    real first = least(greatest(turbulent, viscous),
                       2 * SST_CROSS * q.density * k * square(nearness) / greatest(cross, splat(TINY)));
    first = choose(less(splat(0), cross), first, greatest(turbulent, viscous));
    real f1 = 1 - tanh_complement(square(square(least(first, splat(3)))));
    real f2 = 1 - tanh_complement(square(least(greatest(2 * turbulent, viscous), splat(6))));
    g.nu_tilde = vec3(f1, cross, q.viscosity);
    g.eddy_viscosity = q.density * k / greatest(q.omega, root(strain_rate_squared(g)) * f2 * (1 / SST_A1));
    return g;
}

typedef struct {
    real of_k, of_omega;
} SstPair;

POINTWISE SstPair sst_diffusivities(real molecular, real eddy, real f1)
{
    SstPair pair = {molecular + sst_blend(f1, 0.85, 1) * eddy, molecular + sst_blend(f1, 0.5, 0.856) * eddy};
    return pair;
}

POINTWISE real sst_rans_length(Primitive q)
{
    return root(q.nu_tilde) / (SST_BETA_STAR * q.omega) + TINY;
}

POINTWISE Hybrid sst_length(const Physics *physics, Primitive q, Gradients g, CellLengths cell)
{
    q.viscosity = sst_cell(g.nu_tilde).viscosity;
    return hybrid_length(physics, q, g, cell, sst_rans_length(q),
                         sst_blend(sst_cell(g.nu_tilde).f1, 0.78, 0.61) * cell.filter_width, splat(1));
}

typedef struct {
    SstPair gain;      /* of rho k and rho omega, per volume and time */
    SstPair stiffness; /* how fast the losses undo a change */
} SstSource;

POINTWISE SstSource sst_source(const Physics *physics, Primitive q, Gradients g, CellLengths lengths)
{
    const SstCell cell = sst_cell(g.nu_tilde);
    real energy = q.density * q.nu_tilde, strain = strain_rate_squared(g), decay = SST_BETA_STAR * q.omega;
    real production = least(strain, 10 * decay * greatest(q.omega, energy / (g.eddy_viscosity + TINY))); /* over mu_t */
    if (physics->detached)
        decay *= sst_rans_length(q) / (sst_length(physics, q, g, lengths).length + TINY);
    real destruction = sst_blend(cell.f1, 0.075, 0.0828) * q.omega, dissipation = q.density * q.omega;
    /* The limit acts only at a front, where omega has yet to settle. Without it, that would set the time step. */
    real crossing = greatest((1 - cell.f1) * cell.cross / dissipation, -greatest(q.omega, root(strain)));
    SstSource source = {
        {g.eddy_viscosity * production - decay * energy,
         sst_blend(cell.f1, 5.0 / 9, 0.44) * q.density * production + (crossing - destruction) * dissipation},
        {physics->detached ? 1.5f * decay : decay, 2 * destruction + magnitude(crossing)}};
    return source;
}

/* On a resolved wall, at this distance from the first centre (Menter 1994). */
POINTWISE real sst_wall_omega(real kinematic_viscosity, real distance)
{
    return 60 / SST_BETA_1 * kinematic_viscosity / square(distance);
}

/* In the first cell of a modelled wall. */
POINTWISE real sst_first_omega(real kinematic_viscosity, real distance, real friction_velocity)
{
    return root(square(0.1f * sst_wall_omega(kinematic_viscosity, distance)) +
                square(friction_velocity / ((scalar)0.3 * KARMAN * distance)));
}
