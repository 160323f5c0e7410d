/* surface_NAME.csv: a row for each face of a wall or slip boundary, in the mesh's order. */
#include "host/base/files.h"
#include "host/output/output.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    int64_t row; /* among the mesh's boundary faces */
    Vec centre;
    double distance;
    FaceView view;
    int32_t patch;
} SurfaceFace;

static bool collect_batch(Pool *pool, Run *run, const Batch *batch, SurfaceFace **faces, int64_t *count)
{
    SCOPED_POOL scratch = {0};
    const Simulation *sim = &run->sim;
    Tiles tiles;
    FaceView *views = NULL;
    TRY(mesh_read_tiles(&scratch, &sim->mesh, batch->mesh_first, batch->count,
                        COLUMNS(BOUNDARY_PATCH) | COLUMNS(BOUNDARY_CENTRE) | COLUMNS(BOUNDARY_DISTANCE), &tiles));
    int64_t rows = tiles.start[tiles.count].of[LIST_BOUNDARY],
            first = sim->mesh.start[batch->mesh_first].of[LIST_BOUNDARY];
    ALLOCATE(&scratch, views, rows);
    RESIZE(pool, *faces, *count + rows);
    TRY(solver_view_faces(sim->solver, batch->first, batch->count, views));
    for (int64_t i = 0; i < rows; i++)
        if (boundary_is_solid(sim->patch_setting[tiles.boundary_patch[i]]))
            (*faces)[(*count)++] = (SurfaceFace){first + i, tiles.boundary_centre[i], tiles.boundary_distance[i],
                                                 views[i], tiles.boundary_patch[i]};
    return true;
}

static bool collect_share(Pool *pool, Run *run, SurfaceFace **faces, int64_t *count)
{
    ALLOCATE(pool, *faces, 1);
    FOR_BATCHES (batch, &run->sim.share)
        TRY(collect_batch(pool, run, batch, faces, count));
    return true;
}

/* A name may hold anything. Bytes that a file name cannot are written as %XX, which keeps different names different. */
static char *surface_path(Pool *pool, const Run *run, int32_t patch)
{
    enum { LONGEST = 200 };
    char safe[LONGEST + 32];
    size_t length = 0;
    const char *name = run->sim.mesh.patches[patch].name;
    for (; *name && length < LONGEST; name++) {
        bool plain = (unsigned char)*name >= ' ' && !strchr("/\\%", *name);
        length += (size_t)snprintf(safe + length, sizeof safe - length, plain ? "%c" : "%%%02X", (unsigned char)*name);
    }
    if (*name)
        snprintf(safe + length, sizeof safe - length, "%%%d", patch);
    return pool_print(pool, "%s/surface_%s.csv", run->folder, safe);
}

static void write_row(FILE *stream, const Case *setup, bool viscous, const SurfaceFace *face)
{
    const FaceView *view = &face->view;
    double q = dynamic_pressure(setup);
    fprintf(stream, "%.17g,%.17g,%.17g,%.17g", VEC_PARTS(face->centre), view->pressure / q);
    if (viscous) {
        double shear = vec_norm(view->shear);
        fprintf(stream, ",%.17g,%.17g,%.17g,%.17g,%.17g,%.17g", shear / q,
                face->distance * sqrt(shear * view->density) / view->viscosity,
                VEC_PARTS(vec_scale(1 / q, view->shear)), view->heat_flux);
    }
    fputc('\n', stream);
}

static bool write_patch(const Run *run, int32_t patch, const SurfaceFace *faces, int64_t count)
{
    SCOPED_POOL pool = {0};
    const char *path = surface_path(&pool, run, patch), *aside = path ? path_aside(&pool, path) : NULL;
    TRY(aside);
    FILE *stream = fopen(aside, "we");
    if (!stream)
        return file_failed("write", aside);
    bool viscous = is_viscous(&run->sim.setup.model);
    fprintf(stream, "x,y,z,cp%s\n", viscous ? ",cf,y_plus,cf_x,cf_y,cf_z,heat_flux" : "");
    for (int64_t i = 0; i < count; i++)
        if (faces[i].patch == patch)
            write_row(stream, &run->sim.setup, viscous, &faces[i]);
    return file_close(stream, aside) && file_publish(aside, path);
}

static bool write_patches(const Run *run, SurfaceFace *faces, int64_t count)
{
    qsort(faces, (size_t)count, sizeof *faces, compare_int64);
    for (int32_t patch = 0; patch < run->sim.mesh.patch_count; patch++)
        TRY(!boundary_is_solid(run->sim.patch_setting[patch]) || write_patch(run, patch, faces, count));
    return true;
}

bool surfaces_write(Run *run)
{
    SCOPED_POOL pool = {0};
    SurfaceFace *own = NULL, *all = NULL;
    int64_t count = 0, total = 0;
    return ranks_agree(collect_share(&pool, run, &own, &count)) &&
           ranks_gather(&pool, own, count, sizeof *own, &all, &total) && ON_ROOT(write_patches(run, all, total));
}
