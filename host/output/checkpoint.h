/* Checkpoints: the state and the means in the mesh's order, and all else that the next step depends on. */
#pragma once

#include "host/output/sound.h"

/* How near a steady state is. The ranges of cl and cd are taken over windows of steps. */
typedef struct {
    double peak_residual;
    double lowest[2], highest[2];
    double last_range;
    int64_t window_step; /* where the last window ended */
} Settling;

/* What a checkpoint keeps of a run, beside the clock and the cells. */
typedef struct {
    int64_t guarded_cells;
    int64_t history_step; /* of the last regular row, or -1 */
    int64_t throttled_step;
    int32_t reversed, rescued;
    double residual;
    Settling settling;
    Sound *sounds;
} Record;

typedef struct {
    /* The root calls these before and after the checkpoint gets its name. */
    bool (*before)(void *context), (*after)(void *context);
    void *context;
    double seconds;    /* that the last one took to reach the disk */
    uint64_t checksum; /* of the newest one's state */
} Checkpointing;

/* It is on the disk once the spool has published it. */
bool checkpoint_write(const Results *results, const Record *record, Checkpointing *checkpointing);
int64_t checkpoint_bytes(const Simulation *sim);

/* Starts the solver from the newest good checkpoint. `found` is false if there is none at all. */
bool checkpoint_restore(const Results *results, Record *record, bool *found);

/* Once the sounds have begun, takes up those of the checkpoint that was restored. */
bool checkpoint_restore_sounds(const Results *results, Sound *sounds);

/* A checkpoint's cells are in the order of its tiles, so a restart keeps those, whatever the case now asks for. */
bool checkpoint_adopt_tiles(const Results *results, MeshSettings *settings);
