/* Launches the CUDA kernels. Compiled once for each precision. */
#include "kernels/cuda/launch.cuh"
#include "kernels/scalar.h"

#include <cub/block/block_reduce.cuh>
#include <string.h>

extern __shared__ double shared_memory[];

/* The two precisions have different types of the same names. Without a namespace each, the linker would merge the
 * templates that are instantiated on them. */
#define PRECISION PASTE(float, SCALAR_BITS)
namespace PRECISION
{
#include "kernels/cuda/fluxes.cuh"
#include "kernels/cuda/gradients.cuh"

static __global__ void __launch_bounds__(TILE_CELLS)
    primitives_kernel(const Fields fields, const Physics physics, const Sweep sweep, const Variant variant)
{
    const Tile tile = block_tile(&fields, sweep);
    const scalar *conserved =
        conserved_at(&fields, fields.clock->step) + cell_plane_index(tile.index, CONSERVED_PLANES, threadIdx.x);
    store_primitive(fields.primitive_even + (tile.first_slot + threadIdx.x) * PRIMITIVE_WIDTH, PRIMITIVE_WIDTH,
                    primitive_of(&physics, load_conserved(conserved), variant.viscous));
}

static __global__ void __launch_bounds__(TILE_CELLS, 1)
    measure_kernel(const Fields fields, const Physics physics, const Sweep sweep, const Variant variant)
{
    const Tile tile = block_tile(&fields, sweep);
    double force[3] = {0, 0, 0};
    for (int i = threadIdx.x; i < tile.header.boundary; i += TILE_CELLS) {
        int64_t row = tile.header.first_boundary + i;
        BoundaryFace face = fields.boundary_faces[row];
        int64_t slot = tile.first_slot + face.cell;
        Boundary boundary = load_boundary(&physics, (BoundaryKind)face.kind, fields.boundary + row * BOUNDARY_WIDTH,
                                          fields.primitive_even + slot * PRIMITIVE_WIDTH);
        FaceMeasures measures = measure_face(&physics, variant, boundary, fields.gradient + slot * GRADIENT_WIDTH);
        store_records(fields.surface + row * SURFACE_WIDTH, SURFACE_WIDTH, measures.low, measures.high);
        force[0] += measures.force.x;
        force[1] += measures.force.y;
        force[2] += measures.force.z;
    }
    CellMeasures cell = measure_cell(&fields, tile.index, threadIdx.x,
                                     fields.gradient + (tile.first_slot + threadIdx.x) * GRADIENT_WIDTH);
    double *sums = fields.tile_sums[tile.index].of;
    reduce_into(&sums[SUM_MASS], cell.mass, Total());
    reduce_into(&sums[SUM_ENERGY], cell.energy, Total());
    reduce_into(&sums[SUM_KINETIC], cell.kinetic, Total());
    reduce_into(&sums[SUM_ENSTROPHY], cell.enstrophy, Total());
    for (int axis = 0; axis < 3; axis++)
        reduce_into(&sums[SUM_FORCE_X + axis], force[axis], Total());
}

typedef void FluxKernel(Fields, Physics, Sweep);

static FluxKernel *flux_kernel_for(const Model *model)
{
    static FluxKernel *const kernels[2][3] = {
        {flux_kernel<DIFFUSE_NOTHING, false>, flux_kernel<DIFFUSE_PRESSURE, false>, flux_kernel<DIFFUSE_ALL, false>},
        {flux_kernel<DIFFUSE_NOTHING, true>, flux_kernel<DIFFUSE_PRESSURE, true>, flux_kernel<DIFFUSE_ALL, true>}};
    return kernels[is_viscous(model)][diffusion_of(model)];
}

static size_t flux_shared_bytes_for(const Model *model)
{
    return flux_shared_bytes(needs_gradients(diffusion_of(model), is_viscous(model)));
}

} // namespace PRECISION

using namespace PRECISION;

bool PASTE(cuda_prepare, SCALAR_BITS)(const Model *model)
{
    /* More than 48 kB of shared memory must be asked for. */
    const cudaFuncAttribute limit = cudaFuncAttributeMaxDynamicSharedMemorySize;
    CUDA_TRY(cudaFuncSetAttribute(gradient_kernel, limit, GRADIENT_SHARED_BYTES));
    CUDA_TRY(cudaFuncSetAttribute(flux_kernel_for(model), limit, (int)flux_shared_bytes_for(model)));
    CUDA_TRY(cudaFuncSetAttribute(guarded_flux_kernel, limit, (int)flux_shared_bytes_for(model)));
    return true;
}

bool PASTE(cuda_sweep, SCALAR_BITS)(const void *untyped_fields, const Model *model, Sweep sweep, cudaStream_t stream)
{
    Fields fields;
    memcpy(&fields, untyped_fields, sizeof fields);
    const Physics physics = physics_of(model);
    const Variant variant = {diffusion_of(model), is_viscous(model), sweep.guarded};
    switch (sweep.kernel) {
    case KERNEL_PRIMITIVES:
        return launch(primitives_kernel, sweep.count, TILE_CELLS, 0, stream, fields, physics, sweep, variant);
    case KERNEL_GRADIENTS:
        return launch(gradient_kernel, sweep.count, TILE_CELLS, GRADIENT_SHARED_BYTES, stream, fields, physics, sweep);
    case KERNEL_MEASURE:
        return launch(measure_kernel, sweep.count, TILE_CELLS, sizeof(TileReduce::TempStorage), stream, fields, physics,
                      sweep, variant);
    case KERNEL_FLUXES:
        break;
    }
    size_t shared_bytes = flux_shared_bytes_for(model);
    if (sweep.guarded)
        return launch(guarded_flux_kernel, sweep.count, TILE_CELLS, shared_bytes, stream, fields, physics, sweep,
                      variant);
    return launch(flux_kernel_for(model), sweep.count, TILE_CELLS, shared_bytes, stream, fields, physics, sweep);
}
