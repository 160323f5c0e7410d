/* Marks a small function that both the host and the device call. */
#pragma once

#ifdef __CUDACC__
#define EVERYWHERE static inline __host__ __device__
#else
#define EVERYWHERE static inline
#endif
