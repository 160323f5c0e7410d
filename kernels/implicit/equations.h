/* A cell's equations in an implicit step, scaled so that their residuals can be added. The scaling is that of the
 * step's start, and so stays fixed while the step iterates. */
#pragma once

#include "kernels/implicit/relaxation.h"
#include "kernels/physics/jacobian.h"
#include "kernels/physics/lanes.h"

/* The turbulence grows for a long time after a cold start, and must not hide the flow's progress. */
#define TURBULENCE_WEIGHT 0.01f

typedef struct {
    Unknowns state;
    Primitive q;
    real volume, noise;       /* the second is about what rounding leaves of the residual, over the precision */
    real slowed, pseudo_rate; /* the speed of sound in pseudo-time, and one over the step in it */
    real of_mass, of_momentum, of_energy, of_turbulence, of_dissipation; /* the weights of a flux */
} Start;

POINTWISE Start start_of(const Fields *fields, const Physics *physics, Transport transport, int32_t tile, Cells cells)
{
    const Iteration *it = fields->system.iteration;
    const scalar *planes = tile_planes(conserved_at(fields, fields->clock->step), tile, physics->state_planes);
    const scalar *size = tile_planes(fields->cell_size, tile, SIZE_PLANES);
    Start s;
    s.state.flow =
        amounts(gather_plane(planes, 0, cells),
                vec3(gather_plane(planes, 1, cells), gather_plane(planes, 2, cells), gather_plane(planes, 3, cells)),
                gather_plane(planes, 4, cells));
    s.state.dissipation = transport == TWO_EQUATIONS ? gather_plane(planes, PLANE_DISSIPATION, cells) : splat(0);
    s.state.turbulence = is_transported(transport) ? gather_plane(planes, PLANE_TURBULENCE, cells) : splat(0);
    s.q = primitive_of(physics, transport, s.state);
    s.volume = volume_of(gather_plane(size, PLANE_INVERSE_VOLUME, cells));
    real span = splat(0), speed = s.q.sound * root(splat(physics->reference_mach_squared));
    FOR_LANES (lane)
        LANE(span, lane) = fields->cell_span[(int64_t)tile * TILE_CELLS + cells.of[lane]];
    s.slowed = slowed_sound(physics, s.q.velocity, s.q.sound, splat(0));
    s.pseudo_rate = (scalar)it->inverse_cfl * (s.slowed + root(dot(s.q.velocity, s.q.velocity))) / span;
    /* The sum of the squares is then a volume integral, in which thin cells count for less. */
    real surface = gather_plane(size, PLANE_SURFACE, cells), capacity = speed * root(span * surface);
    s.of_mass = choose(less(splat(0), s.volume), 1 / (s.q.density * capacity), splat(0));
    s.noise = s.q.density * s.of_mass * (s.volume * (scalar)it->weights[0] + 0.25f * speed * surface);
    s.of_momentum = s.of_mass / speed;
    s.of_energy = s.of_momentum / s.q.sound;
    s.of_dissipation = transport == TWO_EQUATIONS ? TURBULENCE_WEIGHT * s.of_mass / s.q.omega : splat(0);
    s.of_turbulence =
        is_transported(transport) ? TURBULENCE_WEIGHT * s.of_mass / nu_tilde_scale(physics, s.q) : splat(0);
    return s;
}

/* Takes from each balance what the mass's own balance carries. */
POINTWISE Move equations_of(const Physics *physics, const Start *s, Unknowns balance)
{
    Amounts b = balance.flow;
    Vec3 push = minus(b.momentum, times(b.mass, s->q.velocity));
    Move rows = {s->of_mass * b.mass, times(s->of_momentum, push),
                 s->of_energy * (b.energy - total_enthalpy(physics, s->q) * b.mass - dot(s->q.velocity, push)),
                 s->of_turbulence * (balance.turbulence - s->q.nu_tilde * b.mass),
                 s->of_dissipation * (balance.dissipation - s->q.omega * b.mass)};
    return rows;
}

/* What a move takes up over a step in pseudo-time. */
POINTWISE Move pseudo_inertia(const Physics *physics, const Start *s, Move m)
{
    real mass = s->q.density * s->volume * s->pseudo_rate, pressure = m.pressure / s->q.density;
    Move rows = {mass * s->of_mass * (pressure / square(s->slowed) - (m.enthalpy - pressure) / enthalpy(physics, s->q)),
                 times(mass * s->of_momentum, m.velocity), mass * s->of_energy * (m.enthalpy - pressure),
                 mass * s->of_turbulence * m.nu_tilde, mass * s->of_dissipation * m.omega};
    return rows;
}

POINTWISE real load_part(const float *first_record, int unknowns, int part)
{
    real values = splat(0);
    FOR_LANES (lane)
        LANE(values, lane) = first_record[lane * unknowns + part];
    return values;
}

POINTWISE Move load_move(const float *first, int n)
{
    Move m = {load_part(first, n, 0), vec3(load_part(first, n, 1), load_part(first, n, 2), load_part(first, n, 3)),
              load_part(first, n, 4), load_part(first, n, 5), n > USUAL_UNKNOWNS ? load_part(first, n, 6) : splat(0)};
    return m;
}

/* Where each lane's numbers go. */
typedef struct {
    float *of[LANES];
} Targets;

POINTWISE void store_move(const Targets *to, int at, Move m, int count)
{
    Quad low = {m.pressure, m.velocity.x, m.velocity.y, m.velocity.z},
         high = {m.enthalpy, m.nu_tilde, m.omega, splat(0)};
    scatter_singles(to->of, at, low, high, count);
}

POINTWISE void store_moves(float *first_record, int unknowns, Move m)
{
    Targets to;
    FOR_LANES (lane)
        to.of[lane] = first_record + (size_t)lane * unknowns;
    if (unknowns == USUAL_UNKNOWNS)
        store_move(&to, 0, m, USUAL_UNKNOWNS);
    else
        store_move(&to, 0, m, MOST_UNKNOWNS);
}
