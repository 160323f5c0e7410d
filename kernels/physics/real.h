/* The number type that physics is written in: one value on a GPU thread, a vector of lanes on the CPU.
 *
 * Each back end supplies `real`, `mask`, POINTWISE, the functions used below, and `Rows`: the address of one record
 * for each lane. Literals carry an f, which loses nothing here and keeps single-precision kernels free of doubles.
 */
#pragma once

#include "kernels/fields.h"

#ifdef __CUDACC__
#include "kernels/cuda/real.cuh"
#else
#include "kernels/cpu/real.h"
#endif

POINTWISE real mean(real a, real b)
{
    return 0.5f * (a + b);
}

POINTWISE real between(real a, real b, real share)
{
    return a + share * (b - a);
}

POINTWISE real square(real a)
{
    return a * a;
}

POINTWISE real cube(real a)
{
    return a * a * a;
}

/* For positive bases. It is nearly as accurate as pow(), and far cheaper in time and registers. */
POINTWISE real power(real base, scalar exponent)
{
    return exponential(exponent * logarithm(base));
}

/* 1 - tanh(a), for an `a` of 0 or more. */
POINTWISE real tanh_complement(real a)
{
    return 2 / (1 + exponential(2 * least(a, splat(27))));
}

/* Keeps a quotient of two vanishing numbers at zero. It is far below anything physical, yet normal as a float. */
#define TINY 1e-30f

typedef struct {
    real x, y, z;
} Vec3;

POINTWISE Vec3 vec3(real x, real y, real z)
{
    Vec3 v = {x, y, z};
    return v;
}

POINTWISE real part_of(Vec3 v, int axis)
{
    return axis == 0 ? v.x : axis == 1 ? v.y : v.z;
}

POINTWISE void set_part(Vec3 *v, int axis, real value)
{
    *(axis == 0 ? &v->x : axis == 1 ? &v->y : &v->z) = value;
}

POINTWISE Vec3 zero3(void)
{
    return vec3(splat(0), splat(0), splat(0));
}

POINTWISE Vec3 splat3(const scalar parts[3])
{
    return vec3(splat(parts[0]), splat(parts[1]), splat(parts[2]));
}

POINTWISE Vec3 plus(Vec3 a, Vec3 b)
{
    return vec3(a.x + b.x, a.y + b.y, a.z + b.z);
}

POINTWISE Vec3 minus(Vec3 a, Vec3 b)
{
    return vec3(a.x - b.x, a.y - b.y, a.z - b.z);
}

POINTWISE Vec3 times(real factor, Vec3 a)
{
    return vec3(factor * a.x, factor * a.y, factor * a.z);
}

POINTWISE Vec3 mean3(Vec3 a, Vec3 b)
{
    return vec3(mean(a.x, b.x), mean(a.y, b.y), mean(a.z, b.z));
}

POINTWISE real dot(Vec3 a, Vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

POINTWISE Vec3 cross(Vec3 a, Vec3 b)
{
    return vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

POINTWISE Vec3 choose3(mask condition, Vec3 a, Vec3 b)
{
    return vec3(choose(condition, a.x, b.x), choose(condition, a.y, b.y), choose(condition, a.z, b.z));
}

/* `a` with its part along the unit vector `normal` replaced. */
POINTWISE Vec3 with_normal_part(Vec3 a, Vec3 normal, real part)
{
    return plus(a, times(part - dot(a, normal), normal));
}

POINTWISE Vec3 load_planes3(const scalar *x, size_t stride)
{
    return vec3(load_lanes(x), load_lanes(x + stride), load_lanes(x + 2 * stride));
}

/* Sets one lane from a face's planes. */
POINTWISE void gather_vector(Vec3 *v, int lane, const scalar *x)
{
    (void)lane;
    LANE(v->x, lane) = x[0];
    LANE(v->y, lane) = x[FACE_BLOCK];
    LANE(v->z, lane) = x[(size_t)2 * FACE_BLOCK];
}

POINTWISE real plane_value(const scalar *planes, int plane, int cell)
{
    return load_lanes(planes + (size_t)plane * TILE_CELLS + cell);
}

POINTWISE Vec3 first_three(Quad q)
{
    return vec3(q.a, q.b, q.c);
}

POINTWISE Quad joined(Vec3 v, real fourth)
{
    Quad q = {v.x, v.y, v.z, fourth};
    return q;
}
