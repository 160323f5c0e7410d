#include "host/base/csv.h"
#include "tests/fuzz/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    SCOPED_POOL pool = {0};
    Scanner in;
    Csv csv;
    if (scan_copy(&pool, data, size, &in))
        csv_parse(&pool, (char *)in.start, &csv);
    return 0;
}
