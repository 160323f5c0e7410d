/* Sets the velocity of a block of a synthetic inlet's faces, for the coming step. See InflowBlock. */
#pragma once

#include "kernels/forecast.h"
#include "kernels/physics/real.h"

typedef struct {
    scalar cosine, sine, direction[3];
} ModeNow;

POINTWISE void stir_inflow(const Fields *fields, int32_t index, ModeNow *modes)
{
    const InflowBlock *block = &fields->lists.inflow[index];
    FOR_EACH (mode, INFLOW_MODES) {
        /* In double precision up to here, so that a late time keeps its phase. */
        double turns = block->frequency[mode] * boundary_time(fields->clock) * (0.5 / M_PI);
        double angle = 2 * M_PI * (turns - rint(turns));
        const double *direction = block->direction[mode];
        ModeNow now = {
            (scalar)cos(angle), (scalar)sin(angle), {(scalar)direction[0], (scalar)direction[1], (scalar)direction[2]}};
        modes[mode] = now;
    }
    tile_barrier();
    FOR_VECTORS (first, block->count) {
        Vec3 v = zero3();
        for (int mode = 0; mode < INFLOW_MODES; mode++) {
            real size = modes[mode].cosine * load_singles(&block->in_phase[mode][first]) +
                        modes[mode].sine * load_singles(&block->in_quadrature[mode][first]);
            v = plus(v, times(size, splat3(modes[mode].direction)));
        }
        for (int lane = 0; lane < LANES && first + lane < block->count; lane++) {
            const double *mean = block->mean[first + lane], *l = block->root[first + lane];
            scalar *given = fields->given + (int64_t)block->face[first + lane] * PRIMITIVE_WIDTH;
            given[AT_U] = (scalar)(mean[0] + l[0] * LANE(v.x, lane));
            given[AT_V] = (scalar)(mean[1] + l[1] * LANE(v.x, lane) + l[2] * LANE(v.y, lane));
            given[AT_W] = (scalar)(mean[2] + l[3] * LANE(v.x, lane) + l[4] * LANE(v.y, lane) + l[5] * LANE(v.z, lane));
        }
    }
}
