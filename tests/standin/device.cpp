/* The pretended devices, and the stand-in's own settings. */
#include "standin.hpp"

#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <unistd.h>

static int selected = -1;

void standin::violation(const char *format, ...)
{
    char text[500];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    fprintf(stderr, "stand-in violation: %s\n", text);
    _exit(99);
}

long standin::setting(const char *variable, long otherwise)
{
    const char *text = secure_getenv(variable); /* which is not watched: see nccl.cpp */
    return text ? strtol(text, nullptr, 10) : otherwise;
}

std::mt19937 &standin::random()
{
    static std::mt19937 generator(setting("STANDIN_SEED", 1) * 1000 + setting("OMPI_COMM_WORLD_RANK", 0));
    return generator;
}

int standin::current_device()
{
    return selected;
}

const char *cudaGetErrorString(cudaError_t error)
{
    static const char *const texts[] = {"no error",
                                        "invalid argument",
                                        "out of memory",
                                        "invalid launch configuration",
                                        "no device",
                                        "invalid device ordinal",
                                        "not ready",
                                        "not permitted during capture",
                                        "the capture has unjoined work",
                                        "a dependency crosses the capture's boundary",
                                        "an illegal memory access was encountered"};
    return texts[error];
}

cudaError_t cudaGetDeviceCount(int *count)
{
    *count = (int)standin::setting("STANDIN_GPUS", 8);
    return *count ? cudaSuccess : cudaErrorNoDevice;
}

cudaError_t cudaSetDevice(int device)
{
    selected = device;
    return device >= 0 && device < standin::setting("STANDIN_GPUS", 8) ? cudaSuccess : cudaErrorInvalidDevice;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device)
{
    *properties = {"stand-in, not a GPU", {{(char)device}}, 0, device};
    return cudaSuccess;
}
