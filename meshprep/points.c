/* Merges points that a file holds twice. */
#include "meshprep/mesh.h"

bool points_begin_merging(Pool *pool, const Mesh *mesh, int64_t **sets)
{
    ALLOCATE(pool, *sets, mesh->point_count);
    for (int64_t point = 0; point < mesh->point_count; point++)
        (*sets)[point] = point;
    return true;
}

int64_t points_set_of(int64_t *sets, int64_t point)
{
    while (sets[point] != point)
        point = sets[point] = sets[sets[point]];
    return point;
}

void points_merge(int64_t *sets, int64_t a, int64_t b)
{
    a = points_set_of(sets, a);
    b = points_set_of(sets, b);
    sets[larger(a, b)] = smaller(a, b);
}

void points_end_merging(Mesh *mesh, int64_t *sets)
{
    Lists *const all[] = {&mesh->cell_nodes, &mesh->marker_nodes, &mesh->face_nodes, NULL};
    for (int i = 0; all[i]; i++)
        for (int64_t item = 0; all[i]->count && item < all[i]->start[all[i]->count]; item++)
            all[i]->items[item] = points_set_of(sets, all[i]->items[item]);
}
