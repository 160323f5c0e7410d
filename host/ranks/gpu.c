/* Finds each rank its own GPU. */
#include "host/ranks/device.h"
#include "host/ranks/ranks.h"

#ifdef WITH_CUDA

#include <cuda_runtime_api.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

int gpu_count(const char **reason)
{
    static char text[200];
    int count = 0;
    cudaError_t result = cudaGetDeviceCount(&count);
    snprintf(text, sizeof text, "CUDA reports: %s", result == cudaSuccess ? "no device" : cudaGetErrorString(result));
    *reason = text;
    return result == cudaSuccess ? count : 0;
}

typedef struct {
    char uuid[16], host[64];
    int visible, ranks_on_node;
} Claim;

static bool select_gpu(int count, Device *device, Claim *claim)
{
    /* With one GPU visible, the launcher has already chosen for us. */
    int index = world.node_rank % count;
    struct cudaDeviceProp properties;
    cudaError_t result = cudaSetDevice(index);
    if (result == cudaSuccess)
        result = cudaGetDeviceProperties(&properties, index);
    if (result != cudaSuccess)
        return FAIL(STATUS_SYSTEM, "rank %d cannot use GPU %d: %s. Check with nvidia-smi that it is free", world.rank,
                    index, cudaGetErrorString(result));
    *device = (Device){.backend = backend_cuda(), .is_gpu = true};
    snprintf(device->name, sizeof device->name, "%s, bus %04x:%02x", properties.name, properties.pciDomainID,
             properties.pciBusID);
    *claim = (Claim){.visible = count, .ranks_on_node = world.node_size};
    memcpy(claim->uuid, properties.uuid.bytes, sizeof claim->uuid);
    gethostname(claim->host, sizeof claim->host - 1);
    return true;
}

static bool all_distinct(const Claim *claims, int64_t count)
{
    for (int second = 1; second < count; second++)
        for (int first = 0; first < second; first++)
            if (memcmp(claims[first].uuid, claims[second].uuid, sizeof claims->uuid) == 0)
                return FAIL(
                    STATUS_INPUT,
                    "ranks %d and %d would share a GPU: %s has %d ranks, and shows them %d GPUs. Start one rank for "
                    "each GPU, as with --ntasks-per-node=4 --gpus-per-node=4, or ask for --backend cpu",
                    first, second, claims[second].host, claims[second].ranks_on_node, claims[second].visible);
    return true;
}

bool gpu_take(int count, Device *device)
{
    SCOPED_POOL pool = {0};
    Claim claim = {0}, *claims = NULL;
    int64_t total = 0;
    return ranks_agree(select_gpu(count, device, &claim)) &&
           ranks_gather(&pool, &claim, 1, sizeof claim, &claims, &total) && ranks_agree(all_distinct(claims, total));
}

#else

int gpu_count(const char **reason)
{
    *reason = "this build has no CUDA back end (nvcc was not found when it was made)";
    return 0;
}

bool gpu_take(int count, Device *device)
{
    (void)count;
    (void)device;
    return FAIL(STATUS_SYSTEM, "this build has no CUDA back end");
}

#endif
