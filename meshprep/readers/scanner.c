#include "meshprep/readers/scanner.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

static bool read_all(Pool *pool, gzFile file, int64_t room, Scanner *scanner)
{
    enum { PIECE = 1 << 28 };
    char *text = NULL;
    int64_t size = 0;
    int got = 0, code = Z_OK;
    RESIZE(pool, text, room + 1);
    while ((got = gzread(file, text + size, (unsigned)smaller(PIECE, room - size))) > 0) {
        size += got;
        if (size == room)
            RESIZE(pool, text, (room *= 2) + 1);
    }
    const char *reason = gzerror(file, &code);
    if (got < 0 || code != Z_OK)
        return FAIL(STATUS_INPUT, "cannot read it (%s). Copy or export it again", reason);
    text[size] = '\0';
    *scanner = (Scanner){text, text + (strncmp(text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0), text + size};
    return true;
}

bool scanner_load(Pool *pool, const char *path, Scanner *scanner)
{
    struct stat status;
    gzFile file = stat(path, &status) == 0 ? gzopen(path, "rbe") : NULL;
    if (!file)
        return FAIL(STATUS_INPUT, "cannot open it: %s. Check the path", strerror(errno));
    bool read = read_all(pool, file, status.st_size + 1, scanner);
    gzclose(file);
    return read;
}

void scanner_error(const Scanner *scanner, const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    long long line = 1;
    for (const char *c = scanner->start; c < scanner->at; c++)
        line += *c == '\n';
    error_record(STATUS_INPUT, "line %lld: %s", line, text);
}

void scanner_unexpected(const Scanner *scanner, const char *expected)
{
    int length = 0;
    while (length < 30 && scanner->at[length] > ' ' && scanner->at[length] <= '~')
        length++;
    if (scanner->at >= scanner->end)
        scanner_error(scanner, "the file ends where %s should be, so it is cut short. Copy or export it again",
                      expected);
    else if (length)
        scanner_error(scanner, "expected %s, but found \"%.*s\". Correct it, or export the mesh again", expected,
                      length, scanner->at);
    else
        scanner_error(scanner, "expected %s, but found none. Correct it, or export the mesh again", expected);
}

static bool ends_a_number(char c)
{
    return is_blank(c) || strchr("(){};%/", c);
}

bool scan_integer(Scanner *scanner, int64_t *value)
{
    enum { MOST_DIGITS = 17 };
    const char *digits = scanner->at + (*scanner->at == '-' || *scanner->at == '+'), *c = digits;
    for (*value = 0; *c >= '0' && *c <= '9' && c - digits < MOST_DIGITS; c++)
        *value = 10 * *value + (*c - '0');
    if (c == digits || !ends_a_number(*c))
        return UNEXPECTED(scanner, "a whole number");
    *value = *scanner->at == '-' ? -*value : *value;
    scanner->at = c;
    return true;
}

bool scan_real(Scanner *scanner, double *value)
{
    char word[100], *rest = NULL;
    size_t length = 0;
    for (; length < sizeof word - 1 && !ends_a_number(scanner->at[length]); length++)
        word[length] = (scanner->at[length] | ' ') == 'd' ? 'e' : scanner->at[length]; /* Fortran's exponent */
    word[length] = '\0';
    *value = strtod(word, &rest);
    if (!length || *rest || length == sizeof word - 1)
        return UNEXPECTED(scanner, "a number");
    scanner->at += length;
    return true;
}

bool scanner_has_room(const Scanner *scanner, int64_t count, int64_t bytes_each, const char *things)
{
    return (count >= 0 && count <= (scanner->end - scanner->at) / bytes_each) ||
           SCAN_FAIL(scanner,
                     "it announces %lld %s, but only %lld bytes follow. The file is cut short or the count is wrong: "
                     "copy or export it again",
                     (long long)count, things, (long long)(scanner->end - scanner->at));
}
