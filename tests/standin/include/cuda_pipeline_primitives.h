/* Copies to shared memory that complete only when their thread waits for them. Until then the place holds NaN. */
#pragma once

#include <stddef.h>

// NOLINTBEGIN(bugprone-reserved-identifier)
void __pipeline_memcpy_async(void *shared, const void *global, size_t bytes);
void __pipeline_commit();
void __pipeline_wait_prior(size_t unfinished_groups);
// NOLINTEND(bugprone-reserved-identifier)
