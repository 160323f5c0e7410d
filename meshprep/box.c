/* A mesh that needs no file and no Gmsh, for testing and timing an installation. */
#include "meshprep/mesh.h"

#include <string.h>

/* Going round a unit square, and then round the one above it. */
static const int CORNERS[8][3] = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0},
                                  {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}};

/* Every square is cut from its lowest corner to its highest, so neighbours and opposite sides match. */
typedef struct {
    int pieces, corners;
    int of[6][8];
} Split;

static const Split WHOLE_SQUARE = {1, 4, {{0, 1, 2, 3}}}, HALVED_SQUARE = {2, 3, {{0, 1, 2}, {0, 2, 3}}};
static const Split SPLITS[] = {
    [SHAPE_HEXAHEDRON] = {1, 8, {{0, 1, 2, 3, 4, 5, 6, 7}}},
    [SHAPE_PRISM] = {2, 6, {{0, 1, 2, 4, 5, 6}, {0, 2, 3, 4, 6, 7}}},
    [SHAPE_TETRAHEDRON] = {6, 4, {{0, 1, 2, 6}, {0, 2, 3, 6}, {0, 3, 7, 6}, {0, 7, 4, 6}, {0, 4, 5, 6}, {0, 5, 1, 6}}}};

/* `axis` is the third direction of CORNERS, and `origin` is in that order too. */
static void add_pieces(Lists *lists, const Split *split, int64_t n, int axis, const int64_t origin[3])
{
    for (int piece = 0; piece < split->pieces; piece++) {
        int64_t *nodes = lists_push(lists, split->corners), index[3];
        for (int i = 0; i < split->corners; i++) {
            for (int d = 0; d < 3; d++)
                index[(axis + 1 + d) % 3] = origin[d] + CORNERS[split->of[piece][i]][d];
            nodes[i] = index[0] + (n + 1) * (index[1] + (n + 1) * index[2]);
        }
    }
}

static bool add_sides(Mesh *mesh, int64_t n, Shape shape)
{
    static const char *const names[] = {"left", "right", "bottom", "top", "back", "front"};
    Lists *markers = &mesh->marker_nodes;
    TRY(lists_extend(&mesh->pool, markers, 12 * n * n, 36 * n * n));
    ALLOCATE(&mesh->pool, mesh->marker_patch, 12 * n * n);
    for (int side = 0; side < 6; side++) {
        bool halved = shape == SHAPE_TETRAHEDRON || (shape == SHAPE_PRISM && side / 2 == 2);
        int64_t first = markers->count;
        int32_t patch = 0;
        TRY(mesh_patch(mesh, names[side], &patch));
        for (int64_t i = 0; i < n * n; i++)
            add_pieces(markers, halved ? &HALVED_SQUARE : &WHOLE_SQUARE, n, side / 2,
                       (int64_t[]){i % n, i / n, side % 2 * n});
        while (first < markers->count)
            mesh->marker_patch[first++] = patch;
    }
    return true;
}

bool make_box(Mesh *mesh, int64_t n, Shape shape)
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

    const Split *split = &SPLITS[shape];
    int64_t cells = n * n * n * split->pieces;
    TRY(lists_extend(&mesh->pool, &mesh->cell_nodes, cells, cells * split->corners));
    ALLOCATE(&mesh->pool, mesh->cell_shape, cells);
    memset(mesh->cell_shape, (int)shape, (size_t)cells);
    for (int64_t cube = 0; cube < n * n * n; cube++)
        add_pieces(&mesh->cell_nodes, split, n, 2, (int64_t[]){cube % n, cube / n % n, cube / (n * n)});
    return add_sides(mesh, n, shape);
}
