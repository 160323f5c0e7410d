/* Reasons to stop early: signals, --max-time, and the end of the Slurm job. */
#pragma once

#include <stdbool.h>

/* From now on signals only set a flag, and `max_seconds` counts. */
void stop_watch(double max_seconds);

/* The name of the signal received, or NULL. */
const char *stop_signal(void);

/* 0, or a reason to stop now if winding up takes `seconds_needed`. Ranks agree by taking the maximum. */
int stop_reason(double seconds_needed);
const char *stop_reason_name(int reason);
