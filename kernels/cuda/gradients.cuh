/* The first of a stage's two kernels: gradients and the sensor. */
#pragma once

#include "kernels/cuda/tile.cuh"

enum { GRADIENT_SHARED_BYTES = TILE_CELLS * (SHARED_PRIMITIVE + SHARED_GRADIENT) * sizeof(scalar) };

typedef struct {
    Vec3 area;
    Change change;
} FaceChange;

POINTWISE void add_change(scalar *sum, real weight, Change change)
{
    sum[0] += weight * change.density;
    sum[1] += weight * change.velocity.x;
    sum[2] += weight * change.velocity.y;
    sum[3] += weight * change.velocity.z;
    sum[4] += weight * change.pressure;
}

POINTWISE Change summed_change(const scalar *sum)
{
    Change change = {sum[0], {sum[1], sum[2], sum[3]}, sum[4]};
    return change;
}

static __global__ void __launch_bounds__(TILE_CELLS, 2)
    gradient_kernel(const Fields fields, const Physics physics, const Sweep sweep)
{
    if (sweep.stepping && fields.clock->halt)
        return;
    const Tile tile = block_tile(&fields, sweep);
    const scalar *primitive = primitive_at(&fields, sweep.stage);
    scalar *shared_primitive = (scalar *)shared_memory, *sums = shared_primitive + TILE_CELLS * SHARED_PRIMITIVE;
    scalar *own = sums + threadIdx.x * SHARED_GRADIENT;
    copy_in(shared_primitive, primitive + tile.first_slot * PRIMITIVE_WIDTH, PRIMITIVE_WIDTH);
    for (int i = 0; i < GRADIENT_WIDTH; i++)
        own[i] = 0;
    __syncthreads();

    auto state_of = [&](int index) {
        return load_primitive(
            record_of(shared_primitive, primitive, PRIMITIVE_WIDTH, index, slot_of(&fields, &tile, index)), 0);
    };
    /* For the neighbour both S and the change flip, so the sign drops out. */
    auto add = [&](int cell, scalar, FaceChange face) {
        add_change(sums + cell * SHARED_GRADIENT, face.area.x, face.change);
        add_change(sums + cell * SHARED_GRADIENT + 5, face.area.y, face.change);
        add_change(sums + cell * SHARED_GRADIENT + 10, face.area.z, face.change);
    };
    for_interior_faces<FaceChange>(
        &fields, &tile,
        [&](int64_t face, FaceCells cells) {
            return FaceChange{load_planes3(fields.face_area + face_plane_index(face), FACE_BLOCK),
                              change_between(state_of(cells.owner), state_of(cells.neighbour))};
        },
        add);
    for_boundary_faces<FaceChange>(
        &fields, &physics, &tile, shared_primitive,
        [](Boundary boundary, int) { return FaceChange{boundary.area, boundary_change(boundary)}; }, add);

    const scalar *matrix = fields.gradient_matrix + cell_plane_index(tile.index, MATRIX_PLANES, threadIdx.x);
    store_gradients(
        own, SHARED_GRADIENT,
        gradients_of(&physics, matrix, summed_change(own), summed_change(own + 5), summed_change(own + 10)));
    __syncthreads();
    copy_out(fields.gradient + tile.first_slot * GRADIENT_WIDTH, sums, GRADIENT_WIDTH);
}
