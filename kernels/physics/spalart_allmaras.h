/* The Spalart-Allmaras model without f_t2, with the negative branch and the limited vorticity of Allmaras, Johnson and
 * Spalart (2012). */
#pragma once

#include "kernels/physics/detached_eddy.h"

#define SA_CB1 ((scalar)0.1355)
#define SA_CB2 ((scalar)0.622)
#define SA_INVERSE_SIGMA ((scalar)1.5)
#define SA_CV1_CUBED ((scalar)(7.1 * 7.1 * 7.1))
#define SA_CV2 ((scalar)0.7)
#define SA_CV3 ((scalar)0.9)
#define SA_CW1 (SA_CB1 / (KARMAN * KARMAN) + (1 + SA_CB2) * SA_INVERSE_SIGMA)
#define SA_CW2 ((scalar)0.3)
#define SA_CW3 2
#define SA_FW_LIMIT ((scalar)2.0051747451504216) /* (1 + c_w3^6)^(1/6) */
#define SA_CT3 ((scalar)1.2)
#define SA_CN1 16
#define DES_CONSTANT ((scalar)0.65)

POINTWISE real sa_eddy_viscosity(Primitive q)
{
    real chi = greatest(q.density * q.nu_tilde / q.viscosity, splat(0));
    return q.viscosity * chi * cube(chi) / (cube(chi) + SA_CV1_CUBED);
}

/* (mu + rho nu_tilde f_n) / sigma */
POINTWISE real sa_diffusivity(real viscosity, real transported)
{
    mask negative = less(transported, splat(0));
    if (any_lane(negative)) {
        real chi_cubed = cube(transported / viscosity);
        transported = choose(negative, transported * (SA_CN1 + chi_cubed) / (SA_CN1 - chi_cubed), transported);
    }
    return SA_INVERSE_SIGMA * (viscosity + transported);
}

typedef struct {
    real f_v1, f_v2;
} SaDamping;

/* From the eddy viscosity, which is mu chi f_v1, so that neither division waits for another. */
POINTWISE SaDamping sa_damping(Primitive q, real eddy_viscosity)
{
    real transported = greatest(q.density * q.nu_tilde, splat(0));
    SaDamping damping = {eddy_viscosity / (transported + TINY), 1 - transported / (q.viscosity + eddy_viscosity)};
    return damping;
}

/* Where the eddy viscosity is below ten times the molecular one, the model's damping takes a fine grid for a wall, and
 * the subgrid viscosity collapses. The factor Psi of Spalart et al. (2006) undoes that. */
POINTWISE real sa_psi(const Physics *physics, SaDamping damping)
{
    if (!physics->corrects_low_reynolds)
        return splat(1);
    real undamped = 1 - SA_CB1 / (SA_CW1 * KARMAN * KARMAN * (scalar)0.424) * damping.f_v2;
    return root(least(splat(100), undamped / (damping.f_v1 + TINY)));
}

POINTWISE Hybrid sa_length(const Physics *physics, Primitive q, Gradients g, CellLengths cell)
{
    real psi = sa_psi(physics, sa_damping(q, g.eddy_viscosity));
    return hybrid_length(physics, q, g, cell, cell.wall_distance, DES_CONSTANT * cell.filter_width * psi, psi);
}

/* (1 + y)^(-1/6) for y from 0 to 1, to rounding error: a fit that is good to 2e-5, then the series for what it leaves.
 * A logarithm and an exponential take several times as long. */
POINTWISE real inverse_sixth_root(real y)
{
    real fit = 0.999982f - 0.165776f * y + square(y) * (0.089477f - 0.044159f * y + 0.011384f * square(y));
    real left = 1 - (1 + y) * square(fit) * square(square(fit));
    return fit + fit * left * ((scalar)(1.0 / 6) + left * ((scalar)(7.0 / 72) + left * (scalar)(91.0 / 1296)));
}

/* f_w = g ((1 + c_w3^6) / (g^6 + c_w3^6))^(1/6), with the greater of g and c_w3 taken out of the root. */
POINTWISE real sa_destruction_function(real r)
{
    real g = r + SA_CW2 * (square(cube(r)) - r), inverse = 1 / greatest(g, splat(SA_CW3));
    return SA_FW_LIMIT * g * inverse * inverse_sixth_root(square(cube(least(g, splat(SA_CW3)) * inverse)));
}

typedef struct {
    real gain;      /* of rho nu_tilde, per volume and time */
    real stiffness; /* about how fast destruction undoes a change */
} SaSource;

/* With smooth diffusion the faces supply the term in c_b2. */
POINTWISE SaSource sa_source(const Physics *physics, Primitive q, Gradients g, CellLengths cell)
{
    SaDamping damping = sa_damping(q, g.eddy_viscosity);
    real length = sa_length(physics, q, g, cell).length;
    Vec3 rotation = curl(g);
    real vorticity = root(dot(rotation, rotation)), decay = q.nu_tilde / square(length);
    real scale = greatest(decay, splat(0)) * (1 / (KARMAN * KARMAN)), added = scale * damping.f_v2;
    real limited =
        vorticity * (SA_CV2 * SA_CV2 * vorticity + SA_CV3 * added) / ((SA_CV3 - 2 * SA_CV2) * vorticity - added);
    real modified = vorticity + choose(less(added, -SA_CV2 * vorticity), limited, added);
    real f_w = sa_destruction_function(least(scale / (modified + TINY), splat(10)));

    mask negative = less(q.nu_tilde, splat(0));
    real production = SA_CB1 * choose(negative, (1 - SA_CT3) * vorticity, modified);
    real destruction = SA_CW1 * decay * choose(negative, splat(-1), f_w);
    real gradient_terms = (physics->smooth_diffusion ? 0 : SA_CB2) * q.density * dot(g.nu_tilde, g.nu_tilde) -
                          (q.viscosity / q.density + q.nu_tilde) * dot(g.density, g.nu_tilde);
    /* Destruction goes as nu_tilde^2 f_w, and f_w itself rises with nu_tilde. */
    SaSource source = {q.density * q.nu_tilde * (production - destruction) + SA_INVERSE_SIGMA * gradient_terms,
                       3 * destruction};
    return source;
}
