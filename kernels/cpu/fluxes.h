/* The CPU's flux kernel: all faces of a tile, then its cells' update, with the sums never leaving the cache. */
#pragma once

#include "kernels/cpu/face_steps.h"
#include "kernels/cpu/tile.h"

enum { AT_PASSAGE = 5, AT_LAST_SUM = 7 };

POINTWISE void flux_rows(Transport transport, Flux flux, Row rows[LANES])
{
    Amounts out = flux.out.flow;
    rows_of((Quad){out.mass, out.momentum.x, out.momentum.y, out.momentum.z},
            (Quad){.a = out.energy, .b = flux.passage, .c = flux.out.turbulence, .d = last_sum(transport, flux)}, rows);
}

POINTWISE Rows rows_at(const scalar *records, int width, const uint32_t *slots)
{
    Rows rows;
    FOR_LANES (lane)
        rows.at[lane] = record_at(records, width, slots[(ptrdiff_t)2 * lane]);
    return rows;
}

/* Of one value in the records of each face's two cells. */
POINTWISE real sum_of_both(const scalar *values, size_t width, const FaceSlots *slots)
{
    real sum = splat(0);
    FOR_LANES (lane)
        sum[lane] = values[slots[lane].owner / SLOT_SCALE * width] + values[slots[lane].neighbour / SLOT_SCALE * width];
    return sum;
}

POINTWISE void add_to_cells(Transport transport, const FaceCells *rows, Flux flux, Row *sums)
{
    Row terms[LANES], for_neighbour = uniform_row(-1);
    for_neighbour.piece[AT_PASSAGE / PIECE_WIDTH][AT_PASSAGE % PIECE_WIDTH] = 1;
    for_neighbour.piece[AT_LAST_SUM / PIECE_WIDTH][AT_LAST_SUM % PIECE_WIDTH] = transport == TWO_EQUATIONS ? -1 : 1;
    flux_rows(transport, flux, terms);
    FOR_LANES (lane) {
        add_row(sums_at(sums, sizeof *sums, rows[lane].owner), uniform_row(1), terms[lane]);
        add_row(sums_at(sums, sizeof *sums, rows[lane].neighbour), for_neighbour, terms[lane]);
    }
}

/* Where a tile's face loop has got to. */
typedef struct {
    const scalar *primitive, *area, *offset;
    const FaceSlots *slots;
    const FaceCells *rows;
    int32_t tile, next;
    int ahead; /* the first cell not yet requested */
} Walk;

enum { BATCHES = FACE_BLOCK / LANES };
/* NOLINTNEXTLINE(bugprone-macro-parentheses) */
#define FOR_BATCHES(at) _Pragma("GCC unroll 1") for (ptrdiff_t at = 0; at < FACE_BLOCK; at += LANES)

POINTWISE void load_face(const Fields *fields, const Physics *physics, Variant variant, Walk walk, ptrdiff_t at,
                         Face *f)
{
    if (variant.guarded)
        f->traits.guard = sum_of_both(fields->guard, 1, walk.slots + at);
    if (is_blended(physics, variant))
        f->traits.floor = 0.5f * sum_of_both(fields->marks + AT_BLEND, MARK_WIDTH, walk.slots + at);
    if (is_turning(physics, variant.diffusion))
        f->traits.sweep = load_lanes(fields->face_sweep + (walk.slots - fields->face_slots) + at);
    request_neighbours(walk.primitive, PRIMITIVE_WIDTH, walk.slots + at, LANES);
    face_load(variant, f, rows_at(walk.primitive, PRIMITIVE_WIDTH, &walk.slots[at].owner),
              rows_at(walk.primitive, PRIMITIVE_WIDTH, &walk.slots[at].neighbour),
              load_planes3(walk.area + at, FACE_BLOCK),
              needs_gradients(variant) ? load_planes3(walk.offset + at, FACE_BLOCK) : zero3());
}

/* What the update of this tile's cells will touch. */
POINTWISE void request_for_update(const Fields *fields, Transport transport, Sweep sweep, StagePlanes planes, Walk walk)
{
    int state = CONSERVED_PLANES + is_transported(transport);
    request_ahead(planes.start, state, 0, walk.ahead);
    request_ahead(primitive_at(fields, sweep.stage + 1), PRIMITIVE_WIDTH, walk.tile, walk.ahead);
    request_ahead(planes.size, 1, 0, walk.ahead);
    if (is_transported(transport))
        request_ahead(planes.lengths, PLANE_NEAR_WALL, 0, walk.ahead);
    if (planes.end) {
        request_ahead(planes.size + TILE_CELLS, SIZE_PLANES - 1, 0, walk.ahead);
        request_ahead(planes.end, state, 0, walk.ahead);
    }
}

/* Requests are spread among the steps, since too many at once would stall. */
POINTWISE void sum_face_block(const Fields *fields, const Physics *physics, Variant variant, Sweep sweep,
                              StagePlanes planes, Walk walk, Row *sums)
{
    const int wide = gradient_width(variant.transport);
    Face faces[BATCHES], *f = faces;
    request_indices(walk.slots, walk.rows);
    request_faces(walk.area);
    request_ahead(walk.primitive, PRIMITIVE_WIDTH, walk.next, walk.ahead);
    if (!needs_gradients(variant)) {
        Face only = {};
        request_halo(fields, walk.primitive, PRIMITIVE_WIDTH, walk.next, walk.ahead);
        FOR_BATCHES (at) {
            if (at == FACE_BLOCK / 2 / LANES * LANES)
                request_for_update(fields, variant.transport, sweep, planes, walk);
            load_face(fields, physics, variant, walk, at, &only);
            face_smooth_flux(physics, variant, &only);
            add_to_cells(variant.transport, walk.rows + at, face_flux(variant, &only), sums);
        }
        return;
    }
    FOR_BATCHES (at)
        load_face(fields, physics, variant, walk, at, held(f++));
    request_ahead(fields->gradient, wide, walk.next, walk.ahead);
    f = faces;
    FOR_BATCHES (at)
        face_load_slopes(physics, variant, held(f++), rows_at(fields->gradient, wide, &walk.slots[at].owner),
                         rows_at(fields->gradient, wide, &walk.slots[at].neighbour));
    request_halo(fields, fields->gradient, wide, walk.next, walk.ahead);
    f = faces;
    FOR_BATCHES (at) {
        request_neighbours(fields->gradient, wide, walk.slots + at, LANES);
        face_smooth_flux(physics, variant, held(f++));
    }
    request_halo(fields, walk.primitive, PRIMITIVE_WIDTH, walk.next, walk.ahead);
    request_faces(walk.offset);
    for (f = faces; f < faces + BATCHES; f++)
        if (face_is_diffused(physics, variant, f))
            face_reconstruct(physics, variant, held(f));
    request_for_update(fields, variant.transport, sweep, planes, walk);
    f = faces;
    FOR_BATCHES (at) {
        if (face_is_diffused(physics, variant, f))
            face_diffuse(physics, variant, held(f));
        f++;
    }
    f = faces;
    FOR_BATCHES (at)
        add_to_cells(variant.transport, walk.rows + at, face_flux(variant, f++), sums);
}

POINTWISE void sum_interior_fluxes(const Fields *fields, const Physics *physics, Variant variant, Sweep sweep,
                                   StagePlanes planes, int32_t tile, int32_t next, Row *sums)
{
    const TileHeader *header = &fields->tiles[tile];
    for (int64_t first = header->first_face, end = first + header->faces; first < end; first += FACE_BLOCK) {
        Walk walk = {primitive_at(fields, sweep.stage),
                     held(fields->face_area + 3 * first),
                     needs_gradients(variant) ? held(fields->face_offset + 3 * first) : NULL,
                     held(fields->face_slots + first),
                     held(fields->face_cells + first),
                     tile,
                     next,
                     (int)(first - header->first_face) >> 1};
        sum_face_block(fields, physics, variant, sweep, planes, walk, sums);
    }
}

static void sum_boundary_fluxes(const Fields *fields, const Physics *physics, Variant variant, Sweep sweep,
                                int32_t tile, Row *sums)
{
    for (int done = 0; done < fields->tiles[tile].boundary;) {
        BoundaryBatch batch =
            boundary_batch(fields, physics, variant.transport, primitive_at(fields, sweep.stage), tile, done);
        Row rows[LANES];
        flux_rows(variant.transport, boundary_flux(physics, variant, batch.boundary, batch.gradient), rows);
        for (int i = 0; i < batch.count; i++)
            add_row(&sums[batch.faces[i].cell], uniform_row(1), rows[i]);
        done += batch.count;
    }
}

POINTWISE void update_cells(const Fields *fields, const Physics *physics, Transport transport, Sweep sweep,
                            StagePlanes planes, int32_t tile, const Row *sums)
{
    real rate = splat(0), residual = splat(0);
    double momentum = 0;
    for (int cell = 0; cell < TILE_CELLS; cell += LANES) {
        Rows rows = consecutive_rows((const scalar *)(sums + cell), ROW_WIDTH);
        Quad low = load_quad(rows, 0), high = load_quad(rows, 4);
        Update update = update_cell(
            physics, transport, planes, cell, own_rows(fields, transport, sweep.stage, tile, cell),
            (Flux){
                {{low.a, {low.b, low.c, low.d}, high.a}, transport == TWO_EQUATIONS ? high.c : high.c - high.d, high.d},
                high.b,
                splat(0)});
        int64_t slot = (int64_t)tile * TILE_CELLS + cell;
        store_primitive(transport, primitive_at(fields, sweep.stage + 1) + slot * PRIMITIVE_WIDTH, PRIMITIVE_WIDTH,
                        update.primitive);
        rate = greatest(rate, update.rate);
        residual += update.residual;
        if (sweep.last && physics->momentum_unit > 0)
            momentum += lane_total(update.momentum);
        for (unsigned failed = lanes_set(is_physical(update.primitive)) ^ ((1U << LANES) - 1);
             failed && !planes.rates_only; failed &= failed - 1)
            record_failure(fields, sweep.stage, slot + __builtin_ctz(failed),
                           update.primitive.density[__builtin_ctz(failed)],
                           update.primitive.sound[__builtin_ctz(failed)]);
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
                         int32_t tile, int32_t next)
{
    /* Private copies, which the compiler knows that no store changes. */
    const Fields fields = *shared_fields;
    const Physics physics = *shared_physics;
    StagePlanes planes = stage_planes(&fields, &physics, variant.transport, sweep, tile);
    Row sums[SUM_ROWS] __attribute__((aligned(CACHE_LINE))) = {0};
    sum_interior_fluxes(&fields, &physics, variant, sweep, planes, tile, next, sums);
    sum_boundary_fluxes(shared_fields, shared_physics, variant, sweep, tile, sums);
    update_cells(&fields, &physics, variant.transport, sweep, planes, tile, sums);
}
