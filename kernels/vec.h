/* Three-vectors in double precision, for geometry on the host. */
#pragma once

#include <math.h>

typedef struct {
    double x, y, z;
} Vec;

#define VEC_FORMAT "(%.6g, %.6g, %.6g)"
#define VEC_PARTS(v) (v).x, (v).y, (v).z

static inline Vec vec_add(Vec a, Vec b)
{
    return (Vec){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline Vec vec_sub(Vec a, Vec b)
{
    return (Vec){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline Vec vec_scale(double factor, Vec a)
{
    return (Vec){factor * a.x, factor * a.y, factor * a.z};
}

static inline double vec_dot(Vec a, Vec b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline Vec vec_cross(Vec a, Vec b)
{
    return (Vec){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double vec_norm(Vec a)
{
    return sqrt(vec_dot(a, a));
}

static inline double vec_part(Vec a, int axis)
{
    return axis == 0 ? a.x : axis == 1 ? a.y : a.z;
}

static inline Vec vec_axis(int axis)
{
    return (Vec){axis == 0 ? 1.0 : 0.0, axis == 1 ? 1.0 : 0.0, axis == 2 ? 1.0 : 0.0};
}

/* A zero vector stays as it is. */
static inline Vec vec_unit(Vec a)
{
    return vec_norm(a) > 0 ? vec_scale(1 / vec_norm(a), a) : a;
}

/* Some unit vector at right angles to `a`. */
static inline Vec vec_across(Vec a)
{
    return vec_unit(vec_cross(a, vec_axis(fabs(a.z) <= fmax(fabs(a.x), fabs(a.y)) ? 2 : 0)));
}

/* About the direction of `turn`, by its length in radians. */
static inline Vec vec_turned(Vec a, Vec turn)
{
    Vec axis = vec_unit(turn), side = vec_cross(axis, a);
    return vec_add(
        a, vec_add(vec_scale(sin(vec_norm(turn)), side), vec_scale(1 - cos(vec_norm(turn)), vec_cross(axis, side))));
}

/* An axis-aligned box. */
typedef struct {
    Vec low, high;
} Box;

#define EMPTY_BOX ((Box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}})

static inline Box box_with(Box box, Vec p)
{
    Vec low = box.low, high = box.high;
    return (Box){{p.x < low.x ? p.x : low.x, p.y < low.y ? p.y : low.y, p.z < low.z ? p.z : low.z},
                 {p.x > high.x ? p.x : high.x, p.y > high.y ? p.y : high.y, p.z > high.z ? p.z : high.z}};
}

static inline double box_square_distance(Box box, Vec p)
{
    double sum = 0;
    for (int axis = 0; axis < 3; axis++) {
        double below = vec_part(box.low, axis) - vec_part(p, axis),
               above = vec_part(p, axis) - vec_part(box.high, axis);
        double gap = below > above ? below : above;
        sum += gap > 0 ? gap * gap : 0;
    }
    return sum;
}

static inline Vec box_size(Box box)
{
    return vec_sub(box.high, box.low);
}
