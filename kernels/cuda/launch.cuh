/* Checked CUDA calls and launches, and the entry points of the kernels of each precision. */
#pragma once

#include "kernels/error.h"
#include "kernels/layout.h"

#include <cuda_runtime.h>

extern __shared__ __align__(16) double shared_memory[];

static inline bool cuda_succeeded(cudaError_t result, const char *call)
{
    return result == cudaSuccess || FAIL(STATUS_SYSTEM, "CUDA failed: %s, in %s. Run `ponente selftest` on this node",
                                         cudaGetErrorString(result), call);
}
#define CUDA_TRY(call) TRY(cuda_succeeded(call, #call))

template <typename... Parameters, typename... Arguments>
static bool launch(void (*kernel)(Parameters...), int64_t blocks, int threads, size_t shared_bytes, cudaStream_t stream,
                   Arguments... arguments)
{
    cudaLaunchConfig_t configuration = {};
    configuration.gridDim = dim3((unsigned)blocks);
    configuration.blockDim = dim3((unsigned)threads);
    configuration.dynamicSmemBytes = shared_bytes;
    configuration.stream = stream;
    CUDA_TRY(cudaLaunchKernelEx(&configuration, kernel, arguments...));
    return true;
}

/* CUDA loads a kernel when it is first named. If that waited for a running NCCL kernel, ranks could deadlock. */
template <typename... Kernels> static bool load_kernels(Kernels... kernels)
{
    cudaFuncAttributes attributes;
    return (cuda_succeeded(cudaFuncGetAttributes(&attributes, kernels), "loading a kernel") && ...);
}

/* `fields` is a Fields. Prepare once, before any sweep or capture. */
bool cuda_prepare_64(const Model *model);
bool cuda_prepare_32(const Model *model);
bool cuda_sweep_64(const void *fields, const Model *model, Sweep sweep, cudaStream_t stream);
bool cuda_sweep_32(const void *fields, const Model *model, Sweep sweep, cudaStream_t stream);
