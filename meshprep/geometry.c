/* Areas, centroids and volumes of general polyhedra. */
#include "meshprep/mesh.h"

Vec nodes_mean(const Mesh *mesh, const int64_t *nodes, int count)
{
    Vec origin = mesh->points[nodes[0]], sum = {0, 0, 0};
    for (int i = 1; i < count; i++)
        sum = vec_add(sum, vec_sub(mesh->points[nodes[i]], origin));
    return vec_add(origin, vec_scale(1.0 / count, sum));
}

/* A fan of triangles about the mean node. Its area vector depends on the edges alone, so cells close exactly. */
FaceGeometry polygon_geometry(const Mesh *mesh, const int64_t *nodes, int count)
{
    Vec hub = nodes_mean(mesh, nodes, count);
    if (mesh->facts.dimension == 2) {
        Vec edge = vec_sub(mesh->points[nodes[1]], mesh->points[nodes[0]]);
        return (FaceGeometry){vec_cross(edge, vec_axis(mesh->facts.flat_axis)), hub};
    }
    Vec area = {0, 0, 0};
    Vec previous = vec_sub(mesh->points[nodes[count - 1]], hub);
    Vec moments[3] = {{0, 0, 0}, {0, 0, 0}, {0, 0, 0}};
    for (int i = 0; i < count; i++) {
        Vec next = vec_sub(mesh->points[nodes[i]], hub);
        Vec triangle = vec_scale(0.5, vec_cross(previous, next)), centre = vec_add(previous, next);
        area = vec_add(area, triangle);
        moments[0] = vec_add(moments[0], vec_scale(triangle.x, centre));
        moments[1] = vec_add(moments[1], vec_scale(triangle.y, centre));
        moments[2] = vec_add(moments[2], vec_scale(triangle.z, centre));
        previous = next;
    }
    /* Triangles weigh by their signed area along the normal, which is right for concave faces too. */
    Vec moment =
        vec_add(vec_add(vec_scale(area.x, moments[0]), vec_scale(area.y, moments[1])), vec_scale(area.z, moments[2]));
    double square = vec_dot(area, area);
    return (FaceGeometry){area, square > 0 ? vec_add(hub, vec_scale(1 / (3 * square), moment)) : hub};
}

Vec polygon_moment(const Mesh *mesh, const int64_t *nodes, int count)
{
    Vec hub = nodes_mean(mesh, nodes, count), moment = vec_cross(hub, polygon_geometry(mesh, nodes, count).area);
    for (int i = 0; i < count && mesh->facts.dimension == 3; i++) {
        Vec a = vec_sub(mesh->points[nodes[i]], hub), b = vec_sub(mesh->points[nodes[(i + 1) % count]], hub);
        moment = vec_add(moment, vec_scale(1.0 / 6, vec_cross(vec_add(a, b), vec_cross(a, b))));
    }
    return moment;
}

double face_shortest_edge(const Mesh *mesh, int64_t face)
{
    const int64_t *nodes = list_items(&mesh->face_nodes, face);
    double shortest = INFINITY;
    for (int i = 0, count = list_length(&mesh->face_nodes, face); i < count; i++)
        shortest = fmin(shortest, vec_norm(vec_sub(mesh->points[nodes[i]], mesh->points[nodes[(i + 1) % count]])));
    return shortest;
}

void face_reverse(Mesh *mesh, int64_t face)
{
    int64_t *first = list_items(&mesh->face_nodes, face);
    for (int64_t *last = list_items(&mesh->face_nodes, face + 1) - 1; first < last; first++, last--) {
        int64_t node = *first;
        *first = *last;
        *last = node;
    }
}

/* What a cell collects from the pyramids between its faces and a point inside it. */
typedef struct {
    Vec apex, moment;
    double volume, surface;
    int faces;
} CellSums;

static bool add_pyramid(const Mesh *mesh, int64_t side, CellSums *sums)
{
    const int64_t f = side / 2;
    if (mesh->face_neighbour[f] == FACE_MERGED || (side % 2 && is_one_sided(mesh, f)))
        return true;
    FaceGeometry face = face_geometry(mesh, f);
    if (!(vec_dot(face.area, face.area) > 0))
        return FAIL(STATUS_INPUT,
                    "the face at " VEC_FORMAT " has no area. Merge coincident points, or mesh that region again",
                    VEC_PARTS(face.centre));
    if (side % 2)
        face = (FaceGeometry){vec_scale(-1, face.area), vec_add(face.centre, shift_across(mesh, f))};
    const double dimension = mesh->facts.dimension;
    const Vec height = vec_sub(face.centre, sums->apex);
    const double volume = vec_dot(face.area, height) / dimension;
    sums->volume += volume;
    sums->moment = vec_add(sums->moment, vec_scale(volume * dimension / (dimension + 1), height));
    sums->surface += vec_norm(face.area);
    sums->faces++;
    return true;
}

static bool measure_cell(Mesh *mesh, const Lists *sides, int64_t cell)
{
    CellSums sums = {.apex =
                         nodes_mean(mesh, list_items(&mesh->cell_nodes, cell), list_length(&mesh->cell_nodes, cell))};
    for (const int64_t *side = list_items(sides, cell); side < list_items(sides, cell + 1); side++)
        TRY(add_pyramid(mesh, *side, &sums));
    const double volume = mesh->cells_measured ? mesh->cell_volume[cell] : sums.volume;
    const double enclosable = sums.surface * (mesh->facts.dimension == 2 ? sums.surface : sqrt(sums.surface));
    if (!(volume > 1e-13 * enclosable) || !isfinite(volume))
        return FAIL(STATUS_INPUT, "the cell at " VEC_FORMAT " has no volume (%g). Mesh that region again",
                    VEC_PARTS(sums.apex), volume);
    if (sums.faces > MAX_CELL_FACES)
        return FAIL(STATUS_INPUT, "the cell at " VEC_FORMAT " has %d faces, and the limit is %d. Split it",
                    VEC_PARTS(sums.apex), sums.faces, MAX_CELL_FACES);
    mesh->cell_volume[cell] = volume;
    if (!mesh->cells_measured)
        mesh->cell_centre[cell] = vec_add(sums.apex, vec_scale(1 / volume, sums.moment));
    return true;
}

bool geometry_compute(Mesh *mesh)
{
    SCOPED_POOL scratch = {0};
    Lists sides = {0};
    int64_t cells = mesh->facts.cells, first_bad = cells;
    TRY(mesh_list_sides(&scratch, mesh, &sides));
    if (!mesh->cells_measured) {
        ALLOCATE(&mesh->pool, mesh->cell_centre, cells);
        ALLOCATE(&mesh->pool, mesh->cell_volume, cells);
    }
#pragma omp parallel for reduction(min : first_bad)
    for (int64_t cell = 0; cell < cells; cell++)
        first_bad = first_bad < cell || measure_cell(mesh, &sides, cell) ? first_bad : cell;
    for (int64_t cell = 0; cell < cells; cell++)
        mesh->facts.volume += mesh->cell_volume[cell];
    return first_bad == cells || measure_cell(mesh, &sides, first_bad); /* for its message, on this thread */
}
