/* What nvcc gives a .cu file, so that g++ can compile it unchanged. */
#pragma once

#include "cuda_runtime_api.h"

#include <initializer_list>
#include <math.h>
#include <stdint.h>

// NOLINTBEGIN(bugprone-reserved-identifier)
#define __global__
#define __device__
#define __host__
#define __shared__ /* only the dynamic kind, which is an extern array */
#define __forceinline__ inline
#define __align__(bytes) __attribute__((aligned(bytes)))
#define __grid_constant__
#define __launch_bounds__(...)

struct dim3 {
    unsigned x, y, z;
    dim3(unsigned width = 1, unsigned height = 1, unsigned depth = 1) : x(width), y(height), z(depth)
    {
    }
};

extern dim3 threadIdx, blockIdx, blockDim;

void __syncthreads();
// NOLINTEND(bugprone-reserved-identifier)

struct cudaLaunchConfig_t {
    dim3 gridDim, blockDim;
    size_t dynamicSmemBytes;
    cudaStream_t stream;
};

struct cudaFuncAttributes {
    int numRegs;
};

cudaError_t standin_load(const void *kernel);
cudaError_t standin_allow_shared(const void *kernel, int bytes);

/* `closure` is copied now, and called later by every thread. */
cudaError_t standin_launch(const cudaLaunchConfig_t *configuration, const void *kernel, void (*call)(const void *),
                           const void *closure, size_t closure_bytes);

template <typename Kernel> cudaError_t cudaFuncGetAttributes(cudaFuncAttributes *, Kernel *kernel)
{
    return standin_load((const void *)kernel);
}

template <typename Kernel> cudaError_t cudaFuncSetAttribute(Kernel *kernel, cudaFuncAttribute, int bytes)
{
    return standin_allow_shared((const void *)kernel, bytes);
}

template <typename... Parameters, typename... Arguments>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t *configuration, void (*kernel)(Parameters...),
                               Arguments... arguments)
{
    auto closure = [=] { kernel(arguments...); };
    auto call = [](const void *stored) { (*(const decltype(closure) *)stored)(); };
    return standin_launch(configuration, (const void *)kernel, call, &closure, sizeof closure);
}
