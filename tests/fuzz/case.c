#include "host/case/case.h"
#include "tests/fuzz/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    SCOPED_POOL pool = {0};
    Case setup = {0};
    Scanner in;
    State given;
    if (scan_copy(&pool, data, size, &in) && ini_parse_text(&pool, "case.ini", (char *)in.start, &setup.ini) &&
        case_interpret(&setup))
        for (int i = 0; i < setup.boundary_count; i++)
            boundary_given(&setup, &setup.boundaries[i], (Vec){1, 2, 3}, (Vec){-1, 0, 0}, &given);
    case_free(&setup);
    return 0;
}
