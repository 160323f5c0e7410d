#include "host/output/vtkhdf.h"
#include "host/output/shared_file.h"

#include <string.h>

Table field_table(Pool *pool, const Results *results, Quantity field)
{
    return (Table){pool_print(pool, CELL_DATA "%s", field.name),
                   results->sim->setup.output.double_precision ? H5T_NATIVE_DOUBLE : H5T_NATIVE_FLOAT, field.width};
}

bool vtkhdf_begin(const Results *results, hid_t file, int64_t major, int64_t minor)
{
    SCOPED_ID vtk = H5Gcreate2(file, "VTKHDF", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    SCOPED_ID own = H5Gcreate2(file, "Ponente", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    H5_TRY(smaller(vtk, own), file, "write", "its groups");
    return h5_put(file, "VTKHDF", "Version", H5T_NATIVE_INT64, 2, (int64_t[]){major, minor}) &&
           h5_put_text(file, "VTKHDF", "Type", "UnstructuredGrid") &&
           h5_put(file, "Ponente", "step", H5T_NATIVE_INT64, 1, &clock_of(results)->step) &&
           h5_put(file, "Ponente", "time", H5T_NATIVE_DOUBLE, 1, &clock_of(results)->time);
}

bool fields_create(const Results *results, hid_t file, const Quantities *fields, int64_t cells)
{
    SCOPED_POOL pool = {0};
    for (int i = 0; i < fields->count; i++) {
        Table table = field_table(&pool, results, fields->of[i]);
        TRY(table.name && h5_table_create(file, table, cells));
    }
    return true;
}

bool fields_put(const Results *results, hid_t file, const Quantities *fields, int64_t first, int64_t count,
                const double *rows)
{
    SCOPED_POOL pool = {0};
    double *values = NULL;
    float *rounded = NULL;
    ALLOCATE(&pool, values, 6 * count);
    ALLOCATE(&pool, rounded, 6 * count);
    for (int field = 0, column = 0; field < fields->count; column += fields->of[field++].width) {
        Table table = field_table(&pool, results, fields->of[field]);
        for (int64_t cell = 0, i = 0; cell < count; cell++) {
            for (int part = 0; part < table.width; part++, i++) {
                values[i] = rows[cell * fields->width + column + part];
                rounded[i] = (float)values[i];
            }
        }
        TRY(table.name &&
            h5_table_write(file, table, first, count,
                           results->sim->setup.output.double_precision ? (void *)values : (void *)rounded));
    }
    return true;
}

/* A table of the prepared mesh that goes into results as it is. */
typedef struct {
    Table source;
    const char *name, *count_name;
} Copied;

enum { COPIED_COUNT = 11, FOR_POLYHEDRA = 4 };

static int copied_count(const Results *results)
{
    return COPIED_COUNT - (has_polyhedra(&results->sim->mesh.facts) ? 0 : FOR_POLYHEDRA);
}

static Copied copied_table(int i)
{
    const Copied tables[COPIED_COUNT] = {
        {SHAPE_POINTS, "VTKHDF/Points", "VTKHDF/NumberOfPoints"},
        {SHAPE_CONNECTIVITY, "VTKHDF/Connectivity", "VTKHDF/NumberOfConnectivityIds"},
        {SHAPE_TYPES, "VTKHDF/Types", "VTKHDF/NumberOfCells"},
        {SHAPE_OFFSETS, "VTKHDF/Offsets", NULL},
        {column_of(CELL_CENTRE).table, RESULT_CENTRES.name, NULL},
        {TILE_STARTS, RESULT_TILE_STARTS.name, NULL},
        {TILE_BOUNDS, RESULT_TILE_BOUNDS.name, NULL},
        {POLYHEDRON_OFFSETS, "VTKHDF/PolyhedronOffsets", NULL},
        {POLYHEDRON_FACES, "VTKHDF/PolyhedronToFaces", "VTKHDF/NumberOfPolyhedronToFaceIds"},
        {FACE_OFFSETS, "VTKHDF/FaceOffsets", "VTKHDF/NumberOfFaces"},
        {FACE_CONNECTIVITY, "VTKHDF/FaceConnectivity", "VTKHDF/NumberOfFaceConnectivityIds"}};
    return tables[i];
}

static Table copy_of(Copied copied)
{
    return (Table){copied.name, copied.source.type, copied.source.width};
}

bool vtkhdf_lay_out(const Results *results, hid_t file, VtkContent content)
{
    /* The lowest version that will do, since older ParaViews refuse the newer ones. */
    bool polyhedra = has_polyhedra(&results->sim->mesh.facts);
    TRY(vtkhdf_begin(results, file, content.is_series || polyhedra ? 2 : 1, polyhedra ? 5 : 0));
    for (int i = 0; i < copied_count(results); i++) {
        Copied copied = copied_table(i);
        int64_t rows = 0;
        TRY(h5_table_rows(results->sim->mesh.file, copied.source, &rows) || mesh_damaged(&results->sim->mesh));
        int64_t count = rows - (strcmp(copied.source.name, FACE_OFFSETS.name) == 0);
        TRY(!copied.count_name || h5_table_put(file, (Table){copied.count_name, H5T_NATIVE_INT64, 1}, 1, &count));
        if (content.geometry_file)
            H5_TRY(H5Lcreate_external(content.geometry_file, copied.name, file, copied.name, H5P_DEFAULT, H5P_DEFAULT),
                   file, "write", copied.name);
        else
            TRY(h5_table_create(file, copy_of(copied), rows));
    }
    Quantities fields = cell_quantities(results, content.has_means, (Quantities){.count = 0});
    return !content.has_fields || fields_create(results, file, &fields, results->sim->mesh.facts.cells);
}

static bool lay_out(const Results *results, hid_t file, void *content)
{
    return vtkhdf_lay_out(results, file, *(VtkContent *)content);
}

/* Each rank copies an equal slice, a piece at a time. */
static bool copy_slice(const MeshFile *mesh, hid_t file, Copied copied)
{
    enum { PIECE_ROWS = 1 << 16 };
    SCOPED_POOL pool = {0};
    int64_t rows = 0, *piece = NULL;
    ALLOCATE(&pool, piece, (int64_t)PIECE_ROWS * copied.source.width);
    TRY(h5_table_rows(mesh->file, copied.source, &rows) || mesh_damaged(mesh));
    for (int64_t first = rows * world.rank / world.size, end = rows * (world.rank + 1) / world.size; first < end;
         first += PIECE_ROWS) {
        int64_t count = smaller(PIECE_ROWS, end - first);
        TRY(h5_table_read(mesh->file, copied.source, first, count, piece) || mesh_damaged(mesh));
        TRY(h5_table_write(file, copy_of(copied), first, count, piece));
    }
    return true;
}

static bool write_fields(const Results *results, hid_t file, const Batch *batch, bool with_means)
{
    SCOPED_POOL pool = {0};
    Quantities fields = cell_quantities(results, with_means, (Quantities){.count = 0});
    CellData data;
    double *rows = NULL;
    ALLOCATE(&pool, rows, batch->cells * fields.width);
    TRY(cell_data_fetch(&pool, results, batch->first, batch->count, with_means, &data));
    for (int64_t cell = 0; cell < batch->cells; cell++)
        cell_data_values(&data, cell, (Vec){0, 0, 0}, rows + cell * fields.width);
    return fields_put(results, file, &fields, batch->first_cell, batch->cells, rows);
}

static bool fill(const Results *results, hid_t file, void *context)
{
    const VtkContent *content = context;
    for (int i = 0; i < copied_count(results) && !content->geometry_file; i++)
        TRY(copy_slice(&results->sim->mesh, file, copied_table(i)));
    FOR_BATCHES (batch, &results->sim->share)
        TRY(!content->has_fields || write_fields(results, file, batch, content->has_means));
    return true;
}

bool vtkhdf_write(const Results *results, const char *name, VtkContent content)
{
    return shared_file_write(results, name, (SharedFile){lay_out, fill, NULL, &content});
}

bool fields_write(const Results *results, const char *name)
{
    return vtkhdf_write(results, name, (VtkContent){.has_fields = true, .has_means = true});
}
