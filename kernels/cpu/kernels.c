#include "kernels/cpu/kernels.h"

#include "kernels/cpu/fluxes.h"
#include "kernels/cpu/gradients.h"

#include <string.h>

static void primitives_tile(const Fields *fields, const Physics *physics, Variant variant, int32_t tile)
{
    const scalar *conserved = conserved_at(fields, fields->clock->step) + cell_plane_index(tile, CONSERVED_PLANES, 0);
    for (int cell = 0; cell < TILE_CELLS; cell += LANES)
        store_primitive(fields->primitive_even + ((int64_t)tile * TILE_CELLS + cell) * PRIMITIVE_WIDTH, PRIMITIVE_WIDTH,
                        primitive_of(physics, load_conserved(conserved + cell), variant.viscous));
}

static double lane_total(real values, int count)
{
    double total = 0;
    for (int lane = 0; lane < count; lane++)
        total += values[lane];
    return total;
}

static void measure_tile(const Fields *fields, const Physics *physics, Variant variant, int32_t tile)
{
    TileSums sums = {{[SUM_RESIDUAL] = fields->tile_sums[tile].of[SUM_RESIDUAL]}};
    for (int cell = 0; cell < TILE_CELLS; cell += LANES) {
        const scalar *gradient = fields->gradient + ((int64_t)tile * TILE_CELLS + cell) * GRADIENT_WIDTH;
        CellMeasures measures = measure_cell(fields, tile, cell, consecutive_rows(gradient, GRADIENT_WIDTH));
        sums.of[SUM_MASS] += lane_total(measures.mass, LANES);
        sums.of[SUM_ENERGY] += lane_total(measures.energy, LANES);
        sums.of[SUM_KINETIC] += lane_total(measures.kinetic, LANES);
        sums.of[SUM_ENSTROPHY] += lane_total(measures.enstrophy, LANES);
    }
    for (int done = 0; done < fields->tiles[tile].boundary;) {
        BoundaryBatch batch = boundary_batch(fields, physics, fields->primitive_even, tile, done);
        FaceMeasures measures = measure_face(physics, variant, batch.boundary, batch.gradient);
        Row rows[LANES];
        rows_of(measures.low, measures.high, rows);
        memcpy(fields->surface + batch.first * SURFACE_WIDTH, rows, (size_t)batch.count * sizeof *rows);
        sums.of[SUM_FORCE_X] += lane_total(measures.force.x, batch.count);
        sums.of[SUM_FORCE_Y] += lane_total(measures.force.y, batch.count);
        sums.of[SUM_FORCE_Z] += lane_total(measures.force.z, batch.count);
        done += batch.count;
    }
    fields->tile_sums[tile] = sums;
}

typedef void FluxKernel(const Fields *, const Physics *, Variant, Sweep, const TileMap *, int32_t);

#define FLUX_KERNEL(name, ...)                                                                                       \
    static void name(const Fields *fields, const Physics *physics, Variant variant, Sweep sweep, const TileMap *map, \
                     int32_t next)                                                                                   \
    {                                                                                                                \
        (void)variant;                                                                                               \
        flux_tile(fields, physics, (Variant){__VA_ARGS__}, sweep, map, next);                                        \
    }

FLUX_KERNEL(inviscid_a, DIFFUSE_NOTHING, false, false)
FLUX_KERNEL(inviscid_b, DIFFUSE_PRESSURE, false, false)
FLUX_KERNEL(inviscid_c, DIFFUSE_ALL, false, false)
FLUX_KERNEL(viscous_a, DIFFUSE_NOTHING, true, false)
FLUX_KERNEL(viscous_b, DIFFUSE_PRESSURE, true, false)
FLUX_KERNEL(viscous_c, DIFFUSE_ALL, true, false)
FLUX_KERNEL(guarded, variant.diffusion, variant.viscous, true) /* rare, so one serves all */

void PASTE(PASTE(cpu_kernels, INSTRUCTIONS), SCALAR_BITS)(const void *untyped_fields, const Model *model, Sweep sweep,
                                                          int32_t first, int32_t end)
{
    static FluxKernel *const flux_kernels[2][3] = {{inviscid_a, inviscid_b, inviscid_c},
                                                   {viscous_a, viscous_b, viscous_c}};
    Fields fields;
    memcpy(&fields, untyped_fields, sizeof fields);
    Physics physics = physics_of(model);
    Variant variant = {diffusion_of(model), is_viscous(model), sweep.guarded};
    FluxKernel *flux_kernel = sweep.guarded ? guarded : flux_kernels[variant.viscous][variant.diffusion];
    TileMap map;
    map.known_rows = 0;
    for (int32_t position = first; position < end; position++) {
        int32_t tile = fields.tile_order[position], next = position + 1 < end ? fields.tile_order[position + 1] : tile;
        map_tile(&fields, tile, &map);
        switch (sweep.kernel) {
        case KERNEL_PRIMITIVES:
            primitives_tile(&fields, &physics, variant, tile);
            break;
        case KERNEL_GRADIENTS:
            gradient_tile(&fields, &physics, sweep, &map, next);
            break;
        case KERNEL_FLUXES:
            flux_kernel(&fields, &physics, variant, sweep, &map, next);
            break;
        case KERNEL_MEASURE:
            measure_tile(&fields, &physics, variant, tile);
            break;
        }
    }
}
