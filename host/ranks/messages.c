/* What the root says, and the warnings that it keeps for the summary. */
#include "host/ranks/ranks.h"

#include <stdarg.h>
#include <string.h>
#include <unistd.h>

static char warnings[1 << 14];

bool is_terminal(FILE *stream)
{
    return !world.launched && isatty(fileno(stream));
}

static void print_line(FILE *stream, const char *prefix, const char *format, va_list arguments)
{
    if (!is_root())
        return;
    /* A progress bar may be on this line. */
    fprintf(stream, "%s%s", is_terminal(stream) ? "\r\033[K" : "", prefix);
    vfprintf(stream, format, arguments);
    fputc('\n', stream);
    fflush(stream);
}

void say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_line(stdout, "", format, arguments);
    va_end(arguments);
}

void warn(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_line(stderr, "warning: ", format, arguments);
    va_end(arguments);
    size_t used = strlen(warnings);
    va_start(arguments, format);
    int length = vsnprintf(warnings + used, sizeof warnings - used, format, arguments);
    va_end(arguments);
    bool fits = length >= 0 && used + (size_t)length + 2 < sizeof warnings;
    memcpy(fits ? warnings + used + length : warnings + used, fits ? "\n" : "", 1 + fits);
}

const char *warnings_so_far(void)
{
    return warnings;
}
