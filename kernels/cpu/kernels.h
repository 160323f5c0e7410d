/* The CPU kernels are compiled once for each instruction set and precision. */
#pragma once

#include "kernels/layout.h"

/* Runs one thread's part of a sweep: positions `first` up to `end` of tile_order. */
typedef void CpuKernels(const void *fields, const Model *model, Sweep sweep, int32_t first, int32_t end);

#define CPU_FAMILIES(set, bits) cpu_kernels_##set##_##bits, cpu_blocks_##set##_##bits, cpu_implicit_##set##_##bits

CpuKernels CPU_FAMILIES(avx512, 64), CPU_FAMILIES(avx512, 32);
CpuKernels CPU_FAMILIES(avx2, 64), CPU_FAMILIES(avx2, 32);
CpuKernels CPU_FAMILIES(portable, 64), CPU_FAMILIES(portable, 32);
