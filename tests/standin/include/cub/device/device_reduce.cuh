/* As in CUB: a first call without storage only says how much is needed. */
#pragma once

#include <cuda_runtime.h>

namespace cub
{
struct DeviceReduce {
    template <typename T> static void kernel(T *storage, const T *values, T *result, int count, bool sum)
    {
        *storage = values[count - 1];
        for (int i = count - 2; i >= 0; i--)
            *storage = sum ? *storage + values[i] : values[i] > *storage ? values[i] : *storage;
        *result = *storage;
    }

    template <typename T>
    static cudaError_t reduce(void *storage, size_t &bytes, const T *values, T *result, int count, cudaStream_t stream,
                              bool sum)
    {
        if (!storage) {
            bytes = sizeof(T);
            return cudaSuccess;
        }
        cudaLaunchConfig_t configuration = {1, 1, 0, stream};
        return bytes < sizeof(T)
                   ? cudaErrorInvalidValue
                   : cudaLaunchKernelEx(&configuration, kernel<T>, (T *)storage, values, result, count, sum);
    }

    template <typename T>
    static cudaError_t Max(void *storage, size_t &bytes, const T *values, T *result, int count, cudaStream_t stream)
    {
        return reduce(storage, bytes, values, result, count, stream, false);
    }

    template <typename T>
    static cudaError_t Sum(void *storage, size_t &bytes, const T *values, T *result, int count, cudaStream_t stream)
    {
        return reduce(storage, bytes, values, result, count, stream, true);
    }
};
} // namespace cub
