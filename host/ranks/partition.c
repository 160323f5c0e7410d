/* Deals whole tiles to ranks. Tiles are numbered along a recursive bisection, so equal runs of them are one good
 * answer, and hard to beat on a box. METIS on the tile graph gives another. The one that cuts fewer faces is taken. */
#include "host/ranks/share.h"

#include <metis.h>

typedef struct {
    int64_t count;
    idx_t *start, *neighbour, *faces, *work;
} Graph;

static bool read_graph(Pool *pool, const MeshFile *mesh, Graph *graph)
{
    SCOPED_POOL scratch = {0};
    int64_t count = graph->count = mesh->facts.tiles, link_count = mesh->start[count].of[LIST_LINKS];
    if (link_count > IDX_MAX / 64)
        return FAIL(STATUS_SYSTEM, "%s is too large for a METIS with %d-bit indices. Build with a 64-bit one",
                    mesh->path, IDXTYPEWIDTH);
    Tiles tiles;
    TRY(mesh_read_tiles(&scratch, mesh, 0, (int32_t)count, COLUMNS(LINKS), &tiles));
    ALLOCATE(pool, graph->start, count + 1);
    ALLOCATE(pool, graph->work, count);
    ALLOCATE(pool, graph->neighbour, link_count);
    ALLOCATE(pool, graph->faces, link_count);
    for (int64_t t = 0; t < count; t++) {
        graph->start[t + 1] = (idx_t)mesh->start[t + 1].of[LIST_LINKS];
        graph->work[t] =
            (idx_t)(TILE_CELLS + tile_rows(mesh->start, t, LIST_FACES) + tile_rows(mesh->start, t, LIST_BOUNDARY)) / 8;
    }
    for (int64_t link = 0; link < link_count; link++) {
        graph->neighbour[link] = (idx_t)tiles.links[link].tile;
        graph->faces[link] = (idx_t)tiles.links[link].faces;
    }
    return true;
}

static void deal_in_runs(const Graph *graph, int parts, idx_t *owner)
{
    int64_t total = 0, before = 0;
    for (int64_t t = 0; t < graph->count; t++)
        total += graph->work[t];
    for (int64_t t = 0; t < graph->count; before += graph->work[t++])
        owner[t] = (idx_t)((before + graph->work[t] / 2) * parts / total);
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

typedef struct {
    double imbalance;
    int64_t cut_faces;
} Score;

static bool score(const Graph *graph, int parts, const idx_t *owner, Score *result)
{
    SCOPED_POOL pool = {0};
    int64_t *work = NULL, total = 0, largest = 0;
    ALLOCATE(&pool, work, parts);
    result->cut_faces = 0;
    for (int64_t t = 0; t < graph->count; t++) {
        total += graph->work[t];
        largest = larger(largest, work[owner[t]] += graph->work[t]);
        for (idx_t link = graph->start[t]; link < graph->start[t + 1]; link++)
            result->cut_faces += owner[graph->neighbour[link]] != owner[t] ? graph->faces[link] : 0;
    }
    result->imbalance = (double)largest * parts / (double)total - 1;
    return true;
}

bool partition_tiles(const MeshFile *mesh, int parts, int32_t *owner, double *imbalance)
{
    enum { FEWEST_TILES_FOR_METIS = 16 }; /* a part; with fewer it cannot balance them */
    SCOPED_POOL pool = {0};
    Graph graph = {0};
    idx_t *best = NULL, *other = NULL;
    Score best_score, other_score;
    TRY(read_graph(&pool, mesh, &graph));
    ALLOCATE(&pool, best, graph.count);
    deal_in_runs(&graph, parts, best);
    TRY(score(&graph, parts, best, &best_score));
    if (parts > 1 && graph.count >= (int64_t)FEWEST_TILES_FOR_METIS * parts) {
        ALLOCATE(&pool, other, graph.count);
        TRY(deal_by_metis(&graph, parts, other) && score(&graph, parts, other, &other_score));
        if (other_score.cut_faces < best_score.cut_faces && other_score.imbalance < best_score.imbalance + 0.015) {
            best = other;
            best_score = other_score;
        }
    }
    for (int64_t t = 0; t < graph.count; t++)
        owner[t] = (int32_t)best[t];
    *imbalance = best_score.imbalance;
    return true;
}
