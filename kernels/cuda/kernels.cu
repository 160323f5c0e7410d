/* Launches the CUDA kernels. Compiled once for each precision. */
#include "kernels/cuda/launch.cuh"
#include "kernels/scalar.h"

#include <cub/block/block_reduce.cuh>
#include <cuda_pipeline_primitives.h>
#include <string.h>

/* The two precisions have different types of the same names. Without a namespace each, the linker would merge the
 * templates that are instantiated on them. */
#define PRECISION PASTE(float, SCALAR_BITS)
namespace PRECISION
{
#include "kernels/cuda/blocks.cuh"
#include "kernels/cuda/fluxes.cuh"
#include "kernels/cuda/gradients.cuh"
#include "kernels/cuda/implicit.cuh"
#include "kernels/cuda/measures.cuh"

static __global__ void __launch_bounds__(TILE_CELLS)
    primitives_kernel(const Fields fields, const Physics physics, const Sweep sweep, const Variant variant)
{
    const Tile tile = block_tile(&fields, sweep);
    const scalar *conserved =
        conserved_at(&fields, fields.clock->step) + cell_plane_index(tile.index, physics.state_planes, threadIdx.x);
    store_primitive(variant.transport, fields.primitive_even + (tile.first_slot + threadIdx.x) * PRIMITIVE_WIDTH,
                    PRIMITIVE_WIDTH,
                    primitive_of(&physics, variant.transport, load_unknowns(variant.transport, conserved)));
}

typedef void StageKernel(Fields, Physics, Sweep);

template <Transport TRANSPORT> static StageKernel *flux_kernel_with(Diffusion diffusion)
{
    StageKernel *const kernels[] = {flux_kernel<DIFFUSE_NOTHING, TRANSPORT>, flux_kernel<DIFFUSE_PRESSURE, TRANSPORT>,
                                    flux_kernel<DIFFUSE_ALL, TRANSPORT>, flux_kernel<DIFFUSE_SMOOTHLY, TRANSPORT>};
    return kernels[diffusion];
}

static StageKernel *flux_kernel_for(Variant variant)
{
    StageKernel *const kernels[] = {
        flux_kernel_with<INVISCID>(variant.diffusion), flux_kernel_with<LAMINAR>(variant.diffusion),
        flux_kernel_with<ALGEBRAIC_EDDIES>(variant.diffusion), flux_kernel_with<TRANSPORTED_EDDIES>(variant.diffusion),
        variant.diffusion == DIFFUSE_ALL ? flux_kernel<DIFFUSE_ALL, TWO_EQUATIONS>
                                         : flux_kernel<DIFFUSE_SMOOTHLY, TWO_EQUATIONS>};
    return kernels[variant.transport];
}

static StageKernel *gradient_kernel_for(Variant variant)
{
    StageKernel *const kernels[] = {gradient_kernel<LAMINAR>, gradient_kernel<LAMINAR>,
                                    gradient_kernel<ALGEBRAIC_EDDIES>, gradient_kernel<TRANSPORTED_EDDIES>,
                                    gradient_kernel<TWO_EQUATIONS>};
    return kernels[variant.transport];
}

} // namespace PRECISION

using namespace PRECISION;

bool PASTE(cuda_prepare, SCALAR_BITS)(const Model *model)
{
    /* More than 48 kB of shared memory must be asked for. */
    const cudaFuncAttribute limit = cudaFuncAttributeMaxDynamicSharedMemorySize;
    const Variant variant = variant_of(model, false);
    CUDA_TRY(cudaFuncSetAttribute(gradient_kernel_for(variant), limit, (int)gradient_shared_bytes(variant.transport)));
    CUDA_TRY(cudaFuncSetAttribute(flux_kernel_for(variant), limit, (int)flux_shared_bytes(variant)));
    CUDA_TRY(cudaFuncSetAttribute(guarded_flux_kernel, limit, (int)flux_shared_bytes(variant)));
    return load_kernels(gradient_kernel_for(variant), flux_kernel_for(variant), guarded_flux_kernel, primitives_kernel,
                        means_kernel, measure_kernel, marks_kernel, list_kernel) &&
           (!model->implicit || load_implicit_kernels());
}

bool PASTE(cuda_sweep, SCALAR_BITS)(const void *untyped_fields, const Model *model, Sweep sweep, cudaStream_t stream)
{
    Fields fields;
    memcpy(&fields, untyped_fields, sizeof fields);
    const Physics physics = physics_of(model);
    const Variant variant = variant_of(model, sweep.guarded);
    auto run = [&](auto kernel, size_t shared_bytes, auto... more) {
        return launch(kernel, sweep.count, TILE_CELLS, shared_bytes, stream, fields, physics, sweep, more...);
    };
    switch (sweep.kernel) {
    case KERNEL_PRIMITIVES:
        return run(primitives_kernel, 0, variant);
    case KERNEL_GRADIENTS:
        return run(gradient_kernel_for(variant), gradient_shared_bytes(variant.transport));
    case KERNEL_MEANS:
        return run(means_kernel, 0, variant);
    case KERNEL_MEASURE:
        return run(measure_kernel, sizeof(TileReduce::TempStorage), variant);
    case KERNEL_MARKS:
    case KERNEL_WIDTHS:
        return run(marks_kernel, 0, variant.transport);
    case KERNEL_WALL_MODEL:
    case KERNEL_INFLOW:
    case KERNEL_IMAGES:
        return run(list_kernel, INFLOW_MODES * sizeof(ModeNow), variant.transport);
    case KERNEL_FLUXES:
        break;
    default:
        return launch_implicit(fields, physics, variant.transport, sweep, stream);
    }
    return sweep.guarded ? run(guarded_flux_kernel, flux_shared_bytes(variant), variant)
                         : run(flux_kernel_for(variant), flux_shared_bytes(variant));
}
