/* Wall and slip boundaries: a CSV file for each, one file for ParaView, and the sections that cut them. */
#include "host/mesh/skin.h"
#include "host/output/extracts.h"
#include "host/output/folder.h"
#include "host/output/sheet.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    int64_t row; /* among the mesh's boundary faces */
    OwnFace face;
    FaceView view;
    double sums[FACE_MEANS];
} SurfaceFace;

static bool collect_batch(Pool *pool, const Results *results, const Batch *batch, SurfaceFace **faces, int64_t *count)
{
    SCOPED_POOL scratch = {0};
    const Simulation *sim = results->sim;
    const OwnFace *own = sim->faces + batch_first_face(&sim->share, batch);
    int64_t rows = batch_faces(&sim->share, batch), first = sim->mesh.start[batch->mesh_first].of[LIST_BOUNDARY];
    FaceView *views = NULL;
    double *sums = NULL;
    ALLOCATE(&scratch, views, rows);
    ALLOCATE(&scratch, sums, rows * FACE_MEANS);
    RESIZE(pool, *faces, *count + rows);
    TRY(solver_view_faces(sim->solver, batch->first, batch->count, views) &&
        (!has_samples(results) || solver_get_face_means(sim->solver, batch->first, batch->count, sums)));
    for (int64_t i = 0; i < rows; i++) {
        if (!boundary_is_solid(sim->patch_setting[own[i].patch]))
            continue;
        SurfaceFace *face = &(*faces)[(*count)++];
        *face = (SurfaceFace){.row = first + i, .face = own[i], .view = views[i]};
        memcpy(face->sums, sums + i * FACE_MEANS, sizeof face->sums);
    }
    return true;
}

static bool collect_share(Pool *pool, const Results *results, SurfaceFace **faces, int64_t *count)
{
    ALLOCATE(pool, *faces, 1);
    FOR_BATCHES (batch, &results->sim->share)
        TRY(collect_batch(pool, results, batch, faces, count));
    return true;
}

static const char *const NAMES[][7] = {
    {"cp", "cf", "y_plus", "cf_x", "cf_y", "cf_z", "heat_flux"},
    {"mean_cp", "mean_cf", "mean_y_plus", "mean_cf_x", "mean_cf_y", "mean_cf_z", "mean_heat_flux"}};

static int values_per_view(const Results *results)
{
    return is_viscous(&results->sim->setup.model) ? COUNT_OF(NAMES[0]) : 1;
}

static Quantities surface_columns(const Results *results, Quantities list)
{
    for (int mean = 0; mean <= has_samples(results); mean++)
        for (int i = 0; i < values_per_view(results); i++)
            quantities_add(&list, NAMES[mean][i], 1);
    if (has_samples(results))
        quantities_add(&list, "cp_rms", 1);
    quantities_add(&list, "area", 1);
    return list;
}

static double *view_values(const Results *results, const OwnFace *face, FaceView view, double *row)
{
    double q = dynamic_pressure(&results->sim->setup), shear = vec_norm(view.shear);
    const double values[] = {view.pressure / q,
                             shear / q,
                             shear > 0 ? face->distance * sqrt(shear * view.density) / view.viscosity : 0,
                             view.shear.x / q,
                             view.shear.y / q,
                             view.shear.z / q,
                             view.heat_flux};
    return mempcpy(row, values, (size_t)values_per_view(results) * sizeof *values);
}

static void surface_values(const Results *results, const SurfaceFace *f, double *row)
{
    row = view_values(results, &f->face, f->view, row);
    if (has_samples(results)) {
        double m[FACE_MEANS];
        for (int i = 0; i < FACE_MEANS; i++)
            m[i] = f->sums[i] / clock_of(results)->sampling.total;
        row = view_values(results, &f->face, (FaceView){m[0], {m[1], m[2], m[3]}, m[4], m[5], m[6], m[7]}, row);
        *row++ = sqrt(fmax(0, m[MEAN_FACE_PRESSURE_SQUARED] - m[0] * m[0])) / dynamic_pressure(&results->sim->setup);
    }
    *row = vec_norm(f->face.area);
}

typedef struct {
    const Results *results;
    Skin skin;
    const SurfaceFace *faces, *end;
} Surface;

static bool write_patch(const Surface *s, int32_t patch)
{
    SCOPED_POOL pool = {0};
    Sheet sheet = {.columns = surface_columns(s->results, position_columns())};
    double *row = NULL;
    for (const SurfaceFace *f = s->faces; f < s->end; f++) {
        if (f->face.patch != patch)
            continue;
        TRY(sheet_add_row(&pool, &sheet, &row));
        surface_values(s->results, f, mempcpy(row, &f->face.centre, sizeof(Vec)));
    }
    return sheet_write_csv(&sheet, patch_file_path(&pool, s->results, "surface_", patch));
}

static bool write_for_paraview(const Surface *s)
{
    SCOPED_POOL pool = {0};
    const Lists *all = &s->skin.faces;
    Sheet sheet = {.columns = surface_columns(s->results, (Quantities){{{"boundary", 1}}, 1, 1})};
    Lists polygons = {0};
    Vec *points = NULL;
    int64_t *number = NULL, point_count = 0; /* from 1, so that the other boundaries' points can be left out */
    double *row = NULL;
    ALLOCATE(&pool, number, s->skin.point_count);
    ALLOCATE(&pool, points, s->skin.point_count);
    TRY(lists_extend(&pool, &polygons, s->end - s->faces, all->start[all->count]));
    for (const SurfaceFace *f = s->faces; f < s->end; f++) {
        int64_t *nodes = lists_push(&polygons, list_length(all, f->row));
        for (int i = 0; i < list_length(all, f->row); i++) {
            int64_t point = list_items(all, f->row)[i];
            if (!number[point]) {
                points[point_count] = s->skin.points[point];
                number[point] = ++point_count;
            }
            nodes[i] = number[point] - 1;
        }
        TRY(sheet_add_row(&pool, &sheet, &row));
        row[0] = f->face.patch;
        surface_values(s->results, f, row + 1);
    }
    return sheet_write_vtk(s->results, &sheet, points, point_count, &polygons,
                           output_path(&pool, s->results, SURFACE_FILE));
}

/* The ends of the cut through a face; false if there is none. */
static bool cut_face(const Skin *skin, int64_t face, const Extract *plane, double level, Vec ends[2])
{
    const int64_t *nodes = list_items(&skin->faces, face);
    int found = 0;
    for (int i = 0, count = list_length(&skin->faces, face); i < count && found < 2; i++) {
        Vec a = skin->points[nodes[i]], b = skin->points[nodes[(i + 1) % count]];
        double from = vec_dot(a, plane->normal) - level, to = vec_dot(b, plane->normal) - level;
        if ((from > 0) != (to > 0))
            ends[found++] = vec_add(a, vec_scale(from / (from - to), vec_sub(b, a)));
    }
    return found == 2;
}

enum { AT_FRACTION = 3, AT_SIDE };

static int compare_cuts(const void *first, const void *second)
{
    const double *a = first, *b = second;
    int key = a[AT_SIDE] != b[AT_SIDE] ? AT_SIDE : AT_FRACTION;
    return (a[key] > b[key]) - (a[key] < b[key]);
}

/* The chord runs along x, from the cut's foremost point to its hindmost. */
static bool write_section(const Surface *s, const Extract *plane)
{
    SCOPED_POOL pool = {0};
    const Simulation *sim = s->results->sim;
    Quantities columns = position_columns();
    quantities_add(&columns, "x_c", 1);
    quantities_add(&columns, "side", 1);
    Sheet sheet = {.columns = surface_columns(s->results, columns)};
    Box box = EMPTY_BOX;
    double *row = NULL, level = plane_level(plane, sim->mesh.facts.bounds);
    for (const SurfaceFace *f = s->faces; f < s->end; f++) {
        Vec ends[2];
        if (!simulation_cuts_patch(sim, plane, f->face.patch) || !cut_face(&s->skin, f->row, plane, level, ends))
            continue;
        box = box_with(box_with(box, ends[0]), ends[1]);
        TRY(sheet_add_row(&pool, &sheet, &row));
        Vec middle = vec_scale(0.5, vec_add(ends[0], ends[1]));
        const double place[] = {VEC_PARTS(middle), middle.x,
                                vec_part(f->face.area, sim->setup.lift_axis) <= 0 ? 1 : -1};
        surface_values(s->results, f, mempcpy(row, place, sizeof place));
    }
    for (int64_t i = 0; i < sheet.rows; i++) {
        double *fraction = &sheet.values[i * sheet.columns.width + AT_FRACTION];
        *fraction = box.high.x > box.low.x ? (*fraction - box.low.x) / (box.high.x - box.low.x) : 0;
    }
    if (sheet.rows)
        qsort(sheet.values, (size_t)sheet.rows, (size_t)sheet.columns.width * sizeof(double), compare_cuts);
    return sheet_write_csv(&sheet, pool_print(&pool, "%s/section_%s.csv", s->results->folder, plane->name));
}

static bool write_all(Pool *pool, const Results *results, SurfaceFace *faces, int64_t count)
{
    Surface surface = {.results = results, .faces = faces, .end = faces + count};
    qsort(faces, (size_t)count, sizeof *faces, compare_int64);
    for (int32_t patch = 0; patch < results->sim->mesh.patch_count; patch++)
        TRY(!boundary_is_solid(results->sim->patch_setting[patch]) || write_patch(&surface, patch));
    TRY(skin_read(pool, &results->sim->mesh, &surface.skin) && write_for_paraview(&surface));
    FOR_EXTRACTS(&results->sim->setup, EXTRACT_SECTION)
    TRY(write_section(&surface, extract));
    return true;
}

bool surfaces_write(const Results *results)
{
    SCOPED_POOL pool = {0};
    SurfaceFace *own = NULL, *all = NULL;
    int64_t count = 0, total = 0;
    return !simulation_solid_count(results->sim) || (ranks_agree(collect_share(&pool, results, &own, &count)) &&
                                                     ranks_gather(&pool, own, count, sizeof *own, &all, &total) &&
                                                     ON_ROOT(write_all(&pool, results, all, total)));
}
