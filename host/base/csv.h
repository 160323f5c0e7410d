/* Reads a table of numbers as people and spreadsheets save it: with any usual separator, a byte-order mark, titles,
 * units, quotes, or decimal commas. */
#pragma once

#include "host/base/pool.h"

typedef struct {
    const char **names; /* in lower case, without units, and with only their letters and digits */
    int columns;
    int64_t rows;
    double *values; /* row by row; NaN where a cell holds no number */
    int64_t *lines; /* of each row, in the file */
} Csv;

bool csv_read(Pool *pool, const char *path, Csv *csv);

/* `text` is changed in place. */
bool csv_parse(Pool *pool, char *text, Csv *csv);
