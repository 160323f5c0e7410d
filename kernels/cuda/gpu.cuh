/* The CUDA back end's own state, and how the host waits for it. */
#pragma once

#include "kernels/backend.h"
#include "kernels/cuda/launch.cuh"

#include <chrono>
#include <nvtx3/nvToolsExt.h>
#include <sched.h>

enum { THREADS = 256 }; /* of the blocks that are not tiles */

static int64_t blocks_for(int64_t threads)
{
    return (threads + THREADS - 1) / THREADS;
}

/* Each place in the ring is a Window and then its terms. The faces' numbers follow the ring. */
typedef struct {
    char *on_device, *pinned;
    int64_t faces;
    size_t place_bytes;
} ForecastRing;

typedef struct {
    cudaStream_t compute, network;
    cudaEvent_t forked, joined, idle, posted[MAX_QUEUED];
    bool network_busy;
    bool has_run_once; /* the repeated work */
    cudaGraphExec_t step;
    void *reduction_scratch;
    size_t reduction_bytes;
    ForecastRing ring;
} Gpu;

static Gpu *gpu_of(const Engine *engine)
{
    return (Gpu *)engine->device;
}

/* A named span on an Nsight timeline. */
struct Range {
    explicit Range(const char *name)
    {
        nvtxRangePushA(name);
    }
    ~Range()
    {
        nvtxRangePop();
    }
};

/* Polls, because after a network failure a blocking wait might never return. */
static bool wait_for(Engine *engine, cudaEvent_t event)
{
    Range range("wait for the device");
    const auto start = std::chrono::steady_clock::now();
    cudaError_t result = cudaSuccess;
    while ((result = cudaEventQuery(event)) == cudaErrorNotReady) {
        std::chrono::duration<double> waited = std::chrono::steady_clock::now() - start;
        TRY(!engine->exchange || engine->exchange->healthy(engine->exchange, waited.count()));
        sched_yield();
    }
    return cuda_succeeded(result, "a kernel or a copy");
}

static bool wait_until_idle(Engine *engine)
{
    Gpu *gpu = gpu_of(engine);
    CUDA_TRY(cudaEventRecord(gpu->idle, gpu->compute));
    return wait_for(engine, gpu->idle);
}

static bool copy_and_wait(Engine *engine, void *to, const void *from, size_t bytes, cudaMemcpyKind kind)
{
    if (bytes == 0)
        return true;
    /* A copy of pageable memory may block, so nothing that could hang may be ahead of it. */
    TRY(wait_until_idle(engine));
    CUDA_TRY(cudaMemcpyAsync(to, from, bytes, kind, gpu_of(engine)->compute));
    return wait_until_idle(engine);
}
