/* As in CUB: a first call without storage only says how much is needed. */
#pragma once

#include <cuda_runtime.h>

namespace cub
{
struct DeviceReduce {
    template <typename T> static void maximum_kernel(T *storage, const T *values, T *result, int count)
    {
        *storage = values[0];
        for (int i = 1; i < count; i++)
            *storage = values[i] > *storage ? values[i] : *storage;
        *result = *storage;
    }

    template <typename T>
    static cudaError_t Max(void *storage, size_t &bytes, const T *values, T *result, int count, cudaStream_t stream)
    {
        if (!storage) {
            bytes = sizeof(T);
            return cudaSuccess;
        }
        cudaLaunchConfig_t configuration = {1, 1, 0, stream};
        return bytes < sizeof(T)
                   ? cudaErrorInvalidValue
                   : cudaLaunchKernelEx(&configuration, maximum_kernel<T>, (T *)storage, values, result, count);
    }
};
} // namespace cub
