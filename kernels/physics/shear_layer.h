/* The shear-layer-adapted length of Shur, Spalart, Strelets and Travin (2015). It lowers the eddy viscosity where the
 * flow is still plane, so that a young shear layer can roll up. */
#pragma once

#include "kernels/physics/gradient.h"

/* How far the strain turns the vorticity: 0 in any plane flow, and about 0.4 in developed turbulence. */
POINTWISE real vortex_tilting(Gradients g)
{
    Vec3 rotation = curl(g), axis = times(1 / (root(dot(rotation, rotation)) + TINY), rotation);
    Vec3 transposed = plus(times(axis.x, g.u), plus(times(axis.y, g.v), times(axis.z, g.w)));
    Vec3 tilt = cross(mean3(change_along(g, axis).velocity, transposed), axis);
    return root(2 * dot(tilt, tilt) /
                (symmetric_norm_squared(g.u, g.v, g.w, divergence(g) * (scalar)(1.0 / 3)) + TINY));
}

/* F_KH, from the mean tilting of a cell and its neighbours. */
POINTWISE real roll_up_factor(real tilting)
{
    return least(greatest((scalar)0.1 + 6 * (tilting - (scalar)0.15), splat((scalar)0.1)), splat(1));
}

/* The cell's size across the vorticity. Its extent is diag(hx^2, hy^2, hz^2) for a box; `mixed` is xy, xz, yz. */
POINTWISE real width_across_vorticity(Gradients g, Vec3 diagonal, Vec3 mixed)
{
    Vec3 rotation = curl(g), e = times(1 / (root(dot(rotation, rotation)) + TINY), rotation);
    real along =
        dot(diagonal, vec3(e.x * e.x, e.y * e.y, e.z * e.z)) + 2 * dot(mixed, vec3(e.x * e.y, e.x * e.z, e.y * e.z));
    return root(greatest(diagonal.x + diagonal.y + diagonal.z - along, splat(0)) * (scalar)(1.0 / 3));
}
