#include "host/ranks/share.h"

#include "host/ranks/ranks.h"

enum { ADDRESS_BITS = 43 };

/* A ghost's key is its rank above its address, so that keys sort as the ghosts are stored. */
static int64_t ghost_key(const int32_t *owner, int64_t address)
{
    return (int64_t)owner[address / TILE_CELLS] << ADDRESS_BITS | address;
}

/* Negative for a cell of another rank. */
static int32_t own_slot(const Share *share, int64_t address)
{
    return (int32_t)(sorted_index(share->mesh_tile, share->tile_count, address / TILE_CELLS) * TILE_CELLS +
                     address % TILE_CELLS);
}

int32_t share_slot(const Share *share, int64_t address)
{
    int32_t first = 0;
    for (int p = 0; p < share->peer_count && own_slot(share, address) < 0; first += share->peers[p++].received) {
        int64_t found = sorted_index(share->ghost_address + first, share->peers[p].received, address);
        if (found >= 0)
            return share->tile_count * TILE_CELLS + first + (int32_t)found;
    }
    return own_slot(share, address);
}

bool share_take_tiles(Pool *pool, const MeshFile *mesh, const int32_t *owner, int rank, Share *share)
{
    *share = (Share){0};
    int64_t count = 0;
    for (int64_t tile = 0; tile < mesh->facts.tiles; tile++)
        count += owner[tile] == rank;
    /* Half of the 32-bit slots are left for ghosts. */
    if (count > INT32_MAX / TILE_CELLS / 2)
        return FAIL(STATUS_INPUT, "%s has over a billion cells for one rank. Use more ranks", mesh->path);
    ALLOCATE(pool, share->mesh_tile, count);
    ALLOCATE(pool, share->start, count + 1);
    ALLOCATE(pool, share->batches, count);
    ALLOCATE(pool, share->touches_other_rank, count);
    Batch *batch = NULL;
    for (int64_t tile = 0; tile < mesh->facts.tiles; tile++) {
        if (owner[tile] != rank)
            continue;
        int32_t t = share->tile_count++;
        share->mesh_tile[t] = tile;
        for (int list = 0; list < LIST_COUNT; list++)
            share->start[t + 1].of[list] = share->start[t].of[list] + tile_rows(mesh->start, tile, list);
        if (!batch || batch->count == MAX_BATCH_TILES || batch->mesh_first + batch->count != tile) {
            batch = &share->batches[share->batch_count++];
            *batch = (Batch){.first = t, .mesh_first = tile, .first_cell = mesh->start[tile].of[LIST_CELLS]};
        }
        batch->count++;
        batch->cells += tile_rows(mesh->start, tile, LIST_CELLS);
    }
    return true;
}

/* Gives halo cells of this rank their slots. The others get the complement of their index in `keys`. */
static bool scan_halo(Pool *pool, const MeshFile *mesh, const int32_t *owner, const Batch *batch, Share *share,
                      int64_t **keys, int64_t *key_count)
{
    SCOPED_POOL scratch = {0};
    Tiles tiles;
    TRY(mesh_read_tiles(&scratch, mesh, batch->mesh_first, batch->count, COLUMNS(HALO_ADDRESS), &tiles));
    RESIZE(pool, *keys, *key_count + tiles.start[tiles.count].of[LIST_HALO]);
    int32_t *slots = share->halo_slots + share->start[batch->first].of[LIST_HALO];
    for (int32_t t = 0; t < tiles.count; t++) {
        for (int64_t row = tiles.start[t].of[LIST_HALO]; row < tiles.start[t + 1].of[LIST_HALO]; row++) {
            int64_t address = tiles.halo_address[row];
            if (owner[address / TILE_CELLS] == owner[batch->mesh_first]) {
                slots[row] = own_slot(share, address);
                continue;
            }
            share->touches_other_rank[batch->first + t] = true;
            slots[row] = (int32_t)~*key_count;
            (*keys)[(*key_count)++] = ghost_key(owner, address);
        }
    }
    return true;
}

static bool list_ghosts(Pool *pool, const int64_t *keys, int64_t key_count, Share *share)
{
    int64_t *ghosts = NULL;
    ALLOCATE(pool, ghosts, key_count);
    for (int64_t i = 0; i < key_count; i++)
        ghosts[i] = keys[i];
    share->ghost_count = (int32_t)sort_distinct(ghosts, key_count);
    for (int64_t row = 0; row < share->start[share->tile_count].of[LIST_HALO]; row++)
        if (share->halo_slots[row] < 0)
            share->halo_slots[row] = share->tile_count * TILE_CELLS +
                                     (int32_t)sorted_index(ghosts, share->ghost_count, keys[~share->halo_slots[row]]);

    for (int32_t i = 0; i < share->ghost_count; i++) {
        int rank = (int)(ghosts[i] >> ADDRESS_BITS);
        if (i == 0 || share->peers[share->peer_count - 1].rank != rank) {
            RESIZE(pool, share->peers, share->peer_count + 1);
            share->peers[share->peer_count++] = (Peer){.rank = rank};
        }
        share->peers[share->peer_count - 1].received++;
        ghosts[i] &= (INT64_C(1) << ADDRESS_BITS) - 1;
    }
    share->ghost_address = ghosts;
    return true;
}

static bool list_images(Pool *pool, const MeshFile *mesh, const Batch *batch, Share *share)
{
    SCOPED_POOL scratch = {0};
    Tiles tiles;
    TRY(mesh_read_tiles(&scratch, mesh, batch->mesh_first, batch->count, COLUMNS(HALO_TURN), &tiles));
    const int64_t rows = tiles.start[tiles.count].of[LIST_HALO];
    int32_t *slots = share->halo_slots + share->start[batch->first].of[LIST_HALO];
    RESIZE(pool, share->images, share->image_count + rows);
    for (int64_t row = 0; row < rows; row++) {
        if (!tiles.halo_turn[row])
            continue;
        share->images[share->image_count] = (Image){slots[row], tiles.halo_turn[row] - 1};
        slots[row] = share->tile_count * TILE_CELLS + share->ghost_count + share->image_count++;
    }
    return true;
}

bool share_find_ghosts(Pool *pool, const MeshFile *mesh, const int32_t *owner, const int64_t *wanted,
                       int64_t wanted_count, Share *share)
{
    SCOPED_POOL scratch = {0};
    int64_t *keys = NULL, key_count = 0;
    ALLOCATE(pool, share->halo_slots, share->start[share->tile_count].of[LIST_HALO]);
    ALLOCATE(&scratch, keys, wanted_count + 1);
    for (int64_t i = 0; i < wanted_count; i++)
        if (own_slot(share, wanted[i]) < 0)
            keys[key_count++] = ghost_key(owner, wanted[i]);
    FOR_BATCHES (batch, share)
        TRY(scan_halo(&scratch, mesh, owner, batch, share, &keys, &key_count));
    TRY(list_ghosts(pool, keys, key_count, share));
    FOR_BATCHES (batch, share)
        TRY(!mesh->facts.has_turns || list_images(pool, mesh, batch, share));
    return true;
}

bool share_build(Pool *pool, const MeshFile *mesh, const int32_t *owner, int rank, Share *share)
{
    return share_take_tiles(pool, mesh, owner, rank, share) && share_find_ghosts(pool, mesh, owner, NULL, 0, share);
}

/* A wall model may listen to a rank that wants nothing in return. */
bool share_connect(Pool *pool, Share *share)
{
    if (world.size == 1)
        return true;
    SCOPED_POOL scratch = {0};
    int *wanted = NULL, *asked = NULL, *wanted_start = NULL, *asked_start = NULL;
    ALLOCATE(&scratch, wanted, world.size);
    ALLOCATE(&scratch, asked, world.size);
    ALLOCATE(&scratch, wanted_start, world.size + 1);
    ALLOCATE(&scratch, asked_start, world.size + 1);
    for (int p = 0; p < share->peer_count; p++)
        wanted[share->peers[p].rank] = share->peers[p].received;
    MPI_TRY(MPI_Alltoall(wanted, 1, MPI_INT, asked, 1, MPI_INT, MPI_COMM_WORLD));
    share->peer_count = 0;
    RESIZE(pool, share->peers, world.size);
    for (int rank = 0; rank < world.size; rank++) {
        wanted_start[rank + 1] = wanted_start[rank] + wanted[rank];
        asked_start[rank + 1] = asked_start[rank] + asked[rank];
        if (wanted[rank] || asked[rank])
            share->peers[share->peer_count++] = (Peer){rank, asked[rank], wanted[rank]};
    }
    share->sent_count = asked_start[world.size];
    int64_t *addresses = NULL;
    ALLOCATE(&scratch, addresses, share->sent_count);
    ALLOCATE(pool, share->sent_slots, share->sent_count);
    MPI_TRY(MPI_Alltoallv(share->ghost_address, wanted, wanted_start, MPI_INT64_T, addresses, asked, asked_start,
                          MPI_INT64_T, MPI_COMM_WORLD));
    for (int32_t i = 0; i < share->sent_count; i++) {
        share->sent_slots[i] = own_slot(share, addresses[i]);
        share->touches_other_rank[share->sent_slots[i] / TILE_CELLS] = true;
    }
    return true;
}
