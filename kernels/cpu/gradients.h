/* The CPU's gradient kernel. Its face loop needs no transposes: a vector holds all the variables of one cell. */
#pragma once

#include "kernels/cpu/tile.h"

/* A cell's sums are three rows, one for each part of S. Where a row takes two registers and only the pressure is needed
 * of the second, they are packed: three first halves, then the pressure's three sums in a fourth. */
POINTWISE bool is_packed(Transport transport)
{
    return ROW_PIECES == 2 && !is_transported(transport);
}

POINTWISE int sum_pieces(Transport transport)
{
    return is_packed(transport) ? 4 : 3 * ROW_PIECES;
}

/* A face adds S times the change across it to both its cells: S and the change both flip for the neighbour. */
POINTWISE void add_face_term(Transport transport, Piece *first, Piece *second, const scalar area[3], Row change)
{
    Piece terms[3 * ROW_PIECES];
    int stride = is_packed(transport) ? 1 : ROW_PIECES;
    UNROLL
    for (int axis = 0; axis < 3; axis++)
        UNROLL
    for (int i = 0; i < stride; i++)
        terms[axis * stride + i] = area[axis] * change.piece[i];
#if 2 * PIECE_BYTES == SCALAR_BITS
    if (is_packed(transport))
        terms[3] = change.piece[1][0] * (Piece){area[0], area[1], area[2], area[2]};
#endif
    UNROLL
    for (int i = 0; i < sum_pieces(transport); i++) {
        Piece term = held_piece(terms[i]);
        first[i] += term;
        second[i] += term;
    }
}

POINTWISE void sum_interior_changes(const Fields *fields, Transport transport, const scalar *primitive, int32_t tile,
                                    int32_t next, Piece *sums)
{
    const size_t bytes = sum_pieces(transport) * sizeof *sums;
    const TileHeader *header = &fields->tiles[tile];
    for (int64_t first = header->first_face, end = first + header->faces; first < end; first += FACE_BLOCK) {
        const FaceSlots *slots = held(fields->face_slots + first);
        const FaceCells *rows = held(fields->face_cells + first);
        const scalar *area = held(fields->face_area + 3 * first);
        int ahead = (int)(first - header->first_face) >> 1;
        UNROLL
        for (int i = 0; i < FACE_BLOCK; i++) {
            /* Requests are spread among the faces, since too many at once would stall. */
            if (i == 0)
                request_ahead(primitive, PRIMITIVE_WIDTH, next, ahead);
            if (i == 2)
                request_indices(slots, rows);
            if (i == 3)
                request_faces(area);
            if (i == 5)
                request_ahead(fields->gradient_matrix, MATRIX_PLANES, tile, ahead);
            if (i == 8)
                request_halo(fields, primitive, PRIMITIVE_WIDTH, next, ahead);
            if (i == 11)
                request_ahead(fields->gradient, gradient_width(transport), tile, ahead);
            request_neighbours(primitive, PRIMITIVE_WIDTH, slots + i, 1);
            Row change = *(const Row *)record_at(primitive, PRIMITIVE_WIDTH, slots[i].neighbour);
            add_row(&change, uniform_row(-1), *(const Row *)record_at(primitive, PRIMITIVE_WIDTH, slots[i].owner));
            add_face_term(transport, sums_at(sums, bytes, rows[i].owner), sums_at(sums, bytes, rows[i].neighbour),
                          (scalar[]){area[i], area[i + FACE_BLOCK], area[i + 2 * FACE_BLOCK]}, change);
        }
    }
}

static void sum_boundary_changes(const Fields *fields, const Physics *physics, Transport transport,
                                 const scalar *primitive, int32_t tile, Piece *sums)
{
    Piece unused[3 * ROW_PIECES] = {0};
    for (int done = 0; done < fields->tiles[tile].boundary;) {
        BoundaryBatch batch = boundary_batch(fields, physics, transport, primitive, tile, done);
        Change change = boundary_change(physics, batch.boundary);
        Vec3 area = batch.boundary.area;
        Row rows[LANES];
        rows_of((Quad){change.density, change.velocity.x, change.velocity.y, change.velocity.z},
                (Quad){.a = change.pressure, .c = change.omega, .d = change.nu_tilde}, rows);
        for (int i = 0; i < batch.count; i++)
            add_face_term(transport, sums + (ptrdiff_t)batch.faces[i].cell * sum_pieces(transport), unused,
                          (scalar[]){area.x[i], area.y[i], area.z[i]}, rows[i]);
        done += batch.count;
    }
}

POINTWISE Change load_sums(Transport transport, const Piece *sums, int cell, int axis)
{
    Rows rows = consecutive_rows((const scalar *)(sums + (ptrdiff_t)cell * sum_pieces(transport)),
                                 sum_pieces(transport) * PIECE_WIDTH);
    Quad low = load_quad(rows, axis * (is_packed(transport) ? 4 : ROW_WIDTH));
    Quad high = load_quad(rows, is_packed(transport) ? 12 : axis * ROW_WIDTH + 4);
    return (Change){
        low.a, {low.b, low.c, low.d}, part_of(first_three(high), is_packed(transport) ? axis : 0), high.d, high.c};
}

POINTWISE void gradient_tile(const Fields *shared_fields, const Physics *physics, Transport transport, Sweep sweep,
                             int32_t tile, int32_t next)
{
    const Fields copy = *shared_fields, *fields = &copy; /* which the compiler knows that no store changes */
    const scalar *primitive = primitive_at(fields, sweep.stage);
    Piece sums[SUM_ROWS * 3 * ROW_PIECES] __attribute__((aligned(CACHE_LINE)));
    __builtin_memset(sums, 0, (size_t)SUM_ROWS * sum_pieces(transport) * sizeof *sums);
    sum_interior_changes(fields, transport, primitive, tile, next, sums);
    sum_boundary_changes(shared_fields, physics, transport, primitive, tile, sums);
    for (int cell = 0; cell < TILE_CELLS; cell += LANES) {
        const scalar *matrix = fields->gradient_matrix + cell_plane_index(tile, MATRIX_PLANES, cell);
        Gradients g = gradients_of(load_matrix(matrix), load_sums(transport, sums, cell, 0),
                                   load_sums(transport, sums, cell, 1), load_sums(transport, sums, cell, 2));
        g = completed(fields, physics, transport, g,
                      load_primitive(own_rows(fields, transport, sweep.stage, tile, cell).primitive), tile, cell);
        store_gradients(physics, transport,
                        fields->gradient + ((int64_t)tile * TILE_CELLS + cell) * gradient_width(transport), g);
    }
}
