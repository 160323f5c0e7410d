/* Commits the mistake named on the command line, so that tests can see the stand-in catch it. */
#include <cuda_runtime.h>
#include <stdio.h>
#include <string.h>

extern __shared__ double shared_memory[];

static __global__ void write_kernel(double *values, int index, double value)
{
    values[index] = value;
}

static __global__ void copy_shared_kernel(double *values, int index)
{
    values[0] = shared_memory[index];
}

static __global__ void half_barrier_kernel()
{
    if (threadIdx.x % 2)
        __syncthreads();
}

static double fetch(const double *device, cudaStream_t stream)
{
    double value = 0;
    cudaMemcpyAsync(&value, device, sizeof value, cudaMemcpyDeviceToHost, stream);
    return value;
}

int main(int argc, char **argv)
{
    auto is = [&](const char *mistake) { return argc > 1 && strcmp(argv[1], mistake) == 0; };
    double *device = NULL, host[1] = {0};
    cudaStream_t stream = NULL;
    cudaSetDevice(0);
    cudaMalloc((void **)&device, 4 * sizeof(double));
    cudaStreamCreateWithPriority(&stream, cudaStreamNonBlocking, 0);
    cudaLaunchConfig_t one = {1, 1, sizeof(double), stream}, pair = {1, 2, 0, stream};
    cudaLaunchConfig_t crowd = {1, 1025, 0, stream}, greedy = {1, 1, (48 << 10) + 8, stream};
    cudaError_t result = cudaSuccess;

    if (is("none"))
        result = cudaLaunchKernelEx(&one, write_kernel, device, 0, 7.0);
    if (is("host-reads-device"))
        printf("%g\n", device[0]);
    if (is("kernel-writes-host"))
        result = cudaLaunchKernelEx(&one, write_kernel, host, 0, 7.0);
    if (is("past-the-end"))
        result = cudaLaunchKernelEx(&one, write_kernel, device, 4, 7.0);
    if (is("past-shared"))
        result = cudaLaunchKernelEx(&one, copy_shared_kernel, device, 1);
    if (is("fresh-shared")) {
        cudaLaunchKernelEx(&one, write_kernel, device, 0, 7.0);
        result = cudaLaunchKernelEx(&one, copy_shared_kernel, device, 0);
    }
    if (is("half-barrier"))
        result = cudaLaunchKernelEx(&pair, half_barrier_kernel);
    if (is("too-many-threads"))
        result = cudaLaunchKernelEx(&crowd, half_barrier_kernel);
    if (is("too-much-shared"))
        result = cudaLaunchKernelEx(&greedy, half_barrier_kernel);
    if (is("changed-after-capture")) {
        cudaGraph_t graph = NULL;
        cudaGraphExec_t executable = NULL;
        cudaFuncAttributes loaded;
        cudaFuncGetAttributes(&loaded, write_kernel);
        host[0] = 1;
        cudaStreamBeginCapture(stream, cudaStreamCaptureModeRelaxed);
        cudaLaunchKernelEx(&one, write_kernel, device, 0, host[0]);
        cudaStreamEndCapture(stream, &graph);
        cudaGraphInstantiateWithFlags(&executable, graph, 0);
        host[0] = 2;
        result = cudaGraphLaunch(executable, stream);
    }
    printf("%s; value %g\n", cudaGetErrorString(result), fetch(device, stream));
    return 0;
}
