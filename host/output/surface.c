/* Wall and slip boundaries: a CSV file for each, one file for ParaView, and the sections that cut them. */
#include "host/base/files.h"
#include "host/mesh/outlines.h"
#include "host/output/extracts.h"
#include "host/output/folder.h"
#include "host/output/polygons.h"

#include <stdlib.h>
#include <string.h>

static const char *const NAMES[][7] = {
    {"cp", "cf", "y_plus", "cf_x", "cf_y", "cf_z", "heat_flux"},
    {"mean_cp", "mean_cf", "mean_y_plus", "mean_cf_x", "mean_cf_y", "mean_cf_z", "mean_heat_flux"}};

static int values_per_view(const Results *results)
{
    return is_viscous(&results->sim->setup.model) ? COUNT_OF(NAMES[0]) : 1;
}

static Quantities surface_columns(const Results *results, Quantities list)
{
    const int views = has_samples(results) ? 2 : 1, values = values_per_view(results);
    for (int mean = 0; mean < views; mean++)
        for (int i = 0; i < values; i++)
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

static void surface_values(const Results *results, const OwnFace *face, FaceView view, const double *sums, double *row)
{
    row = view_values(results, face, view, row);
    if (has_samples(results)) {
        double m[FACE_MEANS];
        for (int i = 0; i < FACE_MEANS; i++)
            m[i] = sums[i] / clock_of(results)->sampling.total;
        row = view_values(results, face, (FaceView){m[0], {m[1], m[2], m[3]}, m[4], m[5], m[6], m[7]}, row);
        *row++ = sqrt(fmax(0, m[MEAN_FACE_PRESSURE_SQUARED] - m[0] * m[0])) / dynamic_pressure(&results->sim->setup);
    }
    *row = vec_norm(face->area);
}

/* `number` holds, for each of the skin's points, 1 + its number among the polygons'. Those of earlier tiles do not
 * count. */
static bool add_polygon(Polygons *polygons, const Outlines *skin, int64_t face, int64_t *number, int64_t first_of_tile)
{
    int64_t nodes[MAX_FACE_NODES];
    int count = (int)smaller(MAX_FACE_NODES, list_length(&skin->nodes, face));
    for (int i = 0; i < count; i++) {
        int64_t point = list_items(&skin->nodes, face)[i];
        if (number[point] <= first_of_tile) {
            TRY(polygons_add_point(polygons, skin->points[point]));
            number[point] = polygons->point_count;
        }
        nodes[i] = number[point] - 1;
    }
    return polygons_add(polygons, nodes, count);
}

/* Each polygon's values begin with its boundary's number. */
static bool collect_batch(const Results *results, const Batch *batch, Polygons *polygons)
{
    SCOPED_POOL pool = {0};
    const Simulation *sim = results->sim;
    const int64_t first = batch_first_face(&sim->share, batch), rows = batch_faces(&sim->share, batch);
    FaceView *views = NULL;
    double *sums = NULL, *row = NULL;
    int64_t *number = NULL;
    Outlines skin = {0};
    ALLOCATE(&pool, views, rows);
    ALLOCATE(&pool, sums, rows * FACE_MEANS);
    TRY(!rows || (solver_view_faces(sim->solver, batch->first, batch->count, views) &&
                  outlines_of_boundary(&pool, &sim->mesh, batch->mesh_first, batch->count, &skin) &&
                  (!has_samples(results) || solver_get_face_means(sim->solver, batch->first, batch->count, sums))));
    ALLOCATE(&pool, number, skin.point_count);
    for (int32_t t = batch->first; t < batch->first + batch->count; t++) {
        const int64_t first_of_tile = polygons->point_count;
        for (int64_t i = sim->share.start[t].of[LIST_BOUNDARY] - first;
             rows && i < sim->share.start[t + 1].of[LIST_BOUNDARY] - first; i++) {
            const OwnFace *face = &sim->faces[first + i];
            if (!boundary_is_solid(sim->patch_setting[face->patch]))
                continue;
            TRY(add_polygon(polygons, &skin, i, number, first_of_tile) &&
                sheet_add_row(&polygons->pool, &polygons->values, &row));
            row[0] = face->patch;
            surface_values(results, face, views[i], sums + i * FACE_MEANS, row + 1);
        }
        TRY(polygons_end_tile(polygons));
    }
    return true;
}

static bool collect_share(const Results *results, Polygons *polygons)
{
    FOR_BATCHES (batch, &results->sim->share)
        TRY(collect_batch(results, batch, polygons));
    return true;
}

typedef struct {
    int64_t row; /* among the mesh's boundary faces, and the sort key */
    int32_t patch;
    char text[500];
} Line;

/* Every rank prints its own, since that takes far longer than writing them. */
static void print_lines(const Simulation *sim, const Sheet *values, Line *lines)
{
    int64_t count = 0;
    for (int32_t t = 0; values->values && t < sim->share.tile_count; t++) {
        const int64_t first = sim->share.start[t].of[LIST_BOUNDARY];
        for (int64_t face = first; face < sim->share.start[t + 1].of[LIST_BOUNDARY]; face++) {
            if (!boundary_is_solid(sim->patch_setting[sim->faces[face].patch]))
                continue;
            Line *line = &lines[count];
            const double *row = values->values + count++ * values->columns.width;
            line->row = sim->mesh.start[sim->share.mesh_tile[t]].of[LIST_BOUNDARY] + face - first;
            line->patch = sim->faces[face].patch;
            char *end = line->text + sprintf(line->text, "%.17g,%.17g,%.17g", VEC_PARTS(sim->faces[face].centre));
            for (int i = 1; i < values->columns.width; i++)
                end += sprintf(end, ",%.17g", row[i]);
        }
    }
}

/* With no lines, begins the file; with `last`, gives it its name. */
static bool extend_file(const Results *results, int32_t patch, const Line *lines, int64_t count, bool last)
{
    SCOPED_POOL pool = {0};
    const char *path = patch_file_path(&pool, results, "surface_", patch),
               *aside = path ? path_aside(&pool, path) : NULL;
    TRY(aside);
    FILE *stream = fopen(aside, lines || last ? "ae" : "we");
    if (!stream)
        return file_failed("write", aside);
    const Quantities columns = surface_columns(results, position_columns());
    for (int i = 0; i < columns.count && !lines && !last; i++)
        fprintf(stream, "%s%c", columns.of[i].name, i + 1 < columns.count ? ',' : '\n');
    for (int64_t i = 0; i < count; i++)
        fprintf(stream, "%s\n", lines[i].text);
    return file_close(stream, aside) && (!last || file_publish(aside, path));
}

static bool touch_files(const Results *results, bool last)
{
    for (int32_t patch = 0; patch < results->sim->mesh.patch_count; patch++)
        TRY(!boundary_is_solid(results->sim->patch_setting[patch]) || extend_file(results, patch, NULL, 0, last));
    return true;
}

static int compare_lines(const void *a, const void *b)
{
    return ((const Line *)a)->patch - ((const Line *)b)->patch ?: compare_int64(a, b);
}

static bool append_lines(const Results *results, Line *lines, int64_t count)
{
    qsort(lines, (size_t)count, sizeof *lines, compare_lines);
    for (int64_t first = 0, end = 0; first < count; first = end) {
        while (end < count && lines[end].patch == lines[first].patch)
            end++;
        TRY(extend_file(results, lines[first].patch, lines + first, end - first, false));
    }
    return true;
}

/* The root gets the lines a few at a time. */
static bool write_tables(const Results *results, const Sheet *values)
{
    enum { ROWS_AT_ONCE = 1 << 14 };
    SCOPED_POOL pool = {0};
    const MeshFile *mesh = &results->sim->mesh;
    Line *lines = NULL;
    ALLOCATE(&pool, lines, values->rows);
    print_lines(results->sim, values, lines);
    TRY(ON_ROOT(touch_files(results, false)));
    for (int64_t row = 0, first = 0, end = 0; row < mesh->start[mesh->facts.tiles].of[LIST_BOUNDARY];
         row += ROWS_AT_ONCE, first = end) {
        SCOPED_POOL scratch = {0};
        Line *all = NULL;
        int64_t total = 0;
        while (end < values->rows && lines[end].row < row + ROWS_AT_ONCE)
            end++;
        TRY(ranks_gather(&scratch, lines + first, end - first, sizeof *lines, &all, &total) &&
            ON_ROOT(append_lines(results, all, total)));
    }
    return ON_ROOT(touch_files(results, true));
}

/* The ends of the cut through a face; false if there is none. */
static bool cut_face(const Outlines *skin, int64_t face, const Extract *plane, double level, Vec ends[2])
{
    const int64_t *nodes = list_items(&skin->nodes, face);
    int found = 0;
    for (int i = 0, count = list_length(&skin->nodes, face); i < count && found < 2; i++) {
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
    int key = a[AT_SIDE] != b[AT_SIDE]           ? AT_SIDE
              : a[AT_FRACTION] != b[AT_FRACTION] ? AT_FRACTION
              : a[1] != b[1]                     ? 1
                                                 : 2;
    return (a[key] > b[key]) - (a[key] < b[key]);
}

/* The chord runs along x, from the cut's foremost point to its hindmost. */
static bool write_section(const Results *results, const Polygons *polygons, const Extract *plane)
{
    SCOPED_POOL pool = {0};
    const Simulation *sim = results->sim;
    const Outlines skin = {.nodes = polygons->nodes, .points = polygons->points};
    const int width = polygons->values.columns.width;
    Quantities columns = position_columns();
    quantities_add(&columns, "x_c", 1);
    quantities_add(&columns, "side", 1);
    Sheet own = {.columns = surface_columns(results, columns)}, all = own;
    double *row = NULL, level = plane_level(plane, sim->mesh.facts.bounds),
           reach[] = {-INFINITY, -INFINITY}; /* against x, and along it */
    for (int64_t i = 0, polygon = -1; skin.nodes.start && i < simulation_face_count(sim); i++) {
        const OwnFace *face = &sim->faces[i];
        Vec ends[2];
        polygon += boundary_is_solid(sim->patch_setting[face->patch]);
        if (!simulation_cuts_patch(sim, plane, face->patch) || !cut_face(&skin, polygon, plane, level, ends))
            continue;
        reach[0] = fmax(reach[0], -fmin(ends[0].x, ends[1].x));
        reach[1] = fmax(reach[1], fmax(ends[0].x, ends[1].x));
        TRY(sheet_add_row(&pool, &own, &row));
        Vec middle = vec_scale(0.5, vec_add(ends[0], ends[1]));
        const double place[] = {VEC_PARTS(middle), middle.x, vec_part(face->area, sim->setup.lift_axis) <= 0 ? 1 : -1};
        memcpy(mempcpy(row, place, sizeof place), polygons->values.values + polygon * width + 1,
               (size_t)(width - 1) * sizeof *row);
    }
    TRY(ranks_max(reach, COUNT_OF(reach)) &&
        ranks_gather(&pool, own.rows ? own.values : reach, own.rows, (size_t)own.columns.width * sizeof *row,
                     &all.values, &all.rows));
    for (int64_t i = 0; i < all.rows; i++) {
        double *fraction = &all.values[i * all.columns.width + AT_FRACTION];
        *fraction = reach[0] + reach[1] > 0 ? (*fraction + reach[0]) / (reach[0] + reach[1]) : 0;
    }
    qsort(all.values, (size_t)all.rows, (size_t)all.columns.width * sizeof(double), compare_cuts);
    return ON_ROOT(sheet_write_csv(&all, pool_print(&pool, "%s/section_%s.csv", results->folder, plane->name)));
}

bool surfaces_write(const Results *results, bool numbered)
{
    SCOPED_POLYGONS polygons = {.values.columns = surface_columns(results, (Quantities){{{"boundary", 1}}, 1, 1})};
    if (!simulation_solid_count(results->sim))
        return true;
    TRY(ranks_agree(collect_share(results, &polygons)) &&
        polygons_write(results, &polygons, numbered ? SURFACE_FOLDER : NULL, "surface"));
    FOR_EXTRACTS(&results->sim->setup, EXTRACT_SECTION)
    TRY(numbered || write_section(results, &polygons, extract));
    return numbered || write_tables(results, &polygons.values);
}
