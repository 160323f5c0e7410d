/* An HDF5 file that all ranks write, and that gets its name only when it is whole. */
#pragma once

#include "host/output/results.h"

typedef struct {
    bool (*lay_out)(const Results *results, hid_t file,
                    void *context); /* on the root: attributes, and tables of their full size */
    bool (*fill)(const Results *results, hid_t file,
                 void *context); /* on every rank: its rows. Must not be collective */
    bool (*accept)(const Results *results, const char *written,
                   void *context); /* collective, before the rename; may be NULL */
    void *context;
} SharedFile;

bool shared_file_write(const Results *results, const char *name, SharedFile content);
