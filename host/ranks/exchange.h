/* The two ways to carry halos, behind the solver's Exchange. Both are collective. */
#pragma once

#include "host/ranks/share.h"
#include "kernels/backend.h"

bool exchange_open_mpi(Pool *pool, const Share *share, Exchange **exchange);
bool exchange_open_nccl(Pool *pool, const Share *share, Exchange **exchange);

/* Does nothing if NCCL was not opened. `sound` is from ranks_are_sound(). */
bool exchange_close_nccl(bool sound);
