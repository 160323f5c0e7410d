/* What an implicit step does to each cell: it measures the residual, moves the state, and at last keeps the increment.
 * The iterate is held where the next step's state will be. */
#pragma once

#include "kernels/implicit/equations.h"

POINTWISE scalar *iterate_planes(const Fields *fields, const Physics *physics, int32_t tile, bool has_moved)
{
    return conserved_at(fields, fields->clock->step + has_moved) + cell_plane_index(tile, physics->state_planes, 0);
}

POINTWISE scalar *increment_planes(const Fields *fields, Transport transport, int32_t tile, int age)
{
    return fields->system.increments + cell_plane_index(tile, KEPT_INCREMENTS * increment_width(transport),
                                                        age * increment_width(transport) * TILE_CELLS);
}

/* From the rates that the flux kernel left. Returns the square of the noise. */
POINTWISE real measure_residual(const Fields *fields, const Physics *physics, Transport transport, int32_t tile,
                                int cell)
{
    const Iteration *it = fields->system.iteration;
    const Cells cells = consecutive_cells(cell);
    const Start start = start_of(fields, physics, transport, tile, cells);
    Unknowns rate = rates_of_record(load_primitive(gather_rows(fields->primitive_odd, PRIMITIVE_WIDTH, tile, cells)));
    if (fields->system.increments) {
        Unknowns now = load_unknowns(transport, iterate_planes(fields, physics, tile, it->count > 0) + cell);
        rate = add_unknowns(rate, splat((scalar)-it->weights[0]), add_unknowns(now, splat(-1), start.state));
        for (int age = 0; age < KEPT_INCREMENTS; age++)
            rate = add_unknowns(rate, splat((scalar)-it->weights[1 + age]),
                                load_unknowns(transport, increment_planes(fields, transport, tile, age) + cell));
    }
    Move residual = add_move(unit_move(-1), start.volume, equations_of(physics, &start, rate));
    const System *s = &fields->system;
    store_moves(remembered(s, s->residuals, tile, it->count) + (size_t)cell * s->unknowns, s->unknowns, residual);
    return square(start.noise);
}

/* This thread's part of the product of the newest residual with that of iteration `other`. */
POINTWISE real residual_product(const System *s, int32_t tile, int other)
{
    const float *a = remembered(s, s->residuals, tile, s->iteration->count),
                *b = remembered(s, s->residuals, tile, other);
    const int half = s->unknowns * TILE_CELLS / 2;
    real sums[2] = {splat(0), splat(0)};
    FOR_VECTORS (i, half) {
        sums[0] += load_singles(a + i) * load_singles(b + i);
        sums[1] += load_singles(a + i + half) * load_singles(b + i + half);
    }
    return sums[0] + sums[1];
}

/* Shortens a move where the linearisation cannot hold. That keeps every iterate physical, and the eddy
 * viscosity near to the one in the matrix. */
POINTWISE Move trusted(const Physics *physics, Primitive q, Primitive first, Move m)
{
    real strain =
        greatest(magnitude(m.pressure) / absolute_pressure(physics, q), magnitude(m.enthalpy) / enthalpy(physics, q));
    strain = greatest(strain,
                      0.25f * root(dot(m.velocity, m.velocity)) / slowed_sound(physics, q.velocity, q.sound, splat(0)));
    real so_far = q.nu_tilde - first.nu_tilde, omega_so_far = q.omega - first.omega;
    real fall = 0.9f * (magnitude(first.nu_tilde) + (physics->has_omega ? splat(0) : 0.1f * q.viscosity / q.density));
    q.nu_tilde = first.nu_tilde;
    real nu_tilde = least(greatest(m.nu_tilde + so_far, -fall), nu_tilde_scale(physics, q)) - so_far;
    real omega = least(greatest(m.omega + omega_so_far, -0.5f * first.omega), 9 * first.omega) - omega_so_far;
    m = add_move(unit_move(-1), 1 / greatest(splat(1), 4 * strain), m);
    m.nu_tilde = nu_tilde;
    m.omega = omega;
    return m;
}

POINTWISE void make_move(const Fields *fields, const Physics *physics, Transport transport, int32_t tile, int cell,
                         Move m)
{
    const int count = fields->system.iteration->count;
    const bool steady = !fields->system.increments;
    scalar *record = fields->primitive_even + ((int64_t)tile * TILE_CELLS + cell) * PRIMITIVE_WIDTH;
    Primitive q = load_cell(physics, transport,
                            gather_rows(fields->primitive_even, PRIMITIVE_WIDTH, tile, consecutive_cells(cell)));
    Unknowns first = load_unknowns(transport, iterate_planes(fields, physics, tile, false) + cell);
    /* The matrix leaves out that more nu_tilde means less shear. Near a wall, whole steady moves would swing between
     * the two. */
    real share = transport == TWO_EQUATIONS ? splat(0.7f)
                                            : 1 - 0.4f / (1 + 0.01f * magnitude(q.nu_tilde) * q.density / q.viscosity);
    m.nu_tilde *= steady ? share : splat(1);
    m.omega *= steady ? share : splat(1);
    m = trusted(physics, q, steady ? primitive_of(physics, transport, first) : q, m);
    const System *s = &fields->system;
    store_moves(remembered(s, s->moves, tile, count - 1) + (size_t)cell * s->unknowns, s->unknowns, m);
    Unknowns state = load_unknowns(transport, iterate_planes(fields, physics, tile, count > 1) + cell);
    state = kept_positive(transport, state, add_unknowns(state, splat(1), conserved_change(physics, q, m)));
    store_unknowns(transport, iterate_planes(fields, physics, tile, true) + cell, state);
    store_primitive(transport, record, PRIMITIVE_WIDTH, primitive_of(physics, transport, state));
}

/* The first move of a step in time repeats the last step's. */
POINTWISE void predict_tile(const Fields *fields, const Physics *physics, Transport transport, int32_t tile)
{
    const real stretch = splat((scalar)(fields->clock->dt / fields->clock->last_dt));
    FOR_VECTORS (cell, TILE_CELLS) {
        Unknowns now = load_unknowns(transport, iterate_planes(fields, physics, tile, false) + cell);
        Unknowns before =
            add_unknowns(now, splat(-1), load_unknowns(transport, increment_planes(fields, transport, tile, 0) + cell));
        Move last =
            move_between(physics, primitive_of(physics, transport, before), primitive_of(physics, transport, now));
        make_move(fields, physics, transport, tile, cell, add_move(unit_move(-1), stretch, last));
    }
}

/* Back to the best mixture of the iterates, and on by the last sweep's solution. */
POINTWISE void correct_tile(const Fields *fields, const Physics *physics, Transport transport, int32_t tile, int sweep,
                            float *local)
{
    const System *s = &fields->system;
    const float *solution = (sweep & 1 ? s->solutions[1] : s->solutions[0]) + (int64_t)tile * TILE_CELLS * s->unknowns;
    mix(s, local, s->moves, tile, s->iteration->of_move, oldest_kept(s->iteration->count), s->iteration->count - 1);
    FOR_VECTORS (cell, TILE_CELLS)
        make_move(fields, physics, transport, tile, cell,
                  add_move(load_move(solution + (size_t)cell * s->unknowns, s->unknowns), splat(-1),
                           load_move(local + (size_t)cell * s->unknowns, s->unknowns)));
}

POINTWISE void keep_increment(const Fields *fields, const Physics *physics, Transport transport, int32_t tile)
{
    FOR_VECTORS (cell, TILE_CELLS) {
        scalar *latest = increment_planes(fields, transport, tile, 0) + cell;
        store_unknowns(transport, increment_planes(fields, transport, tile, 1) + cell,
                       load_unknowns(transport, latest));
        store_unknowns(transport, latest,
                       add_unknowns(load_unknowns(transport, iterate_planes(fields, physics, tile, true) + cell),
                                    splat(-1),
                                    load_unknowns(transport, iterate_planes(fields, physics, tile, false) + cell)));
    }
}
