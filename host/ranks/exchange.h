/* The two ways to carry halos, behind the solver's Exchange. Both are collective. */
#pragma once

#include "host/ranks/share.h"
#include "kernels/backend.h"

bool exchange_open_mpi(Pool *pool, const Share *share, Exchange **exchange);
bool exchange_open_nccl(Pool *pool, const Share *share, Exchange **exchange);

/* Does nothing if NCCL was not opened. After a failure that the other ranks do not know of, it must be aborted. */
bool exchange_close_nccl(bool abort);
