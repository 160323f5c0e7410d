/* Solves the wall model for a block of faces, and leaves the result in their records. */
#pragma once

#include "kernels/physics/boundary.h"

POINTWISE ModelledWall model_wall(const Physics *physics, Rows face, Primitive wall, Primitive donor, real height,
                                  mask isothermal)
{
    const Quad geometry = load_quad(face, 0);
    const Vec3 area = first_three(geometry),
               carried = plus(wall.velocity, times(height, motion_of(physics, face).twist));
    const Vec3 slip =
        with_normal_part(minus(donor.velocity, carried), times(1 / root(dot(area, area)), area), splat(0));
    const WallLayer layer =
        equilibrium_layer(physics, donor, root(dot(slip, slip)), height, isothermal, enthalpy(physics, wall));
    const real density = donor.density * enthalpy(physics, donor) / layer.wall_enthalpy;
    const real viscosity = viscosity_at(physics, root(physics->gamma_less_one * layer.wall_enthalpy));
    ModelledWall result = {times(1 / layer.resistance, slip),
                           layer.heat_flux,
                           2 / layer.resistance,
                           choose(isothermal, 1 / layer.insulation, splat(0)),
                           root(layer.stress / density),
                           1 / (viscosity + mixing_viscosity(viscosity, density, layer.stress, geometry.d))};
    return result;
}

POINTWISE void model_walls(const Fields *fields, const Physics *physics, Transport transport, int32_t block)
{
    const WallSample *samples = fields->lists.samples + (int64_t)block * TILE_CELLS;
    const int left = fields->lists.sample_count - block * TILE_CELLS, count = left < TILE_CELLS ? left : TILE_CELLS;
    FOR_VECTORS (first, count) {
        Rows face, given, donor;
        real height = splat(0), isothermal = splat(0);
        FOR_LANES (lane) {
            const WallSample sample = samples[first + lane < count ? first + lane : count - 1];
            ROW(face, lane) = fields->boundary + (int64_t)sample.face * WIDE_BOUNDARY;
            ROW(given, lane) = fields->given + (int64_t)sample.face * PRIMITIVE_WIDTH;
            ROW(donor, lane) = fields->primitive_even + (int64_t)sample.donor * PRIMITIVE_WIDTH;
            LANE(height, lane) = sample.height;
            LANE(isothermal, lane) = (scalar)sample.isothermal;
        }
        ModelledWall w = model_wall(physics, face, load_primitive(given), load_cell(physics, transport, donor), height,
                                    less(splat(0), isothermal));
        const real values[] = {w.stress.x, w.stress.y,   w.stress.z,          w.heat_flux,
                               w.friction, w.conduction, w.friction_velocity, w.fluidity};
        for (int lane = 0; lane < LANES && first + lane < count; lane++)
            for (int i = 0; i < WIDE_BOUNDARY - AT_MODELLED_WALL; i++)
                fields->boundary[(int64_t)samples[first + lane].face * WIDE_BOUNDARY + AT_MODELLED_WALL + i] =
                    LANE(values[i], lane);
    }
}
