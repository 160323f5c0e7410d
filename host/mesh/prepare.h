/* Gets a prepared mesh for a case: the one it names, one from the cache, or a new one. For the root rank alone. */
#pragma once

#include "host/case/case.h"

/* With a `destination`, the mesh is put there and not in the cache. */
bool prepare_mesh(Pool *pool, const Case *setup, const char *destination, const char **path);

/* In helper.c: runs ponente-meshprep. */
bool helper_prepare(const MeshSettings *settings, const char *output, uint64_t fingerprint);
