/* Finds the lines of thin cells that run out from walls and across wakes. An implicit step solves a line exactly if one
 * tile holds it. */
#include "meshprep/lines.h"

#include <stdlib.h>

enum { LONGEST_LINE = 64, SHORTEST_LINE = 8 };

/* The three largest of a cell's couplings, the largest first. */
typedef struct {
    float of[3];
} Strongest;

/* |S| over the distance across the face. */
static float coupling_of(const Mesh *mesh, int64_t face)
{
    const FaceGeometry geometry = face_geometry(mesh, face);
    Vec offset = mesh->face_neighbour[face] >= 0
                     ? face_offset(mesh, face)
                     : vec_scale(2, vec_sub(geometry.centre, mesh->cell_centre[mesh->face_owner[face]]));
    return (float)(vec_dot(geometry.area, geometry.area) / fabs(vec_dot(offset, geometry.area)));
}

static void rank_coupling(Strongest *cell, float coupling)
{
    for (int i = 0; i < COUNT_OF(cell->of); i++) {
        float weaker = fminf(coupling, cell->of[i]);
        cell->of[i] = fmaxf(coupling, cell->of[i]);
        coupling = weaker;
    }
}

typedef struct {
    float stretch;
    int64_t face;
} Joint;

static int strongest_first(const void *a, const void *b)
{
    const Joint *x = a, *y = b;
    return x->stretch != y->stretch ? (x->stretch < y->stretch ? 1 : -1) : (x->face > y->face) - (x->face < y->face);
}

/* A face joins a line if in both its cells it couples far more strongly than all faces but one. */
static bool list_joints(Pool *pool, const Mesh *mesh, Joint **joints, int64_t *count)
{
    SCOPED_POOL scratch = {0};
    Strongest *strongest = NULL;
    ALLOCATE(&scratch, strongest, mesh->facts.cells);
    float *coupling = NULL;
    ALLOCATE(&scratch, coupling, mesh->face_nodes.count);
    ALLOCATE(pool, *joints, mesh->facts.cells);
#pragma omp parallel for
    for (int64_t face = 0; face < mesh->face_nodes.count; face++)
        coupling[face] = coupling_of(mesh, face);
    for (int64_t face = 0; face < mesh->face_nodes.count; face++) {
        if (mesh->face_neighbour[face] == FACE_MERGED)
            continue;
        rank_coupling(&strongest[mesh->face_owner[face]], coupling[face]);
        if (mesh->face_neighbour[face] >= 0 && !is_one_sided(mesh, face))
            rank_coupling(&strongest[mesh->face_neighbour[face]], coupling[face]);
    }
    for (int64_t face = 0; face < mesh->face_nodes.count; face++) {
        if (mesh->face_neighbour[face] < 0 || is_one_sided(mesh, face))
            continue;
        float stretch = coupling[face] /
                        fmaxf(strongest[mesh->face_owner[face]].of[2], strongest[mesh->face_neighbour[face]].of[2]);
        if (stretch > LEAST_STRETCH)
            (*joints)[(*count)++] = (Joint){stretch, face};
    }
    qsort(*joints, (size_t)*count, sizeof **joints, strongest_first);
    return true;
}

/* A line's root holds minus its length; its other cells lead to the root. */
static int64_t root_of(const int64_t *parent, int64_t cell)
{
    while (parent[cell] >= 0)
        cell = parent[cell];
    return cell;
}

/* The strongest joints come first, so a line that is too long breaks where it is weakest. */
static void join_cells(const Mesh *mesh, const Joint *joints, int64_t count, int64_t *parent, float *stretch)
{
    for (const Joint *joint = joints; joint < joints + count; joint++) {
        const int64_t cells[] = {mesh->face_owner[joint->face], mesh->face_neighbour[joint->face]};
        int64_t a = root_of(parent, cells[0]), b = root_of(parent, cells[1]), length = -parent[a] - parent[b];
        if (a == b || length > LONGEST_LINE)
            continue;
        for (int i = 0; i < COUNT_OF(cells); i++)
            stretch[cells[i]] = fmaxf(stretch[cells[i]], joint->stretch);
        int64_t root = stretch[a] >= stretch[b] ? a : b;
        parent[a + b - root] = root;
        parent[root] = -length;
    }
}

bool lines_find(Pool *pool, const Mesh *mesh, Lines *lines)
{
    SCOPED_POOL scratch = {0};
    Joint *joints = NULL;
    int64_t count = 0, found = 0, *parent = NULL, *number = NULL, cells = mesh->facts.cells;
    TRY(list_joints(&scratch, mesh, &joints, &count));
    ALLOCATE(&scratch, parent, cells);
    ALLOCATE(&scratch, number, cells);
    ALLOCATE(pool, lines->stretch, cells);
    for (int64_t cell = 0; cell < cells; cell++)
        parent[cell] = -1;
    join_cells(mesh, joints, count, parent, lines->stretch);
    for (int64_t cell = 0; cell < cells; cell++)
        number[cell] = -parent[cell] >= SHORTEST_LINE ? found++ : -1;
    ALLOCATE(pool, lines->root, found);
    TRY(lists_begin_count(pool, &lines->cells, found));
    for (int filling = 0; filling < 2; filling++) {
        TRY(!filling || lists_begin_fill(pool, &lines->cells));
        for (int64_t cell = 0; cell < cells; cell++) {
            int64_t root = root_of(parent, cell), line = number[root];
            if (line < 0)
                continue;
            lines->root[line] = root;
            filling ? lists_fill(&lines->cells, line, cell) : lists_count(&lines->cells, line);
        }
    }
    return true;
}
