/* Chooses what each rank computes on. */
#pragma once

#include "kernels/backend.h"

typedef enum { BACKEND_AUTO, BACKEND_CUDA, BACKEND_CPU } BackendChoice;

typedef struct {
    const Backend *backend;
    bool is_gpu;
    char name[320]; /* the GPU, or the CPU's instruction set */
} Device;

/* Collective. All ranks get the same kind, since otherwise results would depend on who owns which tile. */
bool device_choose(BackendChoice choice, Device *device);

/* In gpu.c. gpu_count() gives 0 and a reason where CUDA cannot be used. */
int gpu_count(const char **reason);
bool gpu_take(int count, Device *device);
