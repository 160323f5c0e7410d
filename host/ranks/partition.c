/* Deals whole tiles to ranks. Tiles are numbered along a recursive bisection, so equal runs of them are one good
 * answer, and hard to beat on a box. METIS on the tile graph gives another. The one that cuts fewer faces is taken. */
#include "host/ranks/share.h"

#include <metis.h>

typedef struct {
    int64_t count;
    idx_t *start, *neighbour, *faces, *work;
} Graph;

static int64_t work_of(const MeshFile *mesh, int64_t tile)
{
    return (TILE_CELLS + tile_rows(mesh->start, tile, LIST_FACES) + tile_rows(mesh->start, tile, LIST_BOUNDARY)) / 8;
}

static bool read_graph(Pool *pool, const MeshFile *mesh, Graph *graph)
{
    SCOPED_POOL scratch = {0};
    int64_t count = graph->count = mesh->facts.tiles, link_count = mesh->start[count].of[LIST_LINKS];
    Tiles tiles;
    TRY(mesh_read_tiles(&scratch, mesh, 0, (int32_t)count, COLUMNS(LINKS), &tiles));
    ALLOCATE(pool, graph->start, count + 1);
    ALLOCATE(pool, graph->work, count);
    ALLOCATE(pool, graph->neighbour, link_count);
    ALLOCATE(pool, graph->faces, link_count);
    for (int64_t t = 0; t < count; t++) {
        graph->start[t + 1] = (idx_t)mesh->start[t + 1].of[LIST_LINKS];
        graph->work[t] = (idx_t)work_of(mesh, t);
    }
    for (int64_t link = 0; link < link_count; link++) {
        graph->neighbour[link] = (idx_t)tiles.links[link].tile;
        graph->faces[link] = (idx_t)tiles.links[link].faces;
    }
    return true;
}

static void deal_in_runs(const MeshFile *mesh, int parts, int32_t *owner)
{
    int64_t total = 0, before = 0;
    for (int64_t t = 0; t < mesh->facts.tiles; t++)
        total += work_of(mesh, t);
    for (int64_t t = 0; t < mesh->facts.tiles; before += work_of(mesh, t++))
        owner[t] = (int32_t)((before + work_of(mesh, t) / 2) * parts / total);
}

static bool deal_by_metis(const Graph *graph, int parts, idx_t *owner)
{
    idx_t options[METIS_NOPTIONS], vertices = (idx_t)graph->count, constraints = 1, part_count = parts, cut = 0;
    METIS_SetDefaultOptions(options);
    options[METIS_OPTION_UFACTOR] = 10; /* 1% */
    options[METIS_OPTION_SEED] = 1;
    int result = METIS_PartGraphKway(&vertices, &constraints, graph->start, graph->neighbour, graph->work, NULL,
                                     graph->faces, &part_count, NULL, NULL, options, &cut, owner);
    return result == METIS_OK || FAIL(STATUS_SYSTEM, "METIS failed with code %d. It may be out of memory", result);
}

static bool find_imbalance(const MeshFile *mesh, int parts, const int32_t *owner, double *imbalance)
{
    SCOPED_POOL pool = {0};
    int64_t *work = NULL, total = 0, largest = 0;
    ALLOCATE(&pool, work, parts);
    for (int64_t t = 0; t < mesh->facts.tiles; t++) {
        total += work_of(mesh, t);
        largest = larger(largest, work[owner[t]] += work_of(mesh, t));
    }
    *imbalance = (double)largest * parts / (double)total - 1;
    return true;
}

static int64_t cut_faces(const Graph *graph, const int32_t *owner)
{
    int64_t cut = 0;
    for (int64_t t = 0; t < graph->count; t++)
        for (idx_t link = graph->start[t]; link < graph->start[t + 1]; link++)
            cut += owner[graph->neighbour[link]] != owner[t] ? graph->faces[link] : 0;
    return cut;
}

bool partition_tiles(const MeshFile *mesh, int parts, int32_t *owner, double *imbalance)
{
    /* With fewer tiles a part, METIS cannot balance them. With more links, every rank would wait minutes for it, and
     * the sums of a 32-bit build would overflow. */
    enum { FEWEST_TILES_FOR_METIS = 16, MOST_LINKS_FOR_METIS = 1 << 24 };
    const int64_t tiles = mesh->facts.tiles;
    deal_in_runs(mesh, parts, owner);
    TRY(find_imbalance(mesh, parts, owner, imbalance));
    if (parts == 1 || tiles < (int64_t)FEWEST_TILES_FOR_METIS * parts ||
        mesh->start[tiles].of[LIST_LINKS] > MOST_LINKS_FOR_METIS)
        return true;
    SCOPED_POOL pool = {0};
    Graph graph = {0};
    idx_t *dealt = NULL;
    int32_t *other = NULL;
    double other_imbalance = 0;
    ALLOCATE(&pool, dealt, tiles);
    ALLOCATE(&pool, other, tiles);
    TRY(read_graph(&pool, mesh, &graph) && deal_by_metis(&graph, parts, dealt));
    for (int64_t t = 0; t < tiles; t++)
        other[t] = (int32_t)dealt[t];
    TRY(find_imbalance(mesh, parts, other, &other_imbalance));
    if (cut_faces(&graph, other) >= cut_faces(&graph, owner) || other_imbalance >= *imbalance + 0.015)
        return true;
    for (int64_t t = 0; t < tiles; t++)
        owner[t] = other[t];
    *imbalance = other_imbalance;
    return true;
}
