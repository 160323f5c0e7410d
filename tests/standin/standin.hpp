/* A strict imitation of CUDA and NCCL, on which the product's unchanged GPU code runs whole cases. It is a test
 * instrument, not a GPU: docs/development.md says what it checks and which variables steer it. */
#pragma once

#include <cuda_runtime.h>

#include <functional>
#include <random>

namespace standin
{
/* Ends the process with status 99, which the product never uses. */
[[noreturn]] void violation(const char *format, ...) __attribute__((format(printf, 1, 2)));

long setting(const char *variable, long otherwise);
std::mt19937 &random();
int current_device();

bool is_device_memory(const void *address, size_t bytes);

/* Device memory can be touched only while one of these exists. */
struct DeviceAccess {
    DeviceAccess();
    ~DeviceAccess();
};

/* Called until it returns true. Each run of a graph gets a fresh copy. */
using Work = std::function<bool()>;
cudaError_t enqueue(cudaStream_t stream, Work work);
bool is_capturing();
void finish(cudaStream_t stream);
void finish_everything();
} // namespace standin
