#include "host/base/files.h"
#include "host/mesh/prepare.h"
#include "meshprep/mesh.h"

bool box_prepare(Pool *pool, int64_t n, Shape shape, Pair *periodic, int periodic_count, const char **path)
{
    Mesh mesh = {0};
    MeshSettings settings = {.scale = 1, .periodic = periodic, .periodic_count = periodic_count};
    bool written = file_create_temporary(pool, path) && make_box(&mesh, n, shape) && mesh_build(&mesh, &settings) &&
                   tiling_cut(&mesh) && mesh_write(&mesh, *path);
    pool_free(&mesh.pool);
    return written;
}
