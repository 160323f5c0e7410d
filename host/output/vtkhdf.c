#include "host/output/vtkhdf.h"
#include "host/output/geometry.h"

Table field_table(Pool *pool, const Results *results, const char *group, Quantity field)
{
    return (Table){pool_print(pool, "%s%s", group, field.name),
                   results->sim->setup.output.double_precision ? H5T_NATIVE_DOUBLE : H5T_NATIVE_FLOAT, field.width};
}

bool vtkhdf_begin(const Results *results, hid_t file, int64_t major)
{
    SCOPED_ID vtk = H5Gcreate2(file, "VTKHDF", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    SCOPED_ID own = H5Gcreate2(file, "Ponente", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    H5_TRY(smaller(vtk, own), file, "write", "its groups");
    return h5_put(file, "VTKHDF", "Version", H5T_NATIVE_INT64, 2, (int64_t[]){major, 0}) &&
           h5_put_text(file, "VTKHDF", "Type", "UnstructuredGrid") &&
           h5_put(file, "Ponente", "step", H5T_NATIVE_INT64, 1, &clock_of(results)->step) &&
           h5_put(file, "Ponente", "time", H5T_NATIVE_DOUBLE, 1, &clock_of(results)->time);
}

bool fields_add(const Results *results, SharedFile *file, const char *group, const Quantities *fields, int64_t rows)
{
    for (int i = 0; i < fields->count; i++)
        TRY(shared_add_table(file, field_table(shared_pool(file), results, group, fields->of[i]), rows, true));
    return true;
}

bool fields_put(const Results *results, SharedFile *file, int table, const Quantities *fields, int64_t first,
                int64_t count, const double *rows)
{
    enum { PIECE = 1024 }; /* cells, whose rows stay in the cache */
    const bool wide = results->sim->setup.output.double_precision;
    union {
        double wide[6 * PIECE];
        float narrow[6 * PIECE];
    } values;
    for (int64_t done = 0; done < count; done += PIECE) {
        const int64_t cells = smaller(PIECE, count - done);
        for (int field = 0, column = 0; field < fields->count; column += fields->of[field++].width) {
            for (int64_t cell = done, i = 0; cell < done + cells; cell++) {
                for (int part = 0; part < fields->of[field].width; part++, i++) {
                    if (wide)
                        values.wide[i] = rows[cell * fields->width + column + part];
                    else
                        values.narrow[i] = (float)rows[cell * fields->width + column + part];
                }
            }
            TRY(shared_put(file, table + field, first + done, cells, &values));
        }
    }
    return true;
}

typedef struct {
    const Results *results;
    VtkContent content;
    Quantities fields;
    Geometry geometry;
} Volume;

static bool describe(const Results *results, hid_t file, void *context)
{
    const Volume *v = context;
    return vtkhdf_begin(results, file, 1) && (v->content.geometry_file ? geometry_link(file, v->content.geometry_file)
                                                                       : geometry_describe(file, &v->geometry));
}

static bool fill(const Results *results, SharedFile *file, void *context)
{
    const Volume *v = context;
    return v->content.geometry_file || geometry_write(results, file, &v->geometry);
}

static bool announce(const Results *results, void *context)
{
    const VtkContent *content = &((Volume *)context)->content;
    return !content->announce || content->announce(results, content->context);
}

static bool put_batch(SharedFile *file, const Batch *batch, void *context)
{
    enum { TILES = 16 };
    const Volume *v = context;
    const ListRows *start = v->results->sim->share.start;
    SCOPED_POOL pool = {0};
    double *rows = NULL;
    CellData data;
    ALLOCATE(&pool, rows, (int64_t)TILES * TILE_CELLS * v->fields.width);
    for (int32_t t = batch->first, end = t + batch->count; t < end; t += TILES) {
        SCOPED_POOL scratch = {0};
        const int32_t count = (int32_t)smaller(TILES, end - t);
        const int64_t first = start[t].of[LIST_CELLS], cells = start[t + count].of[LIST_CELLS] - first;
        TRY(cell_data_fetch(&scratch, v->results, t, count, v->content.has_means, &data));
        for (int64_t cell = 0; cell < cells; cell++)
            cell_data_values(&data, cell, (Vec){0, 0, 0}, rows + cell * v->fields.width);
        TRY(fields_put(v->results, file, 0, &v->fields, batch->first_cell + first - start[batch->first].of[LIST_CELLS],
                       cells, rows));
    }
    return true;
}

static bool collect(SharedFile *file, Volume *v)
{
    if (v->content.has_fields) {
        v->fields = cell_quantities(v->results, v->content.has_means, (Quantities){.count = 0});
        TRY(fields_add(v->results, file, CELL_DATA, &v->fields, v->results->sim->mesh.facts.cells) &&
            shared_collect(file, put_batch, v));
    }
    return v->content.geometry_file || geometry_plan(v->results, file, &v->geometry);
}

bool vtkhdf_write(const Results *results, const char *name, VtkContent content)
{
    SharedFile *file = NULL;
    TRY(shared_begin(results, name, &file));
    Volume *v = pool_allocate(shared_pool(file), 1, sizeof *v);
    if (v)
        *v = (Volume){.results = results, .content = content};
    return shared_finish(file, v && collect(file, v),
                         (SharedSteps){.describe = describe, .fill = fill, .announce = announce, .context = v});
}

bool fields_write(const Results *results, const char *name)
{
    return vtkhdf_write(results, name, (VtkContent){.has_fields = true, .has_means = true});
}
