/* The CPU's flux kernel: all faces of a tile, then its cells' update, with the sums never leaving the cache. */
#pragma once

#include "kernels/cpu/tile.h"

enum { AT_PASSAGE = 5 };

POINTWISE void flux_rows(Flux flux, Row rows[LANES])
{
    Amounts out = flux.out.flow;
    rows_of((Quad){out.mass, out.momentum.x, out.momentum.y, out.momentum.z},
            (Quad){.a = out.energy, .b = flux.passage, .c = flux.out.turbulence}, rows);
}

POINTWISE CellRows cell_rows(const Fields *fields, Transport transport, const scalar *primitive, const TileMap *map, const uint16_t *indices)
{
    CellRows rows;
    FOR_LANES (lane) {
        size_t slot = map->slot[indices[(ptrdiff_t)2 * lane]];
        rows.primitive.at[lane] = primitive + slot * PRIMITIVE_WIDTH;
        rows.gradient.at[lane] = fields->gradient + slot * gradient_width(transport);
    }
    return rows;
}

POINTWISE void request_for_fluxes(const Fields *fields, Sweep sweep, Variant variant, StagePlanes planes, int32_t tile,
                                  Lookahead *ahead)
{
    bool gradients = needs_gradients(variant);
    int state = CONSERVED_PLANES + (variant.transport == TRANSPORTED_EDDIES);
    const scalar *primitive = primitive_at(fields, sweep.stage);
    for (int i = 0; i < ahead->cells_per_batch && ahead->cell < TILE_CELLS; i++, ahead->cell++) {
        int64_t coming = (int64_t)ahead->tile * TILE_CELLS + ahead->cell;
        request_cell(primitive, PRIMITIVE_WIDTH, coming);
        if (gradients)
            request_cell(fields->gradient, gradient_width(variant.transport), coming);
        request_cell(planes.start, state, ahead->cell);
        request_cell(primitive_at(fields, sweep.stage + 1), PRIMITIVE_WIDTH, (int64_t)tile * TILE_CELLS + ahead->cell);
        request(planes.size + (ptrdiff_t)ahead->cell * (planes.end ? SIZE_PLANES : 1));
        if (planes.end)
            request_cell(planes.end, state, ahead->cell);
    }
    for (int i = 0; i < ahead->halo_per_batch && ahead->halo_done < ahead->halo; i++) {
        int32_t slot = ahead->halo_slot[ahead->halo_done++];
        request_cell(primitive, PRIMITIVE_WIDTH, slot);
        if (gradients)
            request_cell(fields->gradient, gradient_width(variant.transport), slot);
    }
}

POINTWISE void sum_interior_fluxes(const Fields *fields, const Physics *physics, Variant variant, Sweep sweep,
                                   StagePlanes planes, const TileMap *map, int32_t next, Row *sums)
{
    const scalar *primitive = primitive_at(fields, sweep.stage);
    bool gradients = needs_gradients(variant);
    Row for_neighbour = uniform_row(-1);
    for_neighbour.piece[AT_PASSAGE / PIECE_WIDTH][AT_PASSAGE % PIECE_WIDTH] = 1;
    Lookahead ahead = look_ahead(fields, map->tile, next);
    int64_t end = map->header->first_face + map->header->faces;
    for (int64_t first = map->header->first_face; first < end; first += LANES) {
        request_for_fluxes(fields, sweep, variant, planes, map->tile, &ahead);
        request_faces(fields->face_area, first);
        if (gradients)
            request_faces(fields->face_offset, first);

        const FaceCells *cells = fields->face_cells + first;
        uint64_t at = face_plane_index((uint64_t)first);
        real guard = splat(0);
        for (int lane = 0; variant.guarded && lane < LANES; lane++)
            guard[lane] = fields->guard[map->slot[cells[lane].owner]] + fields->guard[map->slot[cells[lane].neighbour]];
        Row rows[LANES];
        flux_rows(interior_flux(physics, variant, cell_rows(fields, variant.transport, primitive, map, &cells->owner),
                                cell_rows(fields, variant.transport, primitive, map, &cells->neighbour),
                                load_planes3(fields->face_area + at, FACE_BLOCK),
                                gradients ? load_planes3(fields->face_offset + at, FACE_BLOCK) : zero3(), guard),
                  rows);
        FOR_LANES (lane) {
            if (first + lane >= end)
                break;
            add_row(&sums[map->sum_row[cells[lane].owner]], uniform_row(1), rows[lane]);
            add_row(&sums[map->sum_row[cells[lane].neighbour]], for_neighbour, rows[lane]);
        }
    }
}

static void sum_boundary_fluxes(const Fields *fields, const Physics *physics, Variant variant, Sweep sweep,
                                int32_t tile, Row *sums)
{
    for (int done = 0; done < fields->tiles[tile].boundary;) {
        BoundaryBatch batch = boundary_batch(fields, physics, variant.transport, primitive_at(fields, sweep.stage), tile, done);
        Row rows[LANES];
        flux_rows(boundary_flux(physics, variant, batch.boundary, batch.gradient), rows);
        for (int i = 0; i < batch.count; i++)
            add_row(&sums[batch.faces[i].cell], uniform_row(1), rows[i]);
        done += batch.count;
    }
}

POINTWISE void update_cells(const Fields *fields, const Physics *physics, Transport transport, Sweep sweep, StagePlanes planes,
                            int32_t tile, const Row *sums)
{
    real rate = splat(0), residual = splat(0);
    double momentum = 0;
    for (int cell = 0; cell < TILE_CELLS; cell += LANES) {
        Rows rows = consecutive_rows((const scalar *)(sums + cell), ROW_WIDTH);
        Quad low = load_quad(rows, 0), high = load_quad(rows, 4);
        Update update = update_cell(physics, transport, planes, cell, own_rows(fields, transport, sweep.stage, tile, cell),
                                    (Flux){{{low.a, {low.b, low.c, low.d}, high.a}, high.c}, high.b});
        int64_t slot = (int64_t)tile * TILE_CELLS + cell;
        store_primitive(primitive_at(fields, sweep.stage + 1) + slot * PRIMITIVE_WIDTH, PRIMITIVE_WIDTH,
                        update.primitive);
        rate = greatest(rate, update.rate);
        residual += update.residual;
        if (sweep.last && physics->momentum_unit > 0)
            momentum += lane_total(update.momentum);
        for (unsigned failed = lanes_set(is_physical(update.primitive)) ^ ((1U << LANES) - 1); failed;
             failed &= failed - 1)
            record_failure(fields, sweep.stage, slot + __builtin_ctz(failed),
                           update.primitive.density[__builtin_ctz(failed)], update.primitive.sound[__builtin_ctz(failed)]);
    }
    if (!sweep.last)
        return;
    double highest = 0;
    for (int lane = 0; lane < LANES; lane++)
        highest = rate[lane] > highest ? rate[lane] : highest;
    fields->tile_rate[tile] = highest;
    fields->tile_sums[tile].of[SUM_RESIDUAL] = lane_total(residual);
    if (physics->momentum_unit > 0)
        fields->tile_momentum[tile] = rint(momentum / physics->momentum_unit);
}

POINTWISE void flux_tile(const Fields *shared_fields, const Physics *shared_physics, Variant variant, Sweep sweep,
                         const TileMap *map, int32_t next)
{
    /* Private copies, which the compiler knows that no store changes. */
    const Fields fields = *shared_fields;
    const Physics physics = *shared_physics;
    StagePlanes planes = stage_planes(&fields, &physics, sweep, map->tile);
    Row sums[SUM_ROWS] __attribute__((aligned(CACHE_LINE))) = {0};
    sum_interior_fluxes(&fields, &physics, variant, sweep, planes, map, next, sums);
    sum_boundary_fluxes(shared_fields, shared_physics, variant, sweep, map->tile, sums);
    update_cells(&fields, &physics, variant.transport, sweep, planes, map->tile, sums);
}
