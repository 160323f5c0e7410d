/* An input is the five files of a polyMesh, with "=====" between them. */
#include "tests/fuzz/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Mesh mesh = {0};
    bool parsed = true;
    for (int file = 0; file < FOAM_FILES && parsed; file++) {
        const uint8_t *mark = memmem(data, size, "=====", 5);
        size_t length = mark ? (size_t)(mark - data) : size, taken = mark ? length + 5 : size;
        Scanner in;
        parsed = scan_copy(&mesh.pool, data, length, &in) && parse_openfoam(&mesh, file, in);
        data += taken;
        size -= taken;
    }
    if (parsed)
        build_tiles(&mesh);
    pool_free(&mesh.pool);
    return 0;
}
