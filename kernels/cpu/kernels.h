/* The CPU kernels are compiled once for each instruction set and precision. */
#pragma once

#include "kernels/layout.h"

/* Runs one thread's part of a sweep: positions `first` up to `end` of tile_order. */
typedef void CpuKernels(const void *fields, const Model *model, Sweep sweep, int32_t first, int32_t end);

CpuKernels cpu_kernels_avx512_64, cpu_implicit_avx512_64, cpu_kernels_avx512_32, cpu_implicit_avx512_32;
CpuKernels cpu_kernels_avx2_64, cpu_implicit_avx2_64, cpu_kernels_avx2_32, cpu_implicit_avx2_32;
CpuKernels cpu_kernels_portable_64, cpu_implicit_portable_64, cpu_kernels_portable_32, cpu_implicit_portable_32;
