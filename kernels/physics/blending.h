/* Where a DES wants diffusion: in irrotational flow and on coarse cells, and not in resolved eddies. This is the
 * function of Travin, Shur, Strelets and Spalart (2002), as Spalart et al. (2012) corrected it. */
#pragma once

#include "kernels/physics/gradient.h"

/* The limited reconstruction diffuses more than the authors' upwinding of high order, so it gets less weight. */
#define BLEND_WEIGHT ((scalar)0.3)

/* From 0 to 1. The viscosity is the kinematic one, molecular and eddy; `widest` is the cell's largest size. */
POINTWISE real des_blend(const Physics *physics, Gradients g, real viscosity, real widest)
{
    Vec3 rotation = curl(g);
    real vorticity = root(dot(rotation, rotation)), size_squared = velocity_gradient_squared(g);
    real vortical = 2 * vorticity * greatest(root(strain_rate_squared(g)), vorticity) /
                    greatest(size_squared, splat(1e-6f * physics->reference_rate_squared));
    real eddy_size =
        root(viscosity /
             ((scalar)0.027 * root(greatest(size_squared, splat((scalar)0.01 * physics->reference_rate_squared)))));
    real coarseness =
        (scalar)0.65 * widest / (eddy_size * (1 - tanh_complement(square(square(vortical)))) + 1e-8f * widest);
    return 1 - tanh_complement(cube(least(greatest(coarseness - 0.5f, splat(0)), splat(3))));
}

/* The function expects the eddy viscosity of plain DES. Where a model gives less on purpose, it would see cells that
 * are too coarse, and diffuse the very eddies that the model lets live. */
POINTWISE real viscosity_for_blend(const Physics *physics, Gradients g, real eddy_viscosity, real widest)
{
    if (physics->detached && !physics->improved && !physics->shear_layer)
        return eddy_viscosity;
    return greatest(eddy_viscosity,
                    least(square((scalar)0.18 * widest) * root(strain_rate_squared(g)), 100 * eddy_viscosity));
}
