#include "tests/fuzz/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Mesh mesh = {0};
    Scanner in;
    if (scan_copy(&mesh.pool, data, size, &in) && parse_su2(&mesh, in, (int64_t)(size % 3)))
        build_tiles(&mesh);
    pool_free(&mesh.pool);
    return 0;
}
