/* The output folder: who may write it, and which of its files are Ponente's. For the root alone. */
#pragma once

#include "host/output/results.h"

/* Also refuses results that the user did not ask to continue or replace. `lock` is a descriptor, to be kept open. */
bool folder_lock(const Results *results, int *lock);
bool folder_clear(const Results *results);
bool folder_clear_unfinished(const Results *results);

/* When a run goes on past its end, what it wrote there must not pass as current. */
bool folder_set_aside_last(const Results *results);

/* A boundary's name may hold anything; this gives PREFIX, a form of it that a file name can hold, and ".csv". */
char *patch_file_path(Pool *pool, const Results *results, const char *prefix, int32_t patch);
