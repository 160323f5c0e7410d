#include "host/output/vtkhdf.h"

Table field_table(Field field, bool double_precision)
{
    static const char *const names[FIELD_COUNT] = {"VTKHDF/CellData/density",  "VTKHDF/CellData/velocity",
                                                   "VTKHDF/CellData/pressure", "VTKHDF/CellData/temperature",
                                                   "VTKHDF/CellData/mach",     "VTKHDF/CellData/sensor"};
    return (Table){names[field], double_precision ? H5T_NATIVE_DOUBLE : H5T_NATIVE_FLOAT,
                   field == FIELD_VELOCITY ? 3 : 1};
}

static double field_value(const Gas *gas, Field field, const CellView *cell, int part)
{
    switch (field) {
    case FIELD_DENSITY:
        return cell->state.density;
    case FIELD_VELOCITY:
        return vec_part(cell->state.velocity, part);
    case FIELD_PRESSURE:
        return cell->state.pressure;
    case FIELD_TEMPERATURE:
        return temperature_of(gas, cell->state);
    case FIELD_MACH:
        return vec_norm(cell->state.velocity) / sound_speed_of(gas, cell->state);
    default:
        return cell->sensor;
    }
}

/* A table of the prepared mesh that goes into results as it is. */
typedef struct {
    Table source;
    const char *name, *count_name;
} Copied;

enum { COPIED_COUNT = 7 };

static Copied copied_table(int i)
{
    const Copied tables[COPIED_COUNT] = {{SHAPE_POINTS, "VTKHDF/Points", "VTKHDF/NumberOfPoints"},
                                         {SHAPE_CONNECTIVITY, "VTKHDF/Connectivity", "VTKHDF/NumberOfConnectivityIds"},
                                         {SHAPE_TYPES, "VTKHDF/Types", "VTKHDF/NumberOfCells"},
                                         {SHAPE_OFFSETS, "VTKHDF/Offsets", NULL},
                                         {column_of(CELL_CENTRE).table, RESULT_CENTRES.name, NULL},
                                         {TILE_STARTS, RESULT_TILE_STARTS.name, NULL},
                                         {TILE_BOUNDS, RESULT_TILE_BOUNDS.name, NULL}};
    return tables[i];
}

static Table copy_of(Copied copied)
{
    return (Table){copied.name, copied.source.type, copied.source.width};
}

bool vtkhdf_lay_out(Run *run, hid_t file, VtkContent content)
{
    SCOPED_ID vtk = H5Gcreate2(file, "VTKHDF", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    SCOPED_ID own = H5Gcreate2(file, "Ponente", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    H5_TRY(smaller(vtk, own), file, "write", "its groups");
    /* Only a series needs version 2, which older ParaViews refuse. */
    TRY(h5_put(file, "VTKHDF", "Version", H5T_NATIVE_INT64, 2, (int64_t[]){content.is_series ? 2 : 1, 0}) &&
        h5_put_text(file, "VTKHDF", "Type", "UnstructuredGrid") &&
        h5_put(file, "Ponente", "step", H5T_NATIVE_INT64, 1, &clock_of(run)->step) &&
        h5_put(file, "Ponente", "time", H5T_NATIVE_DOUBLE, 1, &clock_of(run)->time));
    for (int i = 0; i < COPIED_COUNT; i++) {
        Copied copied = copied_table(i);
        int64_t rows = 0;
        TRY(h5_table_rows(run->sim.mesh.file, copied.source, &rows) || mesh_damaged(&run->sim.mesh));
        TRY(!copied.count_name || h5_table_put(file, (Table){copied.count_name, H5T_NATIVE_INT64, 1}, 1, &rows));
        if (content.geometry_file)
            H5_TRY(H5Lcreate_external(content.geometry_file, copied.name, file, copied.name, H5P_DEFAULT, H5P_DEFAULT),
                   file, "write", copied.name);
        else
            TRY(h5_table_create(file, copy_of(copied), rows));
    }
    for (int field = 0; field < FIELD_COUNT && content.has_fields; field++)
        TRY(h5_table_create(file, field_table(field, run->sim.setup.output.double_precision),
                            run->sim.mesh.facts.cells));
    return true;
}

static bool lay_out(Run *run, hid_t file, void *content)
{
    return vtkhdf_lay_out(run, file, *(VtkContent *)content);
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

static bool write_fields(Run *run, hid_t file, const Batch *batch)
{
    SCOPED_POOL pool = {0};
    const Case *setup = &run->sim.setup;
    CellView *cells = NULL;
    double *values = NULL;
    float *rounded = NULL;
    ALLOCATE(&pool, cells, batch->cells);
    ALLOCATE(&pool, values, 3 * batch->cells);
    ALLOCATE(&pool, rounded, 3 * batch->cells);
    TRY(solver_view_cells(run->sim.solver, batch->first, batch->count, cells));
    for (int field = 0; field < FIELD_COUNT; field++) {
        Table table = field_table(field, setup->output.double_precision);
        for (int64_t cell = 0, i = 0; cell < batch->cells; cell++) {
            for (int part = 0; part < table.width; part++, i++) {
                values[i] = field_value(&setup->model.gas, field, &cells[cell], part);
                rounded[i] = (float)values[i];
            }
        }
        TRY(h5_table_write(file, table, batch->first_cell, batch->cells,
                           setup->output.double_precision ? (void *)values : (void *)rounded));
    }
    return true;
}

static bool fill(Run *run, hid_t file, void *context)
{
    const VtkContent *content = context;
    for (int i = 0; i < COPIED_COUNT && !content->geometry_file; i++)
        TRY(copy_slice(&run->sim.mesh, file, copied_table(i)));
    FOR_BATCHES (batch, &run->sim.share)
        TRY(!content->has_fields || write_fields(run, file, batch));
    return true;
}

bool vtkhdf_write(Run *run, const char *name, VtkContent content)
{
    return shared_file_write(run, name, (SharedFile){lay_out, fill, NULL, &content});
}

bool fields_write(Run *run, const char *name)
{
    return vtkhdf_write(run, name, (VtkContent){.has_fields = true});
}
