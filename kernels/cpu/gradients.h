/* The CPU's gradient kernel. Its face loop needs no transposes: a vector holds all the variables of one cell. */
#pragma once

#include "kernels/cpu/tile.h"

typedef struct {
    Row axis[3];
} GradientSums;

/* A face adds S times the change across it to both its cells: S and the change both flip for the neighbour. */
POINTWISE void add_face_term(GradientSums *sums, scalar x, scalar y, scalar z, Row change)
{
    add_row(&sums->axis[0], uniform_row(x), change);
    add_row(&sums->axis[1], uniform_row(y), change);
    add_row(&sums->axis[2], uniform_row(z), change);
}

POINTWISE void request_for_gradients(const Fields *fields, Transport transport, const scalar *primitive, int32_t tile, Lookahead *ahead)
{
    for (int i = 0; i < ahead->cells_per_batch && ahead->cell < TILE_CELLS; i++, ahead->cell++) {
        int64_t slot = (int64_t)tile * TILE_CELLS + ahead->cell;
        request_cell(primitive, PRIMITIVE_WIDTH, (int64_t)ahead->tile * TILE_CELLS + ahead->cell);
        request_cell(fields->gradient_matrix, MATRIX_PLANES, slot);
        request_cell(fields->gradient, gradient_width(transport), slot);
    }
    for (int i = 0; i < ahead->halo_per_batch && ahead->halo_done < ahead->halo; i++)
        request_cell(primitive, PRIMITIVE_WIDTH, ahead->halo_slot[ahead->halo_done++]);
}

POINTWISE void sum_interior_changes(const Fields *fields, Transport transport, const scalar *primitive, const TileMap *map, int32_t next,
                                    GradientSums *sums)
{
    Lookahead ahead = look_ahead(fields, map->tile, next);
    int64_t end = map->header->first_face + map->header->faces;
    for (int64_t first = map->header->first_face; first < end; first += LANES) {
        request_for_gradients(fields, transport, primitive, map->tile, &ahead);
        request_faces(fields->face_area, first);
        const FaceCells *cells = fields->face_cells + first;
        const scalar *area = fields->face_area + face_plane_index((uint64_t)first);
        for (int i = 0, count = end - first < LANES ? (int)(end - first) : LANES; i < count; i++) {
            FaceCells face = cells[i];
            scalar x = area[i], y = area[i + FACE_BLOCK], z = area[i + 2 * FACE_BLOCK];
            Row change = ((const Row *)primitive)[map->slot[face.neighbour]];
            add_row(&change, uniform_row(-1), ((const Row *)primitive)[map->slot[face.owner]]);
            add_face_term(&sums[map->sum_row[face.owner]], x, y, z, change);
            add_face_term(&sums[map->sum_row[face.neighbour]], x, y, z, change);
        }
    }
}

static void sum_boundary_changes(const Fields *fields, const Physics *physics, Transport transport, const scalar *primitive, int32_t tile,
                                 GradientSums *sums)
{
    for (int done = 0; done < fields->tiles[tile].boundary;) {
        BoundaryBatch batch = boundary_batch(fields, physics, transport, primitive, tile, done);
        Change change = boundary_change(physics, batch.boundary);
        Vec3 area = batch.boundary.area;
        Row rows[LANES];
        rows_of((Quad){change.density, change.velocity.x, change.velocity.y, change.velocity.z},
                (Quad){.a = change.pressure, .d = change.nu_tilde}, rows);
        for (int i = 0; i < batch.count; i++)
            add_face_term(&sums[batch.faces[i].cell], area.x[i], area.y[i], area.z[i], rows[i]);
        done += batch.count;
    }
}

POINTWISE Change load_sums(const GradientSums *sums, int axis)
{
    Primitive sum = load_primitive(consecutive_rows((const scalar *)&sums->axis[axis], 3 * ROW_WIDTH));
    return (Change){sum.density, sum.velocity, sum.pressure, sum.nu_tilde};
}

POINTWISE void gradient_tile(const Fields *fields, const Physics *physics, Transport transport, Sweep sweep, const TileMap *map, int32_t next)
{
    const scalar *primitive = primitive_at(fields, sweep.stage);
    const scalar *lengths = tile_planes(fields->cell_lengths, map->tile, LENGTH_PLANES);
    GradientSums sums[SUM_ROWS] __attribute__((aligned(CACHE_LINE))) = {0};
    sum_interior_changes(fields, transport, primitive, map, next, sums);
    sum_boundary_changes(fields, physics, transport, primitive, map->tile, sums);
    for (int cell = 0; cell < TILE_CELLS; cell += LANES) {
        const scalar *matrix = fields->gradient_matrix + cell_plane_index(map->tile, MATRIX_PLANES, cell);
        Gradients g = gradients_of(physics, matrix, load_sums(sums + cell, 0), load_sums(sums + cell, 1), load_sums(sums + cell, 2));
        g = with_eddy_viscosity(physics, transport, g, own_rows(fields, transport, sweep.stage, map->tile, cell).primitive, lengths, cell);
        store_gradients(transport, fields->gradient + (int64_t)map->slot[cell] * gradient_width(transport), g);
    }
}
