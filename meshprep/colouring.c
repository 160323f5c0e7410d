#include "meshprep/colouring.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_COLOURS = 256, COLOUR_WORDS = MAX_COLOURS / 64 };

typedef struct {
    uint64_t taken[COLOUR_WORDS];
} CellColours;

/* The lowest colour that neither cell has yet. Halo cells receive no sums, so they constrain nothing. */
static int take_colour(CellColours *cells, int first, int second)
{
    uint64_t *a = cells[first < TILE_CELLS ? first : second].taken;
    uint64_t *b = cells[second < TILE_CELLS ? second : first].taken;
    int word = 0;
    while (!~(a[word] | b[word]))
        word++;
    int bit = __builtin_ctzll(~(a[word] | b[word]));
    a[word] |= UINT64_C(1) << bit;
    b[word] |= UINT64_C(1) << bit;
    return 64 * word + bit;
}

/* Colours the faces in their order, and returns how many colours that took. */
static int colour_greedily(ListedFace *faces, int count)
{
    CellColours cells[TILE_CELLS] = {0};
    int colours = 0;
    for (ListedFace *f = faces; f < faces + count; f++) {
        f->colour = take_colour(cells, f->owner, f->neighbour);
        colours = (int)larger(colours, f->colour + 1);
    }
    return colours;
}

/* No colouring can do with fewer colours than this. */
static int most_faces_at_a_cell(const ListedFace *faces, int count)
{
    int met[TILE_CELLS] = {0}, most = 0;
    for (const ListedFace *f = faces; f < faces + count; f++) {
        if (f->owner < TILE_CELLS)
            most = (int)larger(most, ++met[f->owner]);
        if (f->neighbour < TILE_CELLS && f->neighbour != f->owner)
            most = (int)larger(most, ++met[f->neighbour]);
    }
    return most;
}

static int compare_listed(const void *first, const void *second)
{
    const ListedFace *a = first, *b = second;
    if (a->rank != b->rank)
        return a->rank < b->rank ? -1 : 1;
    return (a->along > b->along) - (a->along < b->along) ?: compare_int64(&a->face, &b->face);
}

/* By the axis that a face most nearly faces, then along it: each row of hexahedra then alternates two colours. */
static void sort_in_sweeps(const Mesh *mesh, ListedFace *faces, int count)
{
    for (ListedFace *f = faces; f < faces + count; f++) {
        const FaceGeometry geometry = face_geometry(mesh, f->face);
        const Vec area = geometry.area;
        f->rank = fabs(area.z) > fmax(fabs(area.x), fabs(area.y)) ? 2 : fabs(area.y) > fabs(area.x);
        f->along = vec_part(geometry.centre, f->rank);
    }
    qsort(faces, (size_t)count, sizeof *faces, compare_listed);
}

/* Each colour costs a GPU a barrier. A mesher's own order is often the best, but a shuffled one nearly doubles them. */
static void colour_sparingly(const Mesh *mesh, ListedFace *faces, ListedFace *spare, int count)
{
    int colours = colour_greedily(faces, count);
    if (colours <= most_faces_at_a_cell(faces, count) + 1)
        return;
    memcpy(spare, faces, (size_t)count * sizeof *faces);
    sort_in_sweeps(mesh, spare, count);
    if (colour_greedily(spare, count) < colours)
        memcpy(faces, spare, (size_t)count * sizeof *faces);
}

/* A counting sort by rank, which must be a colour or one of the tile's own cells. Ties keep their order. */
static void deal_by_rank(const ListedFace *from, ListedFace *to, int count)
{
    enum { RANKS = (int)MAX_COLOURS > (int)TILE_CELLS ? (int)MAX_COLOURS : (int)TILE_CELLS };
    int next[RANKS + 1] = {0};
    for (int i = 0; i < count; i++)
        next[from[i].rank + 1]++;
    for (int rank = 1; rank < RANKS; rank++)
        next[rank] += next[rank - 1];
    for (int i = 0; i < count; i++)
        to[next[from[i].rank]++] = from[i];
}

void colour_and_sort(const Mesh *mesh, ListedFace *faces, ListedFace *spare, int count)
{
    if (count == 0)
        return;
    colour_sparingly(mesh, faces, spare, count);
    for (int i = 0; i < count; i++)
        faces[i].rank = (int)smaller(faces[i].owner, faces[i].neighbour);
    deal_by_rank(faces, spare, count);
    for (int i = 0; i < count; i++)
        spare[i].rank = spare[i].colour;
    deal_by_rank(spare, faces, count);
    if (mesh->face_neighbour[faces->face] >= 0)
        return;
    for (int i = 0; i < count; i++) {
        faces[i].rank = patch_of_neighbour(mesh->face_neighbour[faces[i].face]);
        faces[i].along = i;
    }
    qsort(faces, (size_t)count, sizeof *faces, compare_listed);
}
