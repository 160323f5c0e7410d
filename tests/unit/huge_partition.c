/* Deals the tiles of so many cells to so many ranks, and prints the least and the most cells and faces of a rank. Every
 * tenth stretch of tiles has the faces of polyhedra. */
#include "host/ranks/share.h"

#include <stdio.h>
#include <stdlib.h>

static bool deal(int64_t cells, int ranks)
{
    SCOPED_POOL pool = {0};
    MeshFile mesh = {.facts = {.cells = cells, .tiles = cells / TILE_CELLS}};
    int32_t *owner = NULL;
    int64_t *work = NULL, least = INT64_MAX, most = 0;
    double imbalance = 0;
    ALLOCATE(&pool, mesh.start, mesh.facts.tiles + 1);
    ALLOCATE(&pool, owner, mesh.facts.tiles);
    ALLOCATE(&pool, work, ranks);
    for (int64_t t = 0; t < mesh.facts.tiles; t++) {
        const ListRows rows = {{TILE_CELLS, t / 5000 % 10 ? 896 : 2200, 256, 0, 6}};
        for (int list = 0; list < LIST_COUNT; list++)
            mesh.start[t + 1].of[list] = mesh.start[t].of[list] + rows.of[list];
    }
    TRY(partition_tiles(&mesh, ranks, owner, &imbalance));
    for (int64_t t = 0; t < mesh.facts.tiles; t++)
        work[owner[t]] += TILE_CELLS + tile_rows(mesh.start, t, LIST_FACES);
    for (int rank = 0; rank < ranks; rank++) {
        least = smaller(least, work[rank]);
        most = larger(most, work[rank]);
    }
    return printf("%lld %lld\n", (long long)least, (long long)most) > 0;
}

int main(int argc, char **argv)
{
    return argc != 3 || !deal(strtoll(argv[1], NULL, 10), (int)strtol(argv[2], NULL, 10));
}
