/* How the fluxes answer to a change of state, to first order in space: the matrix that steers an implicit step.
 * It is upwinded so that it can be relaxed. None of that reaches the solution, which depends on the residual alone. */
#pragma once

#include "kernels/physics/cell.h"

/* A change of the unknowns. Or their equations: of mass, then of what each unit of mass carries. */
typedef struct {
    real pressure;
    Vec3 velocity;
    real enthalpy, nu_tilde, omega;
} Move;

POINTWISE Move unit_move(int unknown)
{
    Move m = {splat(unknown == 0), vec3(splat(unknown == 1), splat(unknown == 2), splat(unknown == 3)),
              splat(unknown == 4), splat(unknown == 5), splat(unknown == 6)};
    return m;
}

POINTWISE Move add_move(Move a, real weight, Move b)
{
    Move sum = {a.pressure + weight * b.pressure, plus(a.velocity, times(weight, b.velocity)),
                a.enthalpy + weight * b.enthalpy, a.nu_tilde + weight * b.nu_tilde, a.omega + weight * b.omega};
    return sum;
}

POINTWISE Move move_between(const Physics *physics, Primitive from, Primitive to)
{
    Move m = {to.pressure - from.pressure, minus(to.velocity, from.velocity),
              physics->enthalpy_factor * (to.sound - from.sound) * (to.sound + from.sound), to.nu_tilde - from.nu_tilde,
              to.omega - from.omega};
    return m;
}

/* Exact for a move of any size, and free of differences between large numbers. */
POINTWISE Unknowns conserved_change(const Physics *physics, Primitive q, Move m)
{
    real warming = m.enthalpy / enthalpy(physics, q);
    real density = q.density * (m.pressure / absolute_pressure(physics, q) - warming) / (1 + warming);
    Vec3 u = plus(q.velocity, m.velocity);
    real kinetic = density * dot(u, u) + q.density * dot(m.velocity, plus(q.velocity, u));
    Unknowns change = {amounts(density, plus(times(q.density, m.velocity), times(density, u)),
                               physics->enthalpy_factor * m.pressure + 0.5f * kinetic),
                       q.density * m.nu_tilde + density * (q.nu_tilde + m.nu_tilde),
                       q.density * m.omega + density * (q.omega + m.omega)};
    return change;
}

/* A state to linearise about. */
typedef struct {
    real density, total_enthalpy;
    Vec3 velocity;
    real by_pressure, by_enthalpy; /* the density's derivatives */
} Linear;

POINTWISE Linear linear_between(const Physics *physics, Primitive a, Primitive b)
{
    real density = mean(a.density, b.density), coldness = 1 / mean(enthalpy(physics, a), enthalpy(physics, b));
    Linear l = {density, mean(total_enthalpy(physics, a), total_enthalpy(physics, b)), mean3(a.velocity, b.velocity),
                physics->gamma * physics->enthalpy_factor * coldness, -density * coldness};
    return l;
}

POINTWISE Amounts stored_change(Linear l, Move m)
{
    real density = l.by_pressure * m.pressure + l.by_enthalpy * m.enthalpy;
    return amounts(density, plus(times(density, l.velocity), times(l.density, m.velocity)),
                   density * l.total_enthalpy + l.density * (m.enthalpy + dot(l.velocity, m.velocity)) - m.pressure);
}

/* The speed to which sound is slowed, so that at low Mach numbers all waves are damped alike. `least_speed` is that of
 * diffusion, of the time step, or of a jump in pressure. */
POINTWISE real slowed_sound(const Physics *physics, Vec3 velocity, real sound, real least_speed)
{
    real speed_squared = greatest(dot(velocity, velocity), physics->reference_mach_squared * square(2 * sound));
    return least(sound, greatest(root(speed_squared), least_speed));
}

/* All rates here are through half of the face. */
typedef struct {
    Linear mean;
    Vec3 area, normal;
    real passing, upwinding;              /* u.S, and its size times the weight of the upwinding */
    real mass_by_speed, mass_by_pressure; /* of the waves' upwinding */
    real pressure_by_speed, pressure_by_pressure;
    real friction, conduction, sweep;
    real turbulence, dissipation; /* the whole couplings of the model's variables */
} FaceJacobian;

/* Roe's upwinding, as Weiss and Smith (1995) precondition it. */
POINTWISE void set_upwinding(FaceJacobian *f, real size, real sound, real slowed, real weight)
{
    real speed = 2 * f->passing / size, alpha = 0.5f * (1 - square(slowed / sound));
    real drift = speed * (1 - alpha), wave = root(square(alpha * speed) + square(slowed));
    /* The floor is for sonic points, where the residual still has some upwinding. */
    real ahead = greatest(magnitude(drift + wave), 0.2f * wave), back = greatest(magnitude(drift - wave), 0.2f * wave);
    real fast = mean(ahead, back), mach = 0.5f * (ahead - back) / wave, scale = 0.5f * weight * size;
    f->upwinding = scale * magnitude(speed);
    f->mass_by_speed = scale * f->mean.density * mach;
    f->mass_by_pressure = scale * (fast - (1 - 2 * alpha) * magnitude(speed) - alpha * speed * mach) / square(slowed);
    f->pressure_by_speed = scale * f->mean.density * (fast - magnitude(speed) + alpha * speed * mach);
    f->pressure_by_pressure = scale * mach;
}

/* `area` points out of `own`. `conductance` is |S| over the distance between the cells. */
POINTWISE FaceJacobian face_jacobian(const Physics *physics, Transport transport, Primitive own, Primitive other,
                                     real eddy_viscosity, real f1, Vec3 area, real sweep, real conductance,
                                     scalar frequency, real weight)
{
    FaceJacobian f;
    real size = root(dot(area, area)), sound = mean(own.sound, other.sound),
         molecular = mean(own.viscosity, other.viscosity);
    Diffusivity d = diffusivity_of(physics, transport, molecular, eddy_viscosity);
    f.mean = linear_between(physics, own, other);
    f.area = times(splat(0.5f), area);
    f.normal = times(1 / size, area);
    f.sweep = 0.5f * sweep;
    f.passing = dot(f.mean.velocity, f.area) - f.sweep;
    f.friction = d.viscosity * conductance;
    f.conduction = d.conduction * conductance;
    real least_speed = greatest(f.friction / (f.mean.density * size), 0.5f * frequency * size / conductance);
    least_speed = greatest(least_speed, 2 * root(magnitude(own.pressure - other.pressure) / f.mean.density));
    least_speed = greatest(least_speed, 2 * magnitude(sweep) / size);
    set_upwinding(&f, size, sound, slowed_sound(physics, f.mean.velocity, sound, least_speed), weight);
    real entering = greatest(-2 * f.mean.density * f.passing, splat(0));
    if (transport == TWO_EQUATIONS) {
        SstPair diffusivity = sst_diffusivities(molecular, eddy_viscosity, f1);
        f.turbulence = entering + diffusivity.of_k * conductance;
        f.dissipation = entering + diffusivity.of_omega * conductance;
        return f;
    }
    f.dissipation = splat(0);
    /* With the term in c_b2 as a factor on the same difference. Any other split leaves a false source along thin cells.
     */
    real diffusivity = sa_diffusivity(molecular, mean(own.density * own.nu_tilde, other.density * other.nu_tilde));
    real spreading = 0.5f * SA_CB2 * SA_INVERSE_SIGMA * f.mean.density * (other.nu_tilde - own.nu_tilde);
    f.turbulence = entering + greatest(diffusivity + spreading, 0.25f * diffusivity) * conductance;
    return f;
}

/* The flux's derivative by one of the flow's unknowns, in the own cell if `side` is 1, and in the other if it is -1. */
POINTWISE Amounts flux_derivative(const FaceJacobian *f, int unknown, scalar side)
{
    const Vec3 u = f->mean.velocity;
    real carried = f->passing + side * f->upwinding, mass = carried * f->mean.by_enthalpy;
    real heat = carried * f->mean.density + side * f->conduction;
    Vec3 force = zero3();
    if (unknown == 0) {
        mass = carried * f->mean.by_pressure + side * f->mass_by_pressure;
        force = plus(f->area, times(side * f->pressure_by_pressure, f->normal));
        heat = side * (f->pressure_by_pressure * dot(u, f->normal) - f->upwinding) + f->sweep;
    } else if (unknown < 4) {
        real normal = side * part_of(f->normal, unknown - 1);
        mass = f->mean.density * part_of(f->area, unknown - 1) + f->mass_by_speed * normal;
        force = times((f->pressure_by_speed + f->friction * (scalar)(1.0 / 3)) * normal, f->normal);
        set_part(&force, unknown - 1, part_of(force, unknown - 1) + carried * f->mean.density + side * f->friction);
        heat = dot(u, force);
    }
    return amounts(mass, plus(force, times(mass, u)), heat + mass * f->mean.total_enthalpy);
}

/* The size of a finite difference: well above rounding, and well below anything that bends. */
#define NUDGE (SCALAR_BITS == 32 ? 1e-3f : 1e-6f)

POINTWISE Primitive moved(const Physics *physics, Primitive q, Move m)
{
    q.density += conserved_change(physics, q, m).flow.mass;
    q.velocity = plus(q.velocity, m.velocity);
    q.pressure += m.pressure;
    q.sound = root(square(q.sound) + physics->gamma_less_one * m.enthalpy);
    q.nu_tilde += m.nu_tilde;
    q.omega += m.omega;
    return q;
}

/* Or that of k. */
POINTWISE real nu_tilde_scale(const Physics *physics, Primitive q)
{
    return magnitude(q.nu_tilde) + 10 * q.viscosity / q.density * (physics->has_omega ? q.omega : splat(1));
}

POINTWISE real nudge_for(const Physics *physics, Primitive q, int unknown)
{
    return NUDGE * (unknown == 0   ? absolute_pressure(physics, q)
                    : unknown < 4  ? q.sound * root(splat(physics->reference_mach_squared))
                    : unknown == 4 ? enthalpy(physics, q)
                    : unknown == 5 ? nu_tilde_scale(physics, q)
                                   : q.omega);
}

/* How fast nu_tilde's source falls as nu_tilde rises. It is negative where production makes it grow. */
POINTWISE real source_decay(const Physics *physics, Primitive q, Gradients g, CellLengths lengths)
{
    real gains[2], nudge = nudge_for(physics, q, 5);
    for (int i = 0; i < 2; i++, q.nu_tilde += nudge) {
        g.eddy_viscosity = sa_eddy_viscosity(q);
        gains[i] = sa_source(physics, q, g, lengths).gain;
    }
    return (gains[0] - gains[1]) / nudge;
}
