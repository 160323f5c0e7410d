/* The eddy viscosity of each turbulence model. Subgrid models give it for a filter width and a constant of 1, as a
 * rate. */
#pragma once

#include "kernels/physics/spalart_allmaras.h"
#include "kernels/physics/sst.h"

POINTWISE Vec3 row_times_gradient(Vec3 row, Gradients g)
{
    return plus(times(row.x, g.u), plus(times(row.y, g.v), times(row.z, g.w)));
}

/* Nicoud and Ducros (1999). */
POINTWISE real wale_rate(Gradients g)
{
    Vec3 x = row_times_gradient(g.u, g), y = row_times_gradient(g.v, g), z = row_times_gradient(g.w, g);
    real strain = symmetric_norm_squared(g.u, g.v, g.w, splat(0));
    real traceless = root(symmetric_norm_squared(x, y, z, (x.x + y.y + z.z) * (scalar)(1.0 / 3)));
    return cube(traceless) / (square(strain) * root(strain) + square(traceless) * root(traceless) + TINY);
}

/* Vreman (2004). His B is a sum of squared cross products, and in that form cannot round to below zero. */
POINTWISE real vreman_rate(Gradients g)
{
    Vec3 uv = cross(g.u, g.v), uw = cross(g.u, g.w), vw = cross(g.v, g.w);
    return root(dot(uv, uv) + dot(uw, uw) + dot(vw, vw));
}

POINTWISE real eddy_viscosity(const Physics *physics, Transport transport, Primitive q, Gradients g, real filter_width)
{
    if (transport == TRANSPORTED_EDDIES)
        return sa_eddy_viscosity(q);
    /* For a gradient of unit size, since its sixth power would leave the range of a float. */
    real size = root(velocity_gradient_squared(g)), to_unit = 1 / (size + TINY);
    g.u = times(to_unit, g.u);
    g.v = times(to_unit, g.v);
    g.w = times(to_unit, g.w);
    return physics->subgrid_factor * q.density * square(filter_width) * size *
           (physics->turbulence == TURBULENCE_WALE ? wale_rate(g) : vreman_rate(g));
}

/* In small cells the gradient's own error outgrows the reference rate, and the sensor would chatter. A shock changes
 * the velocity across a cell by far more than this share of the speed of sound. */
#define FAINTEST_SHOCK 0.03f

/* Adds the sensor and the eddy viscosity to a cell's gradients. */
POINTWISE Gradients completed(const Fields *fields, const Physics *physics, Transport transport, Gradients g,
                              Primitive q, int32_t tile, int cell)
{
    real faint_squared = splat(physics->reference_rate_squared);
    if (physics->smooth_diffusion)
        faint_squared += square(FAINTEST_SHOCK * q.sound *
                                reciprocal(load_singles(fields->cell_span + cell_plane_index(tile, 1, cell))));
    g.sensor = shock_sensor(g, faint_squared);
    if (!is_transported(transport))
        g.nu_tilde = zero3();
    if (!has_eddies(transport))
        return g;
    const scalar *lengths = fields->cell_lengths + cell_plane_index(tile, physics->length_planes, 0);
    if (transport == TWO_EQUATIONS) {
        q.viscosity = viscosity_at(physics, q.sound);
        return sst_completed(q, g, plane_value(lengths, PLANE_WALL_DISTANCE, cell));
    }
    g.eddy_viscosity = eddy_viscosity(physics, transport, q, g, plane_value(lengths, PLANE_FILTER_WIDTH, cell));
    return g;
}
