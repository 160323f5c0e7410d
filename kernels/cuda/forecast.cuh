/* The device's side of kernels/forecast.h. */
#pragma once

#include "kernels/cuda/gpu.cuh"

#include <string.h>

static __global__ void forecast_kernel(Clock *clock, ForecastRing ring, void *given, bool single)
{
    if (clock->halt || !clock->forecast)
        return;
    Window window = window_of(clock);
    const Window *held = (const Window *)(ring.on_device + window_place(window) * ring.place_bytes);
    int64_t i = (int64_t)blockIdx.x * blockDim.x + threadIdx.x;
    if (!is_same_window(*held, window)) {
        if (i == 0)
            clock->halt = HALT_UNFORECAST;
    } else if (i < ring.faces * PRIMITIVE_WIDTH) {
        const int64_t *faces = (const int64_t *)(ring.on_device + FORECAST_WINDOWS * ring.place_bytes);
        int64_t at = faces[i / PRIMITIVE_WIDTH] * PRIMITIVE_WIDTH + i % PRIMITIVE_WIDTH;
        double value = forecast_value((const double *)(held + 1) + i * FORECAST_TERMS, window, boundary_time(clock));
        if (single)
            ((float *)given)[at] = (float)value;
        else
            ((double *)given)[at] = value;
    }
}

static bool forecast_open(Engine *engine, const int64_t *faces, int64_t count)
{
    ForecastRing *ring = &gpu_of(engine)->ring;
    ring->faces = count;
    ring->place_bytes = sizeof(Window) + count * FORECAST_WIDTH * sizeof(double);
    size_t bytes = FORECAST_WINDOWS * ring->place_bytes;
    CUDA_TRY(cudaMalloc((void **)&ring->on_device, bytes + count * sizeof *faces));
    CUDA_TRY(cudaMallocHost((void **)&ring->pinned, bytes));
    CUDA_TRY(cudaMemsetAsync(ring->on_device, 0, bytes, gpu_of(engine)->compute));
    return copy_and_wait(engine, ring->on_device + bytes, faces, count * sizeof *faces, cudaMemcpyHostToDevice);
}

static bool forecast_put(Engine *engine, Window window, const double *terms)
{
    const ForecastRing *ring = &gpu_of(engine)->ring;
    size_t at = window_place(window) * ring->place_bytes, bytes = terms ? ring->place_bytes : sizeof window;
    window.length = terms ? window.length : 0;
    memcpy(ring->pinned + at, &window, sizeof window);
    if (terms)
        memcpy(ring->pinned + at + sizeof window, terms, bytes - sizeof window);
    CUDA_TRY(cudaMemcpyAsync(ring->on_device + at, ring->pinned + at, bytes, cudaMemcpyHostToDevice,
                             gpu_of(engine)->compute));
    return true;
}

static bool forecast_follow(Engine *engine)
{
    const Gpu *gpu = gpu_of(engine);
    return !gpu->ring.on_device ||
           launch(forecast_kernel, gpu->ring.faces * PRIMITIVE_WIDTH / THREADS + 1, THREADS, 0, gpu->compute,
                  engine->fields.clock, gpu->ring, engine->fields.given, engine->scalar_size == sizeof(float));
}

static const Forecaster FORECASTER = {forecast_open, forecast_put, forecast_follow};
