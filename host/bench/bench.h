/* `ponente bench`. Every rank has the same periodic box, and the boxes are joined side by side into one domain. So no
 * rank ever holds more than its own mesh, however many there are. */
#pragma once

#include "host/simulation/simulation.h"

/* Boxes along x, y and z. */
typedef struct {
    int count[3];
} Grid;

/* In blocks.c. With `walled`, the boxes have walls across y, and are not joined that way. */
Grid grid_for(int ranks, bool walled);

/* Makes the share of a rank that owns the whole of its box. Halos across its sides come from the next boxes. */
bool blocks_share(Simulation *sim, Grid grid);

enum { TIMED_KERNELS = 3 };

/* Times are in seconds and sizes in bytes, each for one stage of one rank. */
typedef struct {
    const char *mode, *description;
    int64_t cells, halo_cells;
    double stage, kernel[TIMED_KERNELS];
    Traffic traffic[TIMED_KERNELS];
    double memory;
    uint64_t checksum;
} Timing;

typedef struct {
    const Options *options;
    Device device;
    const char *shape;
    double stream_rate; /* of the slowest rank, with all running */
    Timing *timings;
    int count;
} Bench;

/* In print.c, for the root alone. */
void bench_print_table(const Bench *bench);
void bench_print_json(const Bench *bench);
