/* How a detached-eddy model goes from its RANS length to the grid's: DES (Spalart et al. 1997), DDES (Spalart et al.
 * 2006) and IDDES (Shur, Spalart, Strelets and Travin 2008), with the constants of Gritskevich et al. (2012) for SST.
 */
#pragma once

#include "kernels/physics/gradient.h"

#define KARMAN ((scalar)0.41)

typedef struct {
    real wall_distance, filter_width;
    real near_wall, boost; /* for IDDES: see kernels/iddes_mesh.h */
} CellLengths;

/* `planes` are a tile's. */
POINTWISE CellLengths load_lengths(const Physics *physics, const scalar *planes, int cell)
{
    CellLengths lengths = {plane_value(planes, PLANE_WALL_DISTANCE, cell),
                           plane_value(planes, PLANE_FILTER_WIDTH, cell), splat(0), splat(0)};
    if (physics->improved) {
        lengths.near_wall = plane_value(planes, PLANE_NEAR_WALL, cell);
        lengths.boost = plane_value(planes, PLANE_BOOST, cell);
    }
    return lengths;
}

/* The viscosity that a log layer with this shear would have at this distance. */
POINTWISE real log_layer_viscosity(Primitive q, Gradients g, real wall_distance)
{
    return q.density * root(velocity_gradient_squared(g)) * square(KARMAN * wall_distance) + TINY;
}

/* f_d: 0 within a modelled boundary layer, and 1 outside it. */
POINTWISE real unshielded(const Physics *physics, real viscosity, real of_log_layer)
{
    return tanh_complement(cube(least(physics->shielding * viscosity / of_log_layer, splat(3))));
}

typedef struct {
    real length, les_share; /* the second is 0 in RANS, and 1 in LES */
} Hybrid;

/* f_e2. It keeps IDDES from raising the eddy viscosity in a layer that is laminar, or modelled as a whole. */
POINTWISE real may_boost(const Physics *physics, real turbulent_ratio, real laminar_ratio)
{
    real turbulent = least(physics->turbulent_limit * turbulent_ratio, splat(3)),
         laminar = square(least(physics->laminar_limit * laminar_ratio, splat(2)));
    return tanh_complement(greatest(cube(turbulent), laminar * square(square(laminar))));
}

/* `psi` is the correction for low Reynolds numbers, which `les_length` already has. */
POINTWISE Hybrid hybrid_length(const Physics *physics, Primitive q, Gradients g, CellLengths cell, real rans_length,
                               real les_length, real psi)
{
    Hybrid hybrid = {rans_length, splat(0)};
    mask coarse_for_rans = less(les_length, rans_length);
    if (!physics->detached || !(physics->improved || any_lane(coarse_for_rans)))
        return hybrid;
    real share = splat(1), of_log_layer = log_layer_viscosity(q, g, cell.wall_distance);
    if (physics->delayed)
        share = unshielded(physics, g.eddy_viscosity + (physics->improved ? splat(0) : q.viscosity), of_log_layer);
    if (physics->improved && any_lane(less(splat(0), cell.boost)))
        rans_length *=
            1 + cell.boost * psi * may_boost(physics, g.eddy_viscosity / of_log_layer, q.viscosity / of_log_layer);
    hybrid.les_share = physics->improved ? least(share, 1 - cell.near_wall) : choose(coarse_for_rans, share, splat(0));
    hybrid.length = (1 - hybrid.les_share) * rans_length + hybrid.les_share * les_length;
    return hybrid;
}
