/* NVTX does nothing unless a profiler is attached, and none is. */
#pragma once

static inline int nvtxRangePushA(const char *)
{
    return 0;
}

static inline int nvtxRangePop()
{
    return 0;
}
