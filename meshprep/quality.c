/* Finds the worst faces and cells of a mesh. docs/meshes.md defines the measures. */
#include "meshprep/mesh.h"

static void consider(Worst *worst, double value, Vec place)
{
    if (value > worst->value)
        *worst = (Worst){value, place};
}

static inline void consider_aspect(Mesh *mesh, int64_t cell, double area)
{
    /* Volume over area is the cell's thickness behind this face. */
    double width = mesh->facts.dimension == 2 ? area : sqrt(area), ratio = mesh->cell_volume[cell] / (area * width);
    consider(&mesh->facts.aspect_ratio, ratio > 1 ? ratio : 1 / ratio, mesh->cell_centre[cell]);
}

void quality_measure(Mesh *mesh)
{
    Worst least_cosine = {-INFINITY, mesh->cell_centre[0]};
    mesh->facts.skewness.place = mesh->cell_centre[0];
    for (int64_t face = 0; face < mesh->face_nodes.count; face++) {
        int64_t owner = mesh->face_owner[face], neighbour = mesh->face_neighbour[face];
        if (neighbour == FACE_MERGED)
            continue;
        Vec area = mesh->face_area[face], centre = mesh->face_centre[face];
        double size = vec_norm(area);
        consider_aspect(mesh, owner, size);
        if (neighbour < 0)
            continue;
        consider_aspect(mesh, neighbour, size);
        Vec offset = face_offset(mesh, face), to_face = vec_sub(centre, mesh->cell_centre[owner]);
        double along = vec_dot(offset, area), length = vec_norm(offset);
        consider(&least_cosine, -along / (length * size), centre);
        if (along > 0) {
            Vec miss = vec_sub(to_face, vec_scale(vec_dot(to_face, area) / along, offset));
            consider(&mesh->facts.skewness, vec_norm(miss) / length, centre);
        }
    }
    double degrees = acos(fmax(-1, fmin(1, -least_cosine.value))) * 180 / M_PI;
    mesh->facts.non_orthogonality = (Worst){degrees, least_cosine.place};
}
