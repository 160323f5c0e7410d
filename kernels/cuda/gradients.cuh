/* The first of a stage's two kernels: gradients, the sensor and the eddy viscosity. */
#pragma once

#include "kernels/cuda/tile.cuh"

static size_t gradient_shared_bytes(Transport transport)
{
    return TILE_CELLS * (SHARED_PRIMITIVE + shared_gradient_width(transport)) * sizeof(scalar);
}

typedef struct {
    Vec3 area;
    Change change;
} FaceChange;

EVERYWHERE int changing_variables(Transport transport)
{
    return transport == TRANSPORTED_EDDIES ? 6 : 5;
}

POINTWISE void add_change(Transport transport, scalar *sums, int axis, real weight, Change change)
{
    scalar *sum = sums + axis * changing_variables(transport);
    sum[0] += weight * change.density;
    sum[1] += weight * change.velocity.x;
    sum[2] += weight * change.velocity.y;
    sum[3] += weight * change.velocity.z;
    sum[4] += weight * change.pressure;
    if (transport == TRANSPORTED_EDDIES)
        sum[5] += weight * change.nu_tilde;
}

POINTWISE Change summed_change(Transport transport, const scalar *sums, int axis)
{
    const scalar *sum = sums + axis * changing_variables(transport);
    Change change = {sum[0], {sum[1], sum[2], sum[3]}, sum[4], transport == TRANSPORTED_EDDIES ? sum[5] : 0};
    return change;
}

template <Transport TRANSPORT>
static __global__ void __launch_bounds__(TILE_CELLS, 2)
    gradient_kernel(const Fields fields, const Physics physics, const Sweep sweep)
{
    if (is_idle(fields.clock, sweep))
        return;
    const Tile tile = block_tile(&fields, sweep);
    const int wide = gradient_width(TRANSPORT), stride = shared_gradient_width(TRANSPORT);
    const scalar *primitive = primitive_at(&fields, sweep.stage);
    scalar *shared_primitive = (scalar *)shared_memory, *sums = shared_primitive + TILE_CELLS * SHARED_PRIMITIVE;
    scalar *own = sums + threadIdx.x * stride;
    copy_in(shared_primitive, primitive + tile.first_slot * PRIMITIVE_WIDTH, PRIMITIVE_WIDTH);
    for (int i = 0; i < wide; i++)
        own[i] = 0;
    __syncthreads();

    auto state_of = [&](int index) {
        return load_primitive(
            record_of(shared_primitive, primitive, PRIMITIVE_WIDTH, index, slot_of(&fields, &tile, index)));
    };
    /* For the neighbour both S and the change flip, so the sign drops out. */
    auto add = [&](int cell, scalar, FaceChange face) {
        add_change(TRANSPORT, sums + cell * stride, 0, face.area.x, face.change);
        add_change(TRANSPORT, sums + cell * stride, 1, face.area.y, face.change);
        add_change(TRANSPORT, sums + cell * stride, 2, face.area.z, face.change);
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
        [&](Boundary boundary, int) { return FaceChange{boundary.area, boundary_change(&physics, boundary)}; }, add);

    const scalar *matrix = fields.gradient_matrix + cell_plane_index(tile.index, MATRIX_PLANES, threadIdx.x);
    Gradients g = gradients_of(&physics, matrix, summed_change(TRANSPORT, own, 0), summed_change(TRANSPORT, own, 1),
                               summed_change(TRANSPORT, own, 2));
    g = with_eddy_viscosity(&physics, TRANSPORT, g, shared_primitive + threadIdx.x * SHARED_PRIMITIVE,
                            tile_planes(fields.cell_lengths, tile.index, LENGTH_PLANES), threadIdx.x);
    store_gradients(TRANSPORT, own, g);
    __syncthreads();
    copy_out(fields.gradient + tile.first_slot * wide, sums, wide);
}
