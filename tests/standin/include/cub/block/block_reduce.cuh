/* As in CUB: all threads call it, the result is valid in thread 0 alone, and reusing the storage needs a barrier. */
#pragma once

#include <cuda_runtime.h>

namespace cub
{
template <typename T, int THREADS> class BlockReduce
{
  public:
    struct TempStorage {
        T values[THREADS];
    };

    explicit BlockReduce(TempStorage &temporary) : storage(temporary)
    {
    }

    template <typename Combine> T Reduce(T value, Combine combine)
    {
        storage.values[threadIdx.x] = value;
        __syncthreads();
        if (threadIdx.x != 0)
            return (T)NAN;
        for (int i = 1; i < THREADS; i++)
            value = combine(value, storage.values[i]);
        return value;
    }

  private:
    TempStorage &storage;
};
} // namespace cub
