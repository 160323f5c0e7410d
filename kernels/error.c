#include "kernels/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local Error recorded;

Error *last_error(void)
{
    return &recorded;
}

void error_record(Status status, const char *format, ...)
{
    /* Built aside, since an argument may be the previous message. */
    Error error = {.status = status};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error.message, sizeof error.message, format, arguments);
    va_end(arguments);
    recorded = error;
}

void error_prefix(const char *format, ...)
{
    char context[sizeof recorded.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
    bool shared = recorded.shared;
    error_record(recorded.status, "%s: %s", context, recorded.message);
    recorded.shared = shared;
}
