/* Once a step, each cell is marked with what its faces and its neighbours need of it: the blend's weight, and the
 * tilting of its vorticity. With the neighbours' marks it then finds its shear-layer length. */
#pragma once

#include "kernels/physics/blending.h"
#include "kernels/physics/detached_eddy.h"
#include "kernels/physics/lanes.h"
#include "kernels/physics/shear_layer.h"

POINTWISE void mark_tile(const Fields *fields, const Physics *physics, Transport transport, int32_t tile)
{
    FOR_VECTORS (cell, TILE_CELLS) {
        const int64_t slot = cell_plane_index(tile, 1, cell);
        Primitive q = load_cell(physics, transport,
                                gather_rows(fields->primitive_even, PRIMITIVE_WIDTH, tile, consecutive_cells(cell)));
        Gradients g =
            load_gradients(transport, gather_rows(fields->gradient, WIDEST_GRADIENT, tile, consecutive_cells(cell)));
        real blend = splat(physics->floor), tilting = splat(0);
        if (physics->blends) {
            real widest = load_singles(fields->cell_span + slot);
            real viscosity =
                q.viscosity / q.density + viscosity_for_blend(physics, g, g.eddy_viscosity / q.density, widest);
            blend = greatest(blend, BLEND_WEIGHT * des_blend(physics, g, viscosity, widest));
        }
        /* The factor keeps the full length outside the turbulence, where the tilting is noise. */
        if (physics->shear_layer)
            tilting = vortex_tilting(g) *
                      greatest(splat(1), 0.2f * q.viscosity / greatest(g.eddy_viscosity, 1e-3f * q.viscosity));
        FOR_LANES (lane) {
            fields->marks[(slot + lane) * MARK_WIDTH + AT_BLEND] = LANE(blend, lane);
            fields->marks[(slot + lane) * MARK_WIDTH + AT_TILTING] = LANE(tilting, lane);
        }
    }
}

POINTWISE scalar mean_tilting(const Fields *fields, int32_t tile, int cell)
{
    const TileHeader *header = &fields->tiles[tile];
    const int64_t first_slot = cell_plane_index(tile, 1, 0);
    const int first = cell ? fields->side_end[first_slot + cell - 1] : 0, end = fields->side_end[first_slot + cell];
    scalar sum = fields->marks[(first_slot + cell) * MARK_WIDTH + AT_TILTING];
    for (int side = first; side < end; side++) {
        int other = fields->sides[2 * header->first_face + side].other;
        sum += fields->marks[(other < TILE_CELLS ? first_slot + other
                                                 : fields->halo_slot[header->first_halo + other - TILE_CELLS]) *
                                 MARK_WIDTH +
                             AT_TILTING];
    }
    return sum / (scalar)(1 + end - first);
}

/* A shielded boundary layer keeps its full width: it is plane too, and must not be taken for a shear layer. */
POINTWISE void find_widths(const Fields *fields, const Physics *physics, Transport transport, int32_t tile)
{
    scalar *planes = fields->cell_lengths + cell_plane_index(tile, physics->length_planes, 0);
    FOR_VECTORS (cell, TILE_CELLS) {
        Primitive q = load_cell(physics, transport,
                                gather_rows(fields->primitive_even, PRIMITIVE_WIDTH, tile, consecutive_cells(cell)));
        Gradients g =
            load_gradients(transport, gather_rows(fields->gradient, WIDEST_GRADIENT, tile, consecutive_cells(cell)));
        real tilting = splat(0), widest = plane_value(planes, PLANE_WIDEST, cell);
        FOR_LANES (lane)
            LANE(tilting, lane) = mean_tilting(fields, tile, cell + lane);
        const scalar *extent = planes + (size_t)PLANE_EXTENT * TILE_CELLS + cell;
        real adapted =
            roll_up_factor(tilting) * width_across_vorticity(g, load_planes3(extent, TILE_CELLS),
                                                             load_planes3(extent + (size_t)3 * TILE_CELLS, TILE_CELLS));
        real outside = unshielded(physics, g.eddy_viscosity + q.viscosity,
                                  log_layer_viscosity(q, g, plane_value(planes, PLANE_WALL_DISTANCE, cell)));
        store_lanes(
            planes + (size_t)PLANE_FILTER_WIDTH * TILE_CELLS + cell,
            choose(less(outside, splat((scalar)0.99)), widest, least(greatest(adapted, 1e-3f * widest), widest)));
    }
}
