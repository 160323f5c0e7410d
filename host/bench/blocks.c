#include "host/bench/bench.h"

#include <stdlib.h>

Grid grid_for(int ranks, bool walled)
{
    Grid grid = {{1, 1, 1}};
    for (int factor = ranks; factor > 1; factor--) {
        bool prime = true;
        for (int divisor = 2; divisor * divisor <= factor; divisor++)
            prime &= factor % divisor != 0;
        for (; prime && ranks % factor == 0; ranks /= factor) {
            int shortest = grid.count[2] < grid.count[0] ? 2 : 0;
            grid.count[!walled && grid.count[1] < grid.count[shortest] ? 1 : shortest] *= factor;
        }
    }
    return grid;
}

/* Sides are numbered 2 * axis, plus 1 for the high one. */
static int rank_beyond(Grid grid, int side)
{
    int axis = side / 2, count = grid.count[axis];
    int stride = axis == 0   ? 1
                 : axis == 1 ? grid.count[0]
                             : grid.count[0] * grid.count[1],
        place = world.rank / stride % count;
    return world.rank + stride * ((place + (side % 2 ? 1 : count - 1)) % count - place);
}

static int side_crossed(Grid grid, Vec place)
{
    for (int axis = 0; axis < 3; axis++)
        if (grid.count[axis] > 1 && fabs(vec_part(place, axis) - 0.5) > 0.5)
            return 2 * axis + (vec_part(place, axis) > 1);
    return -1;
}

/* Keys sort by rank, side and slot: the order of the ghosts, and of what is sent to fill another rank's. */
static int64_t key_of(int rank, int side, int32_t slot)
{
    return ((int64_t)rank * 8 + side) << 32 | slot;
}

static int key_rank(int64_t key)
{
    return (int)(key >> 35);
}

/* Gives a key to each halo row that lies beyond a joined side, and -1 to the others. */
static bool find_crossings(Simulation *sim, Grid grid, int64_t *keys)
{
    Share *share = &sim->share;
    for (int32_t t = 0; t < share->tile_count; t++) {
        SCOPED_POOL pool = {0};
        Tiles tile;
        int64_t first = share->start[t].of[LIST_HALO];
        TRY(mesh_read_tiles(&pool, &sim->mesh, t, 1, COLUMNS(CELL_CENTRE) | COLUMNS(FACE_CELLS) | COLUMNS(FACE_OFFSET),
                            &tile));
        for (int64_t row = first; row < share->start[t + 1].of[LIST_HALO]; row++)
            keys[row] = -1;
        for (int64_t f = 0; f < tile.start[1].of[LIST_FACES]; f++) {
            FaceCells cells = tile.face_cells[f];
            int64_t own = smaller(cells.owner, cells.neighbour),
                    row = first + larger(cells.owner, cells.neighbour) - TILE_CELLS;
            int side = side_crossed(
                grid, vec_add(tile.cell_centre[own], vec_scale(own == cells.owner ? 1 : -1, tile.face_offset[f])));
            if (row >= first && side >= 0) {
                keys[row] = key_of(rank_beyond(grid, side), side, share->halo_slots[row]);
                share->touches_other_rank[t] = true;
            }
        }
    }
    return true;
}

static Peer *peer_of(Share *share, int rank)
{
    for (Peer *peer = share->peers; peer < share->peers + share->peer_count; peer++)
        if (peer->rank == rank)
            return peer;
    share->peers[share->peer_count] = (Peer){.rank = rank};
    return &share->peers[share->peer_count++];
}

/* The cells that this box wants from beyond one side are those that the box beyond the opposite side wants of it. */
static bool list_sent(Simulation *sim, Grid grid, int64_t *ghosts)
{
    Share *share = &sim->share;
    share->sent_count = share->ghost_count;
    ALLOCATE(&sim->pool, share->peers, 6);
    ALLOCATE(&sim->pool, share->sent_slots, share->sent_count);
    for (int32_t i = 0; i < share->ghost_count; i++) {
        int side = (int)(ghosts[i] >> 32) % 8;
        peer_of(share, key_rank(ghosts[i]))->received++;
        ghosts[i] = key_of(rank_beyond(grid, side ^ 1), side, (int32_t)ghosts[i]);
    }
    qsort(ghosts, (size_t)share->ghost_count, sizeof *ghosts, compare_int64);
    for (int32_t i = 0; i < share->sent_count; i++) {
        peer_of(share, key_rank(ghosts[i]))->sent++;
        share->sent_slots[i] = (int32_t)ghosts[i];
    }
    return true;
}

bool blocks_share(Simulation *sim, Grid grid)
{
    SCOPED_POOL pool = {0};
    Share *share = &sim->share;
    int32_t *owner = NULL;
    int64_t *keys = NULL, *ghosts = NULL, found = 0, rows = sim->mesh.start[sim->mesh.facts.tiles].of[LIST_HALO];
    ALLOCATE(&pool, owner, sim->mesh.facts.tiles);
    TRY(share_build(&sim->pool, &sim->mesh, owner, 0, share));
    if (world.size == 1)
        return true;
    ALLOCATE(&pool, keys, rows);
    ALLOCATE(&pool, ghosts, rows);
    TRY(find_crossings(sim, grid, keys));
    for (int64_t row = 0; row < rows; row++)
        if (keys[row] >= 0)
            ghosts[found++] = keys[row];
    share->ghost_count = (int32_t)sort_distinct(ghosts, found);
    for (int64_t row = 0; row < rows; row++)
        if (keys[row] >= 0)
            share->halo_slots[row] =
                share->tile_count * TILE_CELLS + (int32_t)sorted_index(ghosts, share->ghost_count, keys[row]);
    return list_sent(sim, grid, ghosts);
}
