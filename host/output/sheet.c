#include "host/output/sheet.h"

#include "host/base/files.h"

Quantities position_columns(void)
{
    return (Quantities){{{"x", 1}, {"y", 1}, {"z", 1}}, 3, 3};
}

bool sheet_add_row(Pool *pool, Sheet *sheet, double **row)
{
    if ((sheet->rows & (sheet->rows - 1)) == 0)
        RESIZE(pool, sheet->values, (2 * sheet->rows + 1) * sheet->columns.width);
    *row = sheet->values + sheet->rows++ * sheet->columns.width;
    return true;
}

bool sheet_write_csv(const Sheet *sheet, const char *path)
{
    static const char *const endings[][6] = {
        [1] = {""}, [3] = {"_x", "_y", "_z"}, [6] = {"_xx", "_yy", "_zz", "_xy", "_yz", "_xz"}};
    SCOPED_POOL pool = {0};
    const char *aside = path ? path_aside(&pool, path) : NULL;
    TRY(aside);
    FILE *stream = fopen(aside, "we");
    if (!stream)
        return file_failed("write", aside);
    for (int c = 0; c < sheet->columns.count; c++)
        for (int part = 0, width = sheet->columns.of[c].width; part < width; part++)
            fprintf(stream, "%s%s%s", c || part ? "," : "", sheet->columns.of[c].name, endings[width][part]);
    for (int64_t i = 0; i < sheet->rows * sheet->columns.width; i++)
        fprintf(stream, "%c%.17g", i % sheet->columns.width ? ',' : '\n', sheet->values[i]);
    fputc('\n', stream);
    return file_close(stream, aside) && file_publish(aside, path);
}
