/* Which tiles a rank has, and which cells it trades with the others. */
#pragma once

#include "host/mesh/mesh_file.h"
#include "kernels/blocks/lists.h"

/* Gives each tile of the mesh one of `parts` owners. `imbalance` is the largest part's work over the mean, less 1. */
bool partition_tiles(const MeshFile *mesh, int parts, int32_t *owner, double *imbalance);

enum { MAX_BATCH_TILES = 64, MAX_BATCH_CELLS = MAX_BATCH_TILES * TILE_CELLS };

/* Tiles that follow each other both in the rank and in the mesh: the unit of all reading and writing. */
typedef struct {
    int32_t first, count;
    int64_t mesh_first;
    int64_t first_cell, cells; /* as numbered in the mesh */
} Batch;

typedef struct {
    int rank;
    int32_t sent, received;
} Peer;

typedef struct {
    int32_t tile_count;
    int64_t *mesh_tile;
    ListRows *start;
    bool *touches_other_rank;
    Batch *batches;
    int32_t batch_count;
    int32_t *halo_slots; /* for each halo row of the rank's tiles */

    /* Cells of other ranks, by rank and then by address; they take the slots after the rank's own. */
    int32_t ghost_count;
    int64_t *ghost_address;
    Peer *peers;
    int peer_count;

    int32_t sent_count; /* by peer */
    int32_t *sent_slots;

    int32_t image_count; /* they take the slots after the ghosts */
    Image *images;       /* whose turns are patches */
} Share;

/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define FOR_BATCHES(batch, share) \
    for (const Batch *batch = (share)->batches; batch < (share)->batches + (share)->batch_count; batch++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* Of a batch's boundary faces: the first among the rank's, and their number. */
static inline int64_t batch_first_face(const Share *share, const Batch *batch)
{
    return share->start[batch->first].of[LIST_BOUNDARY];
}

static inline int64_t batch_faces(const Share *share, const Batch *batch)
{
    return share->start[batch->first + batch->count].of[LIST_BOUNDARY] - batch_first_face(share, batch);
}

/* In this order. `wanted` are the addresses of cells that the rank needs beside its tiles' halos. */
bool share_take_tiles(Pool *pool, const MeshFile *mesh, const int32_t *owner, int rank, Share *share);
bool share_find_ghosts(Pool *pool, const MeshFile *mesh, const int32_t *owner, const int64_t *wanted,
                       int64_t wanted_count, Share *share);
bool share_connect(Pool *pool, Share *share); /* collective: learns what the rank must send */

/* The first two together. */
bool share_build(Pool *pool, const MeshFile *mesh, const int32_t *owner, int rank, Share *share);

/* Of a cell of the rank's own, or of a ghost. */
int32_t share_slot(const Share *share, int64_t address);
