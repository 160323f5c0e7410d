/* A strict imitation of CUDA and NCCL, on which the product's unchanged GPU code runs whole cases. It is a test
 * instrument, not a GPU: docs/development.md says what it checks and which variables steer it. */
#pragma once

#include <cuda_runtime.h>

#include <functional>
#include <memory>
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
cudaError_t enqueue(cudaStream_t stream, Work work, bool communicates = false);
bool is_capturing();

/* The graph being captured keeps `token` for as long as it, or an executable made from it, exists. */
void keep_in_graph(const std::shared_ptr<void> &token);

/* Whether NCCL work is queued and unfinished. */
bool is_communicating();

/* After the kernel that a test names, every wait fails. */
extern bool device_has_faulted;

void finish(cudaStream_t stream);
void finish_everything();
} // namespace standin
