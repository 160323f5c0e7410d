/* What happens to a cell once its faces are summed: sources, the Runge-Kutta update, and its part in the time step. */
#pragma once

#include "kernels/physics/boundary.h"
#include "kernels/physics/eddy_viscosity.h"
#include "kernels/physics/local_step.h"

/* Where one tile's stage reads and writes, each at the tile's first cell, and NULL if it does not. */
typedef struct {
    const scalar *start, *size, *lengths, *shape, *sponge;
    scalar *end, *drift;
    scalar dt; /* with local steps, the CFL number; both times the stage's fraction */
    scalar force;
    scalar excess_cfl; /* over what an upwinded wave can bear; at least 1 */
    bool last;
    bool rates_only; /* for an implicit step, which makes its own update */
} StagePlanes;

POINTWISE const scalar *tile_planes(const scalar *array, int32_t tile, int planes)
{
    return array ? array + cell_plane_index(tile, planes, 0) : NULL;
}

POINTWISE StagePlanes stage_planes(const Fields *fields, const Physics *physics, Transport transport, Sweep sweep,
                                   int32_t tile)
{
    const Clock *clock = fields->clock;
    int64_t first = cell_plane_index(tile, physics->state_planes, 0);
    bool local = physics->stepping != STEPPING_GLOBAL;
    /* A dry run leaves the state alone, but gives the coming step its drift. */
    scalar *next = conserved_at(fields, clock->step + sweep.stepping) + first;
    StagePlanes planes = {
        conserved_at(fields, clock->step) + first, fields->cell_size + cell_plane_index(tile, SIZE_PLANES, 0),
        is_transported(transport) ? fields->cell_lengths + cell_plane_index(tile, physics->length_planes, 0) : NULL,
        /* The guard's flux damps every wave at the speed of sound, so it needs plain steps. */
        sweep.guarded ? NULL : tile_planes(fields->cell_shape, tile, SHAPE_PLANES),
        tile_planes(fields->sponge_rate, tile, 1), sweep.last && sweep.stepping && !physics->implicit ? next : NULL,
        sweep.last && local ? next + (size_t)PLANE_DRIFT * TILE_CELLS : NULL,
        (scalar)(sweep.fraction * (local ? clock->cfl : clock->dt)), (scalar)clock->drive.force,
        (scalar)(clock->cfl > UPWIND_CFL ? clock->cfl / UPWIND_CFL : 1), sweep.last,
        physics->implicit && sweep.stepping};
    return planes;
}

/* Padding cells have no inverse volume, and count for nothing. */
POINTWISE real volume_of(real inverse_volume)
{
    return choose(less(splat(0), inverse_volume), 1 / inverse_volume, splat(0));
}

POINTWISE Vec3 drive_direction(const Physics *physics)
{
    return splat3(physics->drive_direction);
}

POINTWISE Unknowns add_sponge(const Physics *physics, Unknowns gain, Primitive q, real rate)
{
    const scalar *far = physics->sponge_target;
    Unknowns target = {amounts(splat(far[0]), vec3(splat(far[1]), splat(far[2]), splat(far[3])), splat(far[4])),
                       splat(far[PLANE_TURBULENCE]), splat(far[PLANE_DISSIPATION])};
    Unknowns present = {conserved_of(physics, q), q.density * q.nu_tilde, q.density * q.omega};
    return add_unknowns(gain, rate, add_unknowns(target, splat(-1), present));
}

typedef struct {
    Unknowns gain; /* per volume and time */
    real stiffness;
} Tendency;

POINTWISE Tendency tendency_of(const Physics *physics, Transport transport, StagePlanes planes, int cell, CellRows own,
                               Unknowns out, real inverse_volume)
{
    Tendency t = {{amounts(-inverse_volume * out.flow.mass, times(-inverse_volume, out.flow.momentum),
                           -inverse_volume * out.flow.energy),
                   -inverse_volume * out.turbulence, -inverse_volume * out.dissipation},
                  splat(0)};
    if (transport == TRANSPORTED_EDDIES) {
        SaSource source = sa_source(physics, load_primitive(own.primitive), load_gradients(transport, own.gradient),
                                    load_lengths(physics, planes.lengths, cell));
        t.gain.turbulence += source.gain;
        t.stiffness = source.stiffness;
    }
    if (transport == TWO_EQUATIONS) {
        SstSource source = sst_source(physics, load_primitive(own.primitive), load_gradients(transport, own.gradient),
                                      load_lengths(physics, planes.lengths, cell));
        mask real_cell = less(splat(0), inverse_volume);
        t.gain.turbulence += choose(real_cell, source.gain.of_k, splat(0));
        t.gain.dissipation += choose(real_cell, source.gain.of_omega, splat(0));
        t.stiffness = choose(real_cell, greatest(source.stiffness.of_k, source.stiffness.of_omega), splat(0));
    }
    if (physics->rotating) {
        Primitive q = load_primitive(own.primitive);
        t.gain.flow.momentum = minus(t.gain.flow.momentum, times(q.density, cross(splat3(physics->spin), q.velocity)));
    }
    if (physics->momentum_unit > 0) {
        Vec3 force =
            times(choose(less(splat(0), inverse_volume), splat(planes.force), splat(0)), drive_direction(physics));
        t.gain.flow.momentum = plus(t.gain.flow.momentum, force);
        t.gain.flow.energy += dot(force, load_primitive(own.primitive).velocity);
    }
    if (planes.sponge)
        t.gain = add_sponge(physics, t.gain, load_primitive(own.primitive), plane_value(planes.sponge, 0, cell));
    return t;
}

POINTWISE Unknowns local_step(const Physics *physics, Transport transport, StagePlanes planes, int cell, Unknowns start,
                              Tendency tendency, real inverse_volume)
{
    Primitive q = primitive_of(physics, transport, start);
    real drift = plane_value(planes.start, PLANE_DRIFT, cell);
    real rate = drift + 0.5f * q.sound * plane_value(planes.size, PLANE_SURFACE, cell) * inverse_volume;
    if (!planes.shape)
        return plain_local_step(tendency.gain, rate, tendency.stiffness);
    return preconditioned_step(physics, q, tendency.gain, planes.excess_cfl * drift, rate, tendency.stiffness,
                               planes.shape + cell);
}

/* An implicit step keeps a cell's rates of change where a stage would keep its next primitive variables. */
POINTWISE Primitive record_of_rates(Unknowns rates)
{
    Primitive record = {rates.flow.mass,   rates.flow.momentum, rates.flow.energy, splat(0),
                        rates.dissipation, rates.turbulence,    rates.dissipation};
    return record;
}

POINTWISE Unknowns rates_of_record(Primitive record)
{
    Unknowns rates = {amounts(record.density, record.velocity, record.pressure), record.nu_tilde, record.omega};
    return rates;
}

typedef struct {
    Primitive primitive;
    /* From the last stage only. */
    real rate;     /* CFL / dt */
    real residual; /* volume times (d density / dt)^2 */
    real momentum; /* of the whole cell, along the drive */
} Update;

/* One step may take most of k and omega, and never all. */
POINTWISE Unknowns kept_positive(Transport transport, Unknowns start, Unknowns end)
{
    if (transport == TWO_EQUATIONS) {
        end.turbulence = choose(less(end.turbulence, 0.1f * start.turbulence), 0.1f * start.turbulence, end.turbulence);
        end.dissipation =
            choose(less(end.dissipation, 0.1f * start.dissipation), 0.1f * start.dissipation, end.dissipation);
    }
    return end;
}

/* The convective part of the rate comes from the faces of this stage, which saves a sweep over them. */
POINTWISE Update update_cell(const Physics *physics, Transport transport, StagePlanes planes, int cell, CellRows own,
                             Flux sum)
{
    real inverse_volume = plane_value(planes.size, PLANE_INVERSE_VOLUME, cell);
    Tendency tendency = tendency_of(physics, transport, planes, cell, own, sum.out, inverse_volume);
    Unknowns state = load_unknowns(transport, planes.start + cell);
    real mass_gain = tendency.gain.flow.mass;
    if (physics->stepping != STEPPING_GLOBAL && planes.dt > 0)
        tendency.gain = local_step(physics, transport, planes, cell, state, tendency, inverse_volume);
    state = kept_positive(transport, state, add_unknowns(state, splat(planes.dt), tendency.gain));
    if (planes.rates_only)
        state.flow = conserved_of(physics, load_primitive(own.primitive));
    Update update = {primitive_of(physics, transport, state), splat(0), splat(0), splat(0)};
    if (!planes.last)
        return update;
    if (planes.end)
        store_unknowns(transport, planes.end + cell, state);

    real drift = 0.5f * sum.passage;
    if (transport != INVISCID)
        drift += 2 * physics->largest_diffusivity * update.primitive.viscosity / state.flow.mass *
                 plane_value(planes.size, PLANE_CONDUCTANCE, cell);
    drift *= inverse_volume;
    if (planes.sponge)
        drift += plane_value(planes.sponge, 0, cell);
    if (planes.drift)
        store_lanes(planes.drift + cell, choose(less(splat(0), inverse_volume), drift, splat(1)));
    update.rate = drift + tendency.stiffness +
                  0.5f * update.primitive.sound * plane_value(planes.size, PLANE_SURFACE, cell) * inverse_volume;
    real volume = volume_of(inverse_volume);
    update.residual = volume * mass_gain * mass_gain;
    update.momentum = volume * dot(state.flow.momentum, drive_direction(physics));
    if (planes.rates_only)
        update.primitive = record_of_rates(tendency.gain);
    return update;
}

/* Many threads may set the clock's flag, but all to the same value. */
POINTWISE void record_failure(const Fields *fields, int stage, int64_t slot, scalar density, scalar sound)
{
    FailedPart part = !(density > 0)                          ? FAILED_DENSITY
                      : sound > 0 && sound < (scalar)INFINITY ? FAILED_NU_TILDE
                                                              : FAILED_PRESSURE;
    if (!fields->failed[slot])
        fields->failed[slot] = (uint8_t)(1 + stage + FAILURE_STRIDE * (int)part);
    fields->clock->findings.failed[stage] = 1;
}
