/* The physics of one face and of one cell, each as a kernel without loops, so that its instructions can be counted. */
#include "kernels/physics/measure.h"

#define FACE(name, diffusion, transport)                                                                         \
    extern "C" __global__ void name##_face(const __grid_constant__ Physics physics, const scalar *in, Flux *out) \
    {                                                                                                            \
        *out = interior_flux(&physics, Variant{diffusion, transport, false}, CellRows{in, in + 8},               \
                             CellRows{in + 32, in + 40}, load_planes3(in + 64, 1), load_planes3(in + 68, 1),     \
                             FaceTraits{});                                                                      \
    }

/* Global steps, without a sponge or forcing, in a stage that is not the last. */
#define CELL(name, transport)                                                                                          \
    extern "C" __global__ void name##_update(Physics physics, const scalar *in, Flux sum, scalar dt, Primitive *out)   \
    {                                                                                                                  \
        physics.stepping = STEPPING_GLOBAL;                                                                            \
        physics.momentum_unit = 0;                                                                                     \
        physics.viscosity_law = VISCOSITY_CONSTANT;                                                                    \
        StagePlanes planes = {in, in + 2048, in + 4096, NULL, NULL, NULL, NULL, dt, 0, 1, false, false};               \
        *out = update_cell(&physics, transport, planes, 0, CellRows{in + 8, in + 16}, sum).primitive;                  \
    }                                                                                                                  \
    extern "C" __global__ void name##_gradient(Fields fields, Physics physics, const scalar *in, Change x, Change y,   \
                                               Change z, Gradients *out)                                               \
    {                                                                                                                  \
        physics.smooth_diffusion = false;                                                                              \
        *out = completed(&fields, &physics, transport, gradients_of(load_matrix(in), x, y, z), load_primitive(in + 8), \
                         0, 0);                                                                                        \
    }

FACE(A, DIFFUSE_NOTHING, INVISCID)
CELL(A, INVISCID)
FACE(B, DIFFUSE_PRESSURE, LAMINAR)
CELL(B, LAMINAR)
FACE(C, DIFFUSE_ALL, INVISCID)
CELL(C, INVISCID)
FACE(DDES, DIFFUSE_PRESSURE, TRANSPORTED_EDDIES)
CELL(DDES, TRANSPORTED_EDDIES)
