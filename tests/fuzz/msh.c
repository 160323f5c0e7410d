#include "tests/fuzz/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    SCOPED_POOL pool = {0};
    Scanner in;
    if (scan_copy(&pool, data, size, &in))
        screen_msh(in, &size);
    return 0;
}
