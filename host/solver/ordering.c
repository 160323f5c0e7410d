/* Orders a tile's cells for the incomplete factorisation, and lists the matrix's rows and links.
 *
 * The factorisation is exact where each cell has one strong neighbour that comes later. So cells go from the farthest
 * to the nearest, by their distance from a corner of the tile, with strongly coupled cells counting as close. That runs
 * along the lines of a boundary layer, and as a diagonal front through even cells. */
#include "host/solver/faces.h"

#include <stdlib.h>

typedef struct {
    const TileFaces *faces;
    const Side *sides;
    const uint16_t *side_end;
    const Tiles *tiles;
    int cells;
    double least[TILE_CELLS][3]; /* of the resistances of each cell's faces, the least first */
} Graph;

/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define FOR_SIDES(side, graph, cell)                                                       \
    for (const Side *side = (graph)->sides + ((cell) ? (graph)->side_end[(cell) - 1] : 0); \
         side < (graph)->sides + (graph)->side_end[cell]; side++)
/* NOLINTEND(bugprone-macro-parentheses) */

static double resistance(const Graph *g, Side side)
{
    int64_t row = g->faces->faces[side.face].row;
    return vec_dot(g->tiles->face_offset[row], g->tiles->face_area[row]) /
           vec_dot(g->tiles->face_area[row], g->tiles->face_area[row]);
}

static void rank_resistances(Graph *g, int cell)
{
    double *least = g->least[cell];
    least[0] = least[1] = least[2] = INFINITY;
    FOR_SIDES (side, g, cell) {
        double next = resistance(g, *side);
        for (int i = 0; i < COUNT_OF(g->least[cell]); i++) {
            double greater = fmax(next, least[i]);
            least[i] = fmin(next, least[i]);
            next = greater;
        }
    }
}

/* A line is no distance long, so it is taken whole from wherever it is first reached. */
static double length_of(const Graph *g, int cell, Side side)
{
    double length = resistance(g, side);
    return LEAST_STRETCH * length < fmin(g->least[cell][2], g->least[side.other][2]) ? 0 : fmax(length, 0);
}

/* Along a line all the fill is needed. Among even cells, above all triangles, that much makes the sweeps diverge. */
static double kept_fill(const Graph *g, int cell)
{
    return 1 - 0.5 * fmin(1, LEAST_STRETCH * fmax(0, g->least[cell][0] / g->least[cell][2]));
}

/* Dijkstra's method. Lists the cells that can be reached from `start`, nearest first, and returns their number. */
static int list_by_distance(const Graph *g, int start, uint8_t *listed)
{
    double distance[TILE_CELLS];
    uint8_t front[TILE_CELLS] = {(uint8_t)start};
    int count = 0;
    for (int cell = 0; cell < TILE_CELLS; cell++)
        distance[cell] = cell == start ? 0 : -1;
    for (int waiting = 1; waiting;) {
        int nearest = 0;
        for (int i = 1; i < waiting; i++)
            nearest = distance[front[i]] < distance[front[nearest]] ? i : nearest;
        int cell = listed[count++] = front[nearest];
        front[nearest] = front[--waiting];
        FOR_SIDES (side, g, cell) {
            if (side->other >= g->cells)
                continue;
            double through = distance[cell] + length_of(g, cell, *side);
            if (distance[side->other] < 0)
                front[waiting++] = (uint8_t)side->other;
            if (distance[side->other] < 0 || through < distance[side->other])
                distance[side->other] = through;
        }
    }
    return count;
}

/* A cell's level is one more than that of any neighbour before it. Padding comes last. */
static void find_levels(const Graph *g, int *level)
{
    for (int cell = 0; cell < TILE_CELLS; cell++)
        level[cell] = cell < g->cells ? -1 : TILE_CELLS;
    for (int seed = 0; seed < g->cells; seed++) {
        uint8_t listed[TILE_CELLS];
        if (level[seed] >= 0)
            continue;
        int corner = listed[list_by_distance(g, seed, listed) - 1];
        for (int i = list_by_distance(g, corner, listed); i-- > 0;) {
            int highest = -1;
            FOR_SIDES (side, g, listed[i])
                highest = (int)larger(highest, side->other < g->cells ? level[side->other] : -1);
            level[listed[i]] = highest + 1;
        }
    }
}

static void sort_by_level(const int *level, MatrixRow *rows, uint8_t *row_of_cell)
{
    int first[TILE_CELLS + 2] = {0}, placed[TILE_CELLS + 1] = {0};
    for (int cell = 0; cell < TILE_CELLS; cell++)
        first[level[cell] + 1]++;
    for (int i = 0; i <= TILE_CELLS; i++)
        first[i + 1] += first[i];
    for (int cell = 0; cell < TILE_CELLS; cell++) {
        row_of_cell[cell] = (uint8_t)(first[level[cell]] + placed[level[cell]]++);
        rows[row_of_cell[cell]] = (MatrixRow){
            .cell = (uint8_t)cell, .others_in_level = (uint8_t)(first[level[cell] + 1] - first[level[cell]] - 1)};
    }
}

static uint16_t link_across(const MatrixRow *row, const Link *links, int face)
{
    int link = row->first_link + row->outer + row->lower;
    while (links[link].face / 2 != face)
        link++;
    return (uint16_t)link;
}

void list_matrix(const Tiles *tiles, const TileFaces *faces, const Side *sides, const uint16_t *side_end, int cells,
                 System lists)
{
    Graph g = {faces, sides, side_end, tiles, cells, {{0}}};
    int level[TILE_CELLS], used = 0;
    for (int cell = 0; cell < cells; cell++)
        rank_resistances(&g, cell);
    find_levels(&g, level);
    sort_by_level(level, lists.rows, lists.row_of_cell);
    for (int r = 0; r < cells; r++) {
        MatrixRow *row = &lists.rows[r];
        uint8_t *const counts[] = {&row->outer, &row->lower, &row->upper};
        row->first_link = (uint16_t)used;
        row->fill = (uint8_t)lround(255 * kept_fill(&g, row->cell));
        for (int part = 0; part < COUNT_OF(counts); part++) {
            FOR_SIDES (side, &g, row->cell) {
                int other = side->other < cells ? lists.row_of_cell[side->other] : -1;
                if (part != (other < 0 ? 0 : other < r ? 1 : 2))
                    continue;
                lists.links[used++] =
                    (Link){slot_in(faces, side->other), (uint16_t)(2 * side->face + is_inward(*side, row->cell)),
                           part == 1 ? link_across(&lists.rows[other], lists.links, side->face) : 0};
                ++*counts[part];
            }
        }
    }
}
