/* Gets a prepared mesh for a case: the one it names, one from the cache, or a new one. For the root rank alone. */
#pragma once

#include "host/case/case.h"

/* With a `destination`, the mesh is put there and not in the cache. */
bool prepare_mesh(Pool *pool, const Case *setup, const char *destination, const char **path);

/* In helper.c: runs ponente-meshprep. `task` is the fingerprint, or "survey".
 */
bool helper_prepare(const MeshSettings *settings, const char *output, const char *task);

/* Prepares the built-in box in a temporary file, which the caller removes. Any rank may call it, so it needs
 * no shared file system. */
bool box_prepare(Pool *pool, int64_t n, Shape shape, Pair *periodic, int periodic_count, const char **path);
