/* A mesh that needs no file and no Gmsh, for testing an installation. */
#include "meshprep/mesh.h"

#include <string.h>

static int64_t point_at(int64_t n, const int64_t index[3])
{
    return index[0] + (n + 1) * (index[1] + (n + 1) * index[2]);
}

static bool allocate_lists(Mesh *mesh, Lists *lists, int64_t count, int length)
{
    lists->count = count;
    ALLOCATE(&mesh->pool, lists->start, count + 1);
    ALLOCATE(&mesh->pool, lists->items, count * length);
    for (int64_t i = 0; i <= count; i++)
        lists->start[i] = i * length;
    return true;
}

/* Going round a unit square, and then round the one above it. */
static const int CORNERS[8][3] = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0},
                                  {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}};

static bool add_sides(Mesh *mesh, int64_t n)
{
    static const char *const names[] = {"left", "right", "bottom", "top", "back", "front"};
    TRY(allocate_lists(mesh, &mesh->marker_nodes, 6 * n * n, 4));
    ALLOCATE(&mesh->pool, mesh->marker_patch, 6 * n * n);
    for (int64_t marker = 0; marker < 6 * n * n; marker++) {
        int side = (int)(marker / (n * n)), axis = side / 2;
        TRY(mesh_patch(mesh, names[side], &mesh->marker_patch[marker]));
        for (int corner = 0; corner < 4; corner++) {
            int64_t index[3];
            index[axis] = side % 2 * n;
            index[(axis + 1) % 3] = marker % n + CORNERS[corner][0];
            index[(axis + 2) % 3] = marker / n % n + CORNERS[corner][1];
            list_items(&mesh->marker_nodes, marker)[corner] = point_at(n, index);
        }
    }
    return true;
}

bool make_box(Mesh *mesh, int64_t n)
{
    mesh->facts.dimension = 3;
    mesh->point_count = (n + 1) * (n + 1) * (n + 1);
    ALLOCATE(&mesh->pool, mesh->points, mesh->point_count);
    for (int64_t point = 0; point < mesh->point_count; point++) {
        int64_t i = point % (n + 1), j = point / (n + 1) % (n + 1), k = point / (n + 1) / (n + 1);
        Vec p = vec_scale(1 / (double)n, (Vec){(double)i, (double)j, (double)k});
        double warp = 0.03 * sin(2 * M_PI * p.x) * sin(2 * M_PI * p.y) * sin(2 * M_PI * p.z);
        mesh->points[point] = vec_add(p, vec_scale(warp, (Vec){1, -0.7, 0.4}));
    }
    int64_t cells = n * n * n;
    TRY(allocate_lists(mesh, &mesh->cell_nodes, cells, 8));
    ALLOCATE(&mesh->pool, mesh->cell_shape, cells);
    memset(mesh->cell_shape, SHAPE_HEXAHEDRON, (size_t)cells);
    for (int64_t cell = 0; cell < cells; cell++)
        for (int corner = 0; corner < 8; corner++)
            list_items(&mesh->cell_nodes, cell)[corner] =
                point_at(n, (int64_t[]){cell % n + CORNERS[corner][0], cell / n % n + CORNERS[corner][1],
                                        cell / (n * n) + CORNERS[corner][2]});
    return add_sides(mesh, n);
}
