/* Functions that can fail return false after recording why. Only main() prints the record and exits. */
#pragma once

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* These are the program's exit statuses. */
typedef enum {
    STATUS_FINISHED = 0,
    STATUS_SYSTEM = 1,
    STATUS_INPUT = 2,
    STATUS_DIVERGED = 3,
    STATUS_STOPPED = 75
} Status;

typedef struct {
    Status status;
    bool shared; /* every rank holds this same error, so all can leave in order */
    char message[2048];
} Error;

/* Each thread has its own. */
Error *last_error(void);
void error_record(Status status, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Puts "context: " before the recorded message. */
void error_prefix(const char *format, ...) __attribute__((format(printf, 1, 2)));

#define FAIL(status, ...) (error_record(status, __VA_ARGS__), false)
#define FAIL_WITHIN(...) (error_prefix(__VA_ARGS__), false)
#define TRY(call)         \
    do {                  \
        if (!(call))      \
            return false; \
    } while (0)

#ifdef __cplusplus
}
#endif
