/* Fills a tile's rows of the matrix. Each cell works out its own side of its faces, so nothing is shared. */
#pragma once

#include "kernels/implicit/equations.h"

POINTWISE void store_flow_column(const Targets *blocks, int column, Move rows)
{
    store_move(blocks, column * FLOW_UNKNOWNS, rows, FLOW_UNKNOWNS);
}

POINTWISE void store_turbulence(const Targets *blocks, real turbulence, real dissipation)
{
    FOR_LANES (lane) {
        ((Block *)blocks->of[lane])->turbulence = (float)LANE(turbulence, lane);
        ((Block *)blocks->of[lane])->dissipation = (float)LANE(dissipation, lane);
    }
}

POINTWISE Move flow_equations(const Physics *physics, const Start *s, Amounts flux)
{
    return equations_of(physics, s, flow_alone(flux));
}

typedef struct {
    Amounts flow[FLOW_UNKNOWNS];
    real turbulence, dissipation;
    real storage; /* the volume over the time step, and what acts like it */
} Diagonal;

POINTWISE real eddies_at(Transport transport, Rows gradient)
{
    return has_eddies(transport) ? load_quad(gradient, AT_NU_TILDE_GRADIENT).d : splat(0);
}

/* Takes link `k` of the rows from `first` on, and returns false if none has so many. */
POINTWISE bool assemble_link(const Fields *fields, const Physics *physics, Transport transport, int32_t tile,
                             const Start *start, CellRows own, int first, int k, Diagonal *diagonal)
{
    const TileMatrix m = tile_matrix(fields, tile);
    CellRows other = own;
    Targets to;
    Vec3 area = vec3(splat(1), splat(0), splat(0)), offset = area;
    real present = splat(0), outward = splat(1), sweep = splat(0), floor = splat(physics->floor);
    FOR_LANES (lane) {
        const MatrixRow row = m.rows[first + lane];
        /* A row with fewer links writes where its inverse will be. */
        to.of[lane] = (float *)&m.inverse[first + lane];
        if (k >= row.outer + row.lower + row.upper)
            continue;
        to.of[lane] = (float *)&m.couplings[row.first_link + k];
        const Link link = m.links[row.first_link + k];
        const uint64_t at = face_plane_index(fields->tiles[tile].first_face + link.face / 2);
        ROW(other.primitive, lane) = fields->primitive_even + (int64_t)link.slot * PRIMITIVE_WIDTH;
        ROW(other.gradient, lane) = fields->gradient + (int64_t)link.slot * gradient_width(transport);
        LANE(present, lane) = 1;
        LANE(outward, lane) = link.face & 1 ? -1 : 1;
        if (physics->rotating)
            LANE(sweep, lane) = fields->face_sweep[fields->tiles[tile].first_face + link.face / 2];
        if (physics->blends)
            LANE(floor, lane) = fields->marks[(int64_t)link.slot * MARK_WIDTH + AT_BLEND];
        gather_vector(&area, lane, fields->face_area + at);
        gather_vector(&offset, lane, fields->face_offset + at);
    }
    if (!any_lane(less(splat(0), present)))
        return false;
    Primitive q = load_cell(physics, transport, own.primitive), beyond = load_cell(physics, transport, other.primitive);
    real f1 = transport == TWO_EQUATIONS ? mean(load_quad(own.gradient, AT_NU_TILDE_GRADIENT).a,
                                                load_quad(other.gradient, AT_NU_TILDE_GRADIENT).a)
                                         : splat(0);
    FaceSlopes eddies;
    eddies.owner_eddies = eddies_at(transport, own.gradient);
    eddies.neighbour_eddies = eddies_at(transport, other.gradient);
    const Diffusion diffusion = physics->smooth_diffusion ? DIFFUSE_SMOOTHLY : DIFFUSE_ALL;
    real sensor =
        mean(load_quad(own.gradient, AT_PRESSURE_GRADIENT).d, load_quad(other.gradient, AT_PRESSURE_GRADIENT).d);
    /* AUSM+-up at its full weight damps sound about twice as hard as Roe's flux. */
    real weight = 1 + 0.5f * greatest(convection_weight(physics, diffusion, sensor, floor, q.velocity, q.sound),
                                      pressure_weight(physics, diffusion, sensor, floor));
    const FaceJacobian f = face_jacobian(physics, transport, q, beyond,
                                         face_eddy_viscosity(transport, q.viscosity, beyond.viscosity, &eddies), f1,
                                         times(outward, area), outward * sweep, dot(area, area) / dot(offset, area),
                                         (scalar)fields->system.iteration->weights[0], weight);
    UNROLL
    for (int unknown = 0; unknown < FLOW_UNKNOWNS; unknown++) {
        diagonal->flow[unknown] = add_weighted(diagonal->flow[unknown], present, flux_derivative(&f, unknown, 1));
        store_flow_column(&to, unknown, flow_equations(physics, start, flux_derivative(&f, unknown, -1)));
    }
    diagonal->turbulence += present * f.turbulence;
    diagonal->dissipation += present * f.dissipation;
    /* No linearisation holds across a strong jump, so cells beside one take steps about as short as explicit ones. */
    diagonal->storage += present * 2 * violence_between(physics, q, beyond) *
                         (2 * magnitude(f.passing) + greatest(q.sound, beyond.sound) * root(dot(area, area)));
    store_turbulence(&to, -start->of_turbulence * f.turbulence, -start->of_dissipation * f.dissipation);
    return true;
}

POINTWISE CellLengths gather_lengths(const Fields *fields, const Physics *physics, int32_t tile, Cells cells)
{
    const scalar *planes = tile_planes(fields->cell_lengths, tile, physics->length_planes);
    CellLengths lengths = {gather_plane(planes, PLANE_WALL_DISTANCE, cells),
                           gather_plane(planes, PLANE_FILTER_WIDTH, cells),
                           physics->improved ? gather_plane(planes, PLANE_NEAR_WALL, cells) : splat(0),
                           physics->improved ? gather_plane(planes, PLANE_BOOST, cells) : splat(0)};
    return lengths;
}

/* All but the boundary faces, for the rows from `first` on. */
POINTWISE void assemble_rows(const Fields *fields, const Physics *physics, Transport transport, int32_t tile, int first)
{
    const TileMatrix m = tile_matrix(fields, tile);
    Cells cells;
    Targets to;
    FOR_LANES (lane) {
        cells.of[lane] = m.rows[first + lane].cell;
        to.of[lane] = (float *)&m.excess[first + lane];
    }
    const Start start = start_of(fields, physics, transport, tile, cells);
    const CellRows own = {gather_rows(fields->primitive_even, PRIMITIVE_WIDTH, tile, cells),
                          gather_rows(fields->gradient, gradient_width(transport), tile, cells)};
    const Primitive q = load_cell(physics, transport, own.primitive);
    real rate = splat((scalar)fields->system.iteration->weights[0]);
    if (fields->sponge_rate)
        rate += gather_plane(tile_planes(fields->sponge_rate, tile, 1), 0, cells);
    Diagonal diagonal;
    diagonal.turbulence = diagonal.dissipation = q.density * rate;
    if (transport == TRANSPORTED_EDDIES)
        diagonal.turbulence += greatest(source_decay(physics, q, load_gradients(transport, own.gradient),
                                                     gather_lengths(fields, physics, tile, cells)),
                                        splat(0));
    if (transport == TWO_EQUATIONS) {
        SstPair stiffness = sst_source(physics, q, load_gradients(transport, own.gradient),
                                       gather_lengths(fields, physics, tile, cells))
                                .stiffness;
        diagonal.turbulence += q.density * stiffness.of_k;
        diagonal.dissipation += q.density * stiffness.of_omega;
    }
    diagonal.turbulence *= start.volume;
    diagonal.dissipation *= start.volume;
    UNROLL
    for (int unknown = 0; unknown < FLOW_UNKNOWNS; unknown++)
        diagonal.flow[unknown] = amounts(splat(0), zero3(), splat(0));
    diagonal.storage = rate * start.volume;
    for (int k = 0; assemble_link(fields, physics, transport, tile, &start, own, first, k, &diagonal);)
        k++;
    UNROLL
    for (int unknown = 0; unknown < FLOW_UNKNOWNS; unknown++)
        store_flow_column(
            &to, unknown,
            add_move(flow_equations(physics, &start,
                                    add_weighted(diagonal.flow[unknown], diagonal.storage,
                                                 stored_change(linear_between(physics, q, q), unit_move(unknown)))),
                     splat(1), pseudo_inertia(physics, &start, unit_move(unknown))));
    const Move inertia = pseudo_inertia(physics, &start, add_move(unit_move(5), splat(1), unit_move(6)));
    store_turbulence(
        &to, is_transported(transport) ? start.of_turbulence * diagonal.turbulence + inertia.nu_tilde : splat(1),
        transport == TWO_EQUATIONS ? start.of_dissipation * diagonal.dissipation + inertia.omega : splat(1));
}

/* What a boundary face adds to its cell's diagonal, by finite differences, so that every kind is served. A closed face
 * is also upwinded against its mirror image, and one that only extrapolates against the outside. */
POINTWISE void boundary_blocks(const Fields *fields, const Physics *physics, Transport transport, int32_t tile,
                               Cells cells, Boundary b, Rows given, Targets to)
{
    const Variant variant = {DIFFUSE_NOTHING, transport, false};
    const Start start = start_of(fields, physics, transport, tile, cells);
    const Rows gradient = gather_rows(fields->gradient, gradient_width(transport), tile, cells);
    const Primitive inner = b.inner;
    Unknowns unmoved = flow_alone(amounts(splat(0), zero3(), splat(0)));
    real turbulence = splat(0), dissipation = splat(0);
    for (int unknown = -1; unknown < FLOW_UNKNOWNS + is_transported(transport) + (transport == TWO_EQUATIONS);
         unknown++) {
        const real nudge = nudge_for(physics, inner, unknown);
        const Move unit = unit_move(unknown);
        b.inner = moved(physics, inner, add_move(unit_move(-1), nudge, unit));
        b.state = state_on(physics, transport, b, given);
        Unknowns change = boundary_flux(physics, variant, b, gradient).out;
        if (unknown < 0) {
            unmoved = change;
            continue;
        }
        /* Worked out anew each time, since a GPU has no registers to keep it in. */
        const FaceJacobian f = face_jacobian(physics, INVISCID, b.inner, b.state, splat(0), splat(0), b.area,
                                             motion_of(physics, b.record).sweep, b.size / (2 * b.distance),
                                             (scalar)fields->system.iteration->weights[0], splat(1));
        change = add_unknowns(change, splat(-1), unmoved);
        if (has_wall_model(b.kind)) { /* its stress is held, but will follow the cell */
            ModelledWall wall = load_modelled_wall(b.record);
            Vec3 force = times(nudge * b.size * wall.friction, unit.velocity);
            change.flow =
                add_weighted(change.flow, splat(1),
                             amounts(splat(0), force,
                                     dot(force, b.state.velocity) + nudge * b.size * wall.conduction * unit.enthalpy));
        }
        if (is_closed(b.kind))
            change.flow.momentum = plus(
                change.flow.momentum, times(2 * nudge * f.pressure_by_speed * dot(unit.velocity, b.normal), b.normal));
        else if (b.kind == BOUNDARY_OUTFLOW && unknown < FLOW_UNKNOWNS)
            change.flow = add_weighted(
                change.flow, 0.5f * nudge,
                add_weighted(flux_derivative(&f, unknown, 1), splat(-1), flux_derivative(&f, unknown, -1)));
        Move rows = add_move(unit_move(-1), 1 / nudge, equations_of(physics, &start, change));
        if (unknown < FLOW_UNKNOWNS)
            store_flow_column(&to, unknown, rows);
        else if (unknown == FLOW_UNKNOWNS)
            turbulence = greatest(rows.nu_tilde - start.of_turbulence * unmoved.flow.mass, splat(0));
        else
            dissipation = greatest(rows.omega - start.of_dissipation * unmoved.flow.mass, splat(0));
    }
    store_turbulence(&to, turbulence, dissipation);
}

POINTWISE Block *diagonal_of(const Fields *fields, int32_t tile, int cell)
{
    int64_t first = (int64_t)tile * TILE_CELLS;
    return &fields->system.excess[first + fields->system.row_of_cell[first + cell]];
}
