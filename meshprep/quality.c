/* Finds the worst faces and cells of a mesh. docs/meshes.md defines the measures. */
#include "meshprep/mesh.h"

typedef struct {
    Worst aspect_ratio, skewness, least_cosine; /* the last is negated */
} Quality;

static void consider(Worst *worst, Worst other)
{
    if (other.value > worst->value)
        *worst = other;
}

static inline void consider_aspect(const Mesh *mesh, int64_t cell, double area, Quality *q)
{
    /* Volume over area is the cell's thickness behind this face. */
    double width = mesh->facts.dimension == 2 ? area : sqrt(area), ratio = mesh->cell_volume[cell] / (area * width);
    consider(&q->aspect_ratio, (Worst){ratio > 1 ? ratio : 1 / ratio, mesh->cell_centre[cell]});
}

static void consider_face(const Mesh *mesh, int64_t face, Quality *q)
{
    int64_t owner = mesh->face_owner[face], neighbour = mesh->face_neighbour[face];
    if (neighbour == FACE_MERGED)
        return;
    const FaceGeometry g = face_geometry(mesh, face);
    double size = vec_norm(g.area);
    consider_aspect(mesh, owner, size, q);
    if (neighbour < 0)
        return;
    consider_aspect(mesh, neighbour, size, q);

    Vec offset = face_offset(mesh, face), to_face = vec_sub(g.centre, mesh->cell_centre[owner]);
    double along = vec_dot(offset, g.area), length = vec_norm(offset);
    consider(&q->least_cosine, (Worst){-along / (length * size), g.centre});
    if (along > 0) {
        Vec miss = vec_sub(to_face, vec_scale(vec_dot(to_face, g.area) / along, offset));
        consider(&q->skewness, (Worst){vec_norm(miss) / length, g.centre});
    }
}

/* Stretches of faces are merged in their order, so the first of equals wins with any number of threads. */
void quality_measure(Mesh *mesh)
{
    enum { STRETCHES = 256 };
    const Quality none = {.skewness = {0, mesh->cell_centre[0]}, .least_cosine = {-INFINITY, mesh->cell_centre[0]}};
    Quality all = none;
#pragma omp parallel for ordered schedule(dynamic)
    for (int i = 0; i < STRETCHES; i++) {
        Quality q = none;
        for (int64_t face = mesh->face_nodes.count * i / STRETCHES; face < mesh->face_nodes.count * (i + 1) / STRETCHES;
             face++)
            consider_face(mesh, face, &q);
#pragma omp ordered
        {
            consider(&all.aspect_ratio, q.aspect_ratio);
            consider(&all.skewness, q.skewness);
            consider(&all.least_cosine, q.least_cosine);
        }
    }
    mesh->facts.aspect_ratio = all.aspect_ratio;
    mesh->facts.skewness = all.skewness;
    mesh->facts.non_orthogonality =
        (Worst){acos(fmax(-1, fmin(1, -all.least_cosine.value))) * 180 / M_PI, all.least_cosine.place};
}
