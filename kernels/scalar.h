/* Kernels are compiled once for each precision. Code that only moves their arrays about sees `void`. */
#pragma once

#if !defined(SCALAR_BITS)
typedef void scalar;
#elif SCALAR_BITS == 32
typedef float scalar;
#else
typedef double scalar;
#endif

#define PASTE_NOW(a, b) a##_##b
#define PASTE(a, b) PASTE_NOW(a, b)
