#include "host/base/csv.h"
#include "host/base/files.h"
#include "host/base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_COLUMNS = 256, LARGEST_FILE = 1 << 30 };

typedef struct {
    char *of[MOST_COLUMNS];
    int count, filled;
} Cells;

static void split(char *line, char separator, Cells *cells)
{
    *cells = (Cells){0};
    for (char *c = line; c && cells->count < MOST_COLUMNS;) {
        c += separator == ' ' ? strspn(c, " \t") : 0;
        char *start = c, *to = c;
        for (bool quoted = false; *c && (quoted || (*c != separator && (separator != ' ' || *c != '\t'))); c++) {
            quoted ^= *c == '"';
            if (*c != '"')
                *to++ = *c;
        }
        c = *c ? c + 1 : NULL;
        *to = '\0';
        cells->of[cells->count++] = text_trim(start);
        cells->filled += *cells->of[cells->count - 1] != '\0';
    }
    while (cells->count && !*cells->of[cells->count - 1])
        cells->count--;
}

static double number_in(const char *cell)
{
    char word[100], *rest = NULL;
    size_t length = 0;
    for (; *cell && length < sizeof word - 1; cell++) {
        bool minus = strncmp(cell, "\xe2\x88\x92", 3) == 0;
        word[length] = minus ? '-' : *cell == ',' ? '.' : length && (*cell | ' ') == 'd' ? 'e' : *cell;
        length++;
        cell += minus ? 2 : 0;
    }
    word[length] = '\0';
    double value = strtod(word, &rest);
    return length && !*rest && isfinite(value) ? value : NAN;
}

static const char *plain_name(char *heading)
{
    char *to = heading;
    bool in_brackets = strchr("([", *heading);
    for (const char *c = heading; *c && (in_brackets || !strchr("([", *c)); c++)
        if (isalnum((unsigned char)*c) || *c == '+')
            *to++ = (char)tolower((unsigned char)*c);
    *to = '\0';
    return heading;
}

/* From the last line, which is one of numbers. */
static char find_separator(const char *text)
{
    const char *end = text + strlen(text), *line = end;
    for (bool found = false; !found && line > text;) {
        for (end = line--; line > text && line[-1] != '\n' && line[-1] != '\r';)
            line--;
        const char *first = line + strspn(line, " \t\",;|");
        found = first < end && *first != '#' && strcspn(line, "0123456789") < (size_t)(end - line);
    }
    for (const char *mark = ";\t|,"; *mark; mark++)
        if (memchr(line, *mark, (size_t)(end - line)))
            return *mark;
    return ' ';
}

/* Titles above the names fill fewer columns, and units below them no more. */
static void consider_heading(const Cells *cells, Cells *heading, int *best)
{
    int named = 0;
    for (int i = 0; i < cells->count; i++)
        named += *cells->of[i] && !strchr("([", *cells->of[i]);
    if (named > *best) {
        *heading = *cells;
        *best = named;
    }
}

static bool add_row(Pool *pool, const Cells *cells, int64_t line, Csv *csv)
{
    if (cells->count > csv->columns)
        return FAIL(STATUS_INPUT,
                    "line %lld has %d values under %d names. Put a row of column names, such as y,u, above the "
                    "numbers, and write decimals with a point",
                    (long long)line, cells->count, csv->columns);
    if ((csv->rows & (csv->rows - 1)) == 0) {
        RESIZE(pool, csv->values, (2 * csv->rows + 1) * csv->columns);
        RESIZE(pool, csv->lines, 2 * csv->rows + 1);
    }
    for (int i = 0; i < csv->columns; i++)
        csv->values[csv->rows * csv->columns + i] = i < cells->count ? number_in(cells->of[i]) : NAN;
    csv->lines[csv->rows++] = line;
    return true;
}

/* A spreadsheet writes a failed formula as #N/A, #DIV/0! or the like, and that row must not pass for a comment. */
static bool is_comment(const char *line)
{
    const size_t code = strspn(line, "#/0ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    return *line == '%' || (*line == '#' && strncmp(line, "#N/A", 4) != 0 && line[code] != '!' && line[code] != '?');
}

bool csv_parse(Pool *pool, char *text, Csv *csv)
{
    const char separator = find_separator(text);
    Cells cells, heading = {0};
    int best = 0;
    *csv = (Csv){0};
    for (int64_t number = 1; *text; number++) {
        char *line = text + strspn(text, " "), *end = line + strcspn(line, "\r\n");
        text = end + (*end != '\0') + (end[0] == '\r' && end[1] == '\n');
        *end = '\0';
        bool comment = is_comment(line);
        split(line + comment, separator, &cells);
        int numbers = 0;
        for (int i = 0; i < cells.count; i++)
            numbers += !isnan(number_in(cells.of[i]));
        /* Names may be in the last comment, if no plain row has them. */
        if (comment && !csv->rows && best == 0 && cells.filled > 1)
            heading = cells;
        if (comment || !cells.filled)
            continue;
        if (!csv->rows && (numbers < 2 || 2 * numbers < cells.filled)) {
            consider_heading(&cells, &heading, &best);
            continue;
        }
        csv->columns = heading.count;
        TRY(add_row(pool, &cells, number, csv));
    }
    ALLOCATE(pool, csv->names, csv->columns);
    for (int i = 0; i < smaller(csv->columns, heading.count); i++)
        csv->names[i] = plain_name(heading.of[i]);
    return csv->rows ||
           FAIL(STATUS_INPUT, "it has no rows of numbers. Give a row of column names, such as y,u, and rows under it");
}

bool csv_read(Pool *pool, const char *path, Csv *csv)
{
    char *text = NULL;
    size_t size = 0;
    return file_read_text(pool, path, LARGEST_FILE, &text, &size) &&
           (csv_parse(pool, text, csv) || FAIL_WITHIN("%s", path));
}
