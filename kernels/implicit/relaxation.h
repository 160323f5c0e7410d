/* The preconditioner: an incomplete factorisation within each tile, and Jacobi's iteration between tiles. It knows
 * nothing of the physics.
 *
 * A tile's part of the matrix, L + A + U, is taken as (D + L) inv(D) (D + U), with D such that the diagonals agree.
 * That is exact along a line of strongly coupled cells. E couples the tile to the others. With every block multiplied
 * by inv(D) beforehand, and with t = U x, a sweep reads each block once:
 *
 *     forwards    z = b - (A - D) x - t - E x - L z
 *     backwards   x = z + t - U x
 */
#pragma once

#include "kernels/physics/real.h"

/* A record in registers. */
typedef struct {
    Column flow;
    float turbulence, dissipation;
} Values;

/* Here and below, `n` is the number of unknowns. */
POINTWISE Values load_values(int n, const float *record)
{
    Values v = {reload_column(record), record[FLOW_UNKNOWNS], n > USUAL_UNKNOWNS ? record[USUAL_UNKNOWNS] : 0};
    return v;
}

POINTWISE void store_values(int n, float *record, Values v)
{
    store_column(record, v.flow);
    record[FLOW_UNKNOWNS] = v.turbulence;
    if (n > USUAL_UNKNOWNS)
        record[USUAL_UNKNOWNS] = v.dissipation;
}

POINTWISE Values no_values(void)
{
    Values v = {no_column(), 0, 0};
    return v;
}

POINTWISE Values add_values(Values a, float weight, Values b)
{
    Values sum = {add_column(a.flow, weight, b.flow), a.turbulence + weight * b.turbulence,
                  a.dissipation + weight * b.dissipation};
    return sum;
}

POINTWISE Column add_flow_product(Column sum, const Block *a, const float *x)
{
    UNROLL
    for (int k = 0; k < FLOW_UNKNOWNS; k++)
        sum = add_column(sum, x[k], load_column(a->flow[k]));
    return sum;
}

POINTWISE Values add_product(int n, Values sum, const Block *a, const float *x)
{
    Values result = {add_flow_product(sum.flow, a, x), sum.turbulence + a->turbulence * x[FLOW_UNKNOWNS],
                     n > USUAL_UNKNOWNS ? sum.dissipation + a->dissipation * x[USUAL_UNKNOWNS] : 0};
    return result;
}

/* `to` becomes a b, or with `adding` grows by it. It may be b. */
POINTWISE void multiply_blocks(Block *to, const Block *a, const Block *b, bool adding)
{
    Column columns[FLOW_UNKNOWNS];
    UNROLL
    for (int k = 0; k < FLOW_UNKNOWNS; k++)
        columns[k] = add_flow_product(adding ? reload_column(to->flow[k]) : no_column(), a, b->flow[k]);
    UNROLL
    for (int k = 0; k < FLOW_UNKNOWNS; k++)
        store_column(to->flow[k], columns[k]);
    to->turbulence = (adding ? to->turbulence : 0) + a->turbulence * b->turbulence;
    to->dissipation = (adding ? to->dissipation : 0) + a->dissipation * b->dissipation;
}

POINTWISE void add_block(Block *to, float weight, const Block *b)
{
    UNROLL
    for (int k = 0; k < FLOW_UNKNOWNS; k++) {
        UNROLL
        for (int i = 0; i < FLOW_UNKNOWNS; i++)
            to->flow[k][i] += weight * b->flow[k][i];
    }
    to->turbulence += weight * b->turbulence;
    to->dissipation += weight * b->dissipation;
}

/* Gauss and Jordan's method. Each equation leads with its own unknown, so no pivot needs choosing. */
POINTWISE void invert_block(Block *a)
{
    UNROLL
    for (int k = 0; k < FLOW_UNKNOWNS; k++) {
        float pivot = 1 / a->flow[k][k];
        a->flow[k][k] = 1;
        UNROLL
        for (int i = 0; i < FLOW_UNKNOWNS; i++)
            a->flow[k][i] *= pivot;
        UNROLL
        for (int j = 0; j < FLOW_UNKNOWNS; j++) {
            if (j == k)
                continue;
            float factor = a->flow[j][k];
            a->flow[j][k] = 0;
            UNROLL
            for (int i = 0; i < FLOW_UNKNOWNS; i++)
                a->flow[j][i] -= factor * a->flow[k][i];
        }
    }
    a->turbulence = 1 / a->turbulence;
    a->dissipation = 1 / a->dissipation;
}

/* One tile's part of the System. */
typedef struct {
    int64_t first_slot;
    int cells;
    const MatrixRow *rows;
    const Link *links;
    Block *couplings, *inverse, *excess;
} TileMatrix;

POINTWISE TileMatrix tile_matrix(const Fields *fields, int32_t tile)
{
    const System *s = &fields->system;
    int64_t slot = (int64_t)tile * TILE_CELLS, link = first_link_of(&fields->tiles[tile]);
    TileMatrix m = {slot,
                    fields->tiles[tile].cells,
                    s->rows + slot,
                    s->links + link,
                    s->couplings + link,
                    s->inverse + slot,
                    s->excess + slot};
    return m;
}

/* `excess` comes holding the diagonal A. */
POINTWISE void factor_row(const TileMatrix *m, int r)
{
    const MatrixRow row = m->rows[r];
    Block fill = {{{0}}, 0, 0}, pivot = m->excess[r];
    for (int link = row.first_link + row.outer; link < row.first_link + row.outer + row.lower; link++)
        multiply_blocks(&fill, &m->couplings[link], &m->couplings[m->links[link].twin], true);
    add_block(&fill, (float)row.fill / 255 - 1, &fill);
    add_block(&pivot, -1, &fill);
    invert_block(&pivot);
    m->inverse[r] = pivot;
    multiply_blocks(&m->excess[r], &pivot, &fill, false);
    for (int link = row.first_link; link < row.first_link + row.outer + row.lower + row.upper; link++)
        multiply_blocks(&m->couplings[link], &pivot, &m->couplings[link], false);
}

/* A back end whose threads work side by side takes a level at a time. */
POINTWISE int level_end(const TileMatrix *m, int first)
{
    return SIDE_BY_SIDE ? first + m->rows[first].others_in_level + 1 : m->cells;
}

POINTWISE int level_start(const TileMatrix *m, int end)
{
    return SIDE_BY_SIDE ? end - 1 - m->rows[end - 1].others_in_level : 0;
}

POINTWISE void factor_tile(const Fields *fields, int32_t tile)
{
    const TileMatrix m = tile_matrix(fields, tile);
    for (int first = 0, end = 0; first < m.cells; first = end) {
        end = level_end(&m, first);
        FOR_EACH (i, end - first)
            factor_row(&m, first + i);
        tile_barrier();
    }
}

/* Sets `sum` to a mixture of the remembered vectors of the iterations from `first` to before `end`. */
POINTWISE void mix(const System *s, float *sum, float *vectors, int32_t tile, const double *shares, int first, int end)
{
    FOR_VECTORS (i, s->unknowns * TILE_CELLS)
        store_singles(sum + i, splat(0));
    for (int k = first; k < end; k++) {
        const float *vector = remembered(s, vectors, tile, k);
        const scalar share = (scalar)shares[k % MEMORY];
        FOR_VECTORS (i, s->unknowns * TILE_CELLS)
            store_singles(sum + i, load_singles(sum + i) + share * load_singles(vector + i));
    }
    tile_barrier();
}

/* Over links within the tile, whose values are in `local` by cell. */
POINTWISE Values local_products(int n, const TileMatrix *m, int first, int count, const float *local)
{
    Values sum = no_values();
    for (int link = first; link < first + count; link++)
        sum =
            add_product(n, sum, &m->couplings[link], local + (size_t)((uint32_t)m->links[link].slot % TILE_CELLS) * n);
    return sum;
}

/* All of z but L z. The first sweep starts from nothing, and its right side is the mixture of the residuals. */
POINTWISE void begin_sweep(int n, const System *s, const TileMatrix *m, int32_t tile, int sweep, float *local)
{
    const Iteration *it = s->iteration;
    const float *x = sweep & 1 ? s->solutions[0] : s->solutions[1];
    if (sweep == 0)
        mix(s, local, s->residuals, tile, it->of_residual, oldest_kept(it->count), it->count);
    FOR_EACH (r, TILE_CELLS) {
        const MatrixRow row = m->rows[r];
        float *z = local + (size_t)row.cell * n, *scaled = s->scaled + (m->first_slot + r) * n;
        float *carried = s->carried + (m->first_slot + r) * n;
        if (r >= m->cells) {
            store_values(n, z, no_values());
            continue;
        }
        if (sweep == 0) {
            Values right = add_product(n, no_values(), &m->inverse[r], z);
            store_values(n, scaled, right);
            store_values(n, carried, no_values());
            store_values(n, z, right);
            continue;
        }
        Values known = add_product(n, load_values(n, carried), &m->excess[r], x + (m->first_slot + row.cell) * n);
        for (int link = row.first_link; link < row.first_link + row.outer; link++)
            known = add_product(n, known, &m->couplings[link], x + (int64_t)m->links[link].slot * n);
        store_values(n, z, add_values(load_values(n, scaled), -1, known));
    }
    tile_barrier();
}

POINTWISE void relax_unknowns(int n, const Fields *fields, int32_t tile, int32_t next_tile, int sweep, float *local)
{
    const System *s = &fields->system;
    const TileMatrix m = tile_matrix(fields, tile), next = tile_matrix(fields, next_tile);
    const int bytes = next.rows[next.cells - 1].first_link * (int)sizeof(Block) / (2 * TILE_CELLS);
    begin_sweep(n, s, &m, tile, sweep, local);
    for (int first = 0, end = 0; first < m.cells; first = end) {
        end = level_end(&m, first);
        FOR_EACH (i, end - first) {
            const MatrixRow row = m.rows[first + i];
            float *z = local + (size_t)row.cell * n;
            request_bytes(next.couplings, first + i, bytes);
            store_values(
                n, z,
                add_values(load_values(n, z), -1, local_products(n, &m, row.first_link + row.outer, row.lower, local)));
        }
        tile_barrier();
    }
    for (int end = m.cells, first = 0; end > 0; end = first) {
        first = level_start(&m, end);
        FOR_EACH (i, end - first) {
            const MatrixRow row = m.rows[end - 1 - i];
            float *z = local + (size_t)row.cell * n, *carried = s->carried + (m.first_slot + end - 1 - i) * n;
            request_bytes(next.excess, i, (int)sizeof(Block));
            request_bytes(next.couplings, TILE_CELLS + i, bytes);
            Values t = local_products(n, &m, row.first_link + row.outer + row.lower, row.upper, local);
            store_values(n, z, add_values(add_values(load_values(n, z), 1, load_values(n, carried)), -1, t));
            store_values(n, carried, t);
        }
        tile_barrier();
    }
    float *x = (sweep & 1 ? s->solutions[1] : s->solutions[0]) + m.first_slot * n;
    FOR_VECTORS (i, s->unknowns * TILE_CELLS)
        store_singles(x + i, load_singles(local + i));
}

/* `local` has room for one tile's vector, and two numbers more. */
POINTWISE void relax_tile(const Fields *fields, int32_t tile, int32_t next_tile, int sweep, float *local)
{
    if (fields->system.unknowns == USUAL_UNKNOWNS)
        relax_unknowns(USUAL_UNKNOWNS, fields, tile, next_tile, sweep, local);
    else
        relax_unknowns(MOST_UNKNOWNS, fields, tile, next_tile, sweep, local);
}
