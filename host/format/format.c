#include "host/format/format.h"

#include "host/base/appender.h"

#include <string.h>

const ShapeName SHAPE_NAMES[SHAPE_KINDS] = {{SHAPE_TRIANGLE, "triangles"},   {SHAPE_QUADRILATERAL, "quadrilaterals"},
                                            {SHAPE_POLYGON, "polygons"},     {SHAPE_TETRAHEDRON, "tetrahedra"},
                                            {SHAPE_HEXAHEDRON, "hexahedra"}, {SHAPE_PRISM, "prisms"},
                                            {SHAPE_PYRAMID, "pyramids"},     {SHAPE_POLYHEDRON, "polyhedra"}};

int mesh_options(const MeshSettings *settings, Pair options[MOST_MESH_OPTIONS])
{
    int count = 0;
    if (settings->along_lines)
        options[count++] = (Pair){"tiles", "lines"};
    return count;
}

void mesh_option_set(MeshSettings *settings, Pair option)
{
    settings->along_lines |= strcmp(option.name, "tiles") == 0;
}

Column column_of(ColumnName name)
{
#define COLUMN(path, type, width, list, member) {{path, H5T_NATIVE_##type, width}, list, offsetof(Tiles, member)}
    const Column columns[COLUMN_COUNT] = {
        [CELL_SIZE] = COLUMN("cells/size", DOUBLE, 3, LIST_CELLS, cell_size),
        [CELL_CENTRE] = COLUMN("cells/centre", DOUBLE, 3, LIST_CELLS, cell_centre),
        [CELL_GRADIENT_MATRIX] = COLUMN("cells/gradient_matrix", DOUBLE, 9, LIST_CELLS, cell_gradient_matrix),
        [FACE_CELLS] = COLUMN("faces/cells", UINT16, 2, LIST_FACES, face_cells),
        [FACE_COLOUR] = COLUMN("faces/colour", UINT8, 1, LIST_FACES, face_colour),
        [FACE_AREA] = COLUMN("faces/area", DOUBLE, 3, LIST_FACES, face_area),
        [FACE_OFFSET] = COLUMN("faces/offset", DOUBLE, 3, LIST_FACES, face_offset),
        [HALO_ADDRESS] = COLUMN("halo/address", INT64, 1, LIST_HALO, halo_address),
        [BOUNDARY_CELL] = COLUMN("boundary/cell", UINT16, 1, LIST_BOUNDARY, boundary_cell),
        [BOUNDARY_COLOUR] = COLUMN("boundary/colour", UINT8, 1, LIST_BOUNDARY, boundary_colour),
        [BOUNDARY_PATCH] = COLUMN("boundary/patch", INT32, 1, LIST_BOUNDARY, boundary_patch),
        [BOUNDARY_AREA] = COLUMN("boundary/area", DOUBLE, 3, LIST_BOUNDARY, boundary_area),
        [BOUNDARY_CENTRE] = COLUMN("boundary/centre", DOUBLE, 3, LIST_BOUNDARY, boundary_centre),
        [BOUNDARY_DISTANCE] = COLUMN("boundary/distance", DOUBLE, 1, LIST_BOUNDARY, boundary_distance),
        [LINKS] = COLUMN("tiles/links", INT64, 2, LIST_LINKS, links),
    };
    return columns[name];
}

void *column_values(const Tiles *tiles, ColumnName name)
{
    void *values = NULL;
    memcpy(&values, (const char *)tiles + column_of(name).member, sizeof values);
    return values;
}

bool column_allocate(Pool *pool, Tiles *tiles, ColumnName name, int64_t rows)
{
    Column column = column_of(name);
    void *values = pool_allocate(pool, rows, (size_t)column.table.width * H5Tget_size(column.table.type));
    memcpy((char *)tiles + column.member, &values, sizeof values);
    return values != NULL;
}

static bool facts_transfer(hid_t file, MeshFacts *facts, bool writing)
{
    const Attribute attributes[] = {
        {"identity", H5T_NATIVE_UINT64, 1, &facts->identity},
        {"fingerprint", H5T_NATIVE_UINT64, 1, &facts->fingerprint},
        {"dimension", H5T_NATIVE_INT32, 1, &facts->dimension},
        {"flat_axis", H5T_NATIVE_INT32, 1, &facts->flat_axis},
        {"cell_count", H5T_NATIVE_INT64, 1, &facts->cells},
        {"tile_count", H5T_NATIVE_INT64, 1, &facts->tiles},
        {"shape_counts", H5T_NATIVE_INT64, SHAPE_KINDS, facts->shape_counts},
        {"source_depth", H5T_NATIVE_DOUBLE, 1, &facts->source_depth},
        {"bounds", H5T_NATIVE_DOUBLE, 6, &facts->bounds},
        {"volume", H5T_NATIVE_DOUBLE, 1, &facts->volume},
        {"worst_non_orthogonality", H5T_NATIVE_DOUBLE, 4, &facts->non_orthogonality},
        {"worst_skewness", H5T_NATIVE_DOUBLE, 4, &facts->skewness},
        {"worst_aspect_ratio", H5T_NATIVE_DOUBLE, 4, &facts->aspect_ratio},
    };
    return h5_attributes(file, "/", attributes, COUNT_OF(attributes), writing);
}

bool facts_write(hid_t file, const MeshFacts *facts)
{
    MeshFacts copy = *facts;
    return h5_put_format(file, MESH_FORMAT, MESH_VERSION) && facts_transfer(file, &copy, true);
}

bool facts_read(hid_t file, MeshFacts *facts)
{
    return h5_check_format(file, MESH_FORMAT, MESH_VERSION) && facts_transfer(file, facts, false);
}

static hid_t patch_type(void)
{
    SCOPED_ID name = H5Tcopy(H5T_C_S1);
    SCOPED_ID vector = H5Tarray_create2(H5T_NATIVE_DOUBLE, 1, (hsize_t[]){3});
    SCOPED_ID box = H5Tarray_create2(H5T_NATIVE_DOUBLE, 1, (hsize_t[]){6});
    hid_t type = H5Tcreate(H5T_COMPOUND, sizeof(Patch));
    if (H5Tset_size(name, MAX_PATCH_NAME + 1) < 0 || H5Tinsert(type, "name", offsetof(Patch, name), name) < 0 ||
        H5Tinsert(type, "partner", offsetof(Patch, partner), H5T_NATIVE_INT32) < 0 ||
        H5Tinsert(type, "role", offsetof(Patch, role), H5T_NATIVE_INT32) < 0 ||
        H5Tinsert(type, "shift", offsetof(Patch, shift), vector) < 0 ||
        H5Tinsert(type, "place", offsetof(Patch, place), vector) < 0 ||
        H5Tinsert(type, "area", offsetof(Patch, area), vector) < 0 ||
        H5Tinsert(type, "bounds", offsetof(Patch, bounds), box) < 0 ||
        H5Tinsert(type, "faces", offsetof(Patch, faces), H5T_NATIVE_INT64) < 0)
        h5_cleanup(&type);
    return type;
}

bool patches_write(hid_t file, const Patch *patches, int32_t count)
{
    SCOPED_ID type = patch_type();
    H5_TRY(type, file, "write", "patches");
    Table table = {"patches", type, 1};
    SCOPED_APPENDER out = {.file = file};
    return appender_begin(&out, table, count) && appender_add(&out, table, count, patches) && appender_finish(&out);
}

bool patches_read(Pool *pool, hid_t file, Patch **patches, int32_t *count)
{
    SCOPED_ID type = patch_type();
    H5_TRY(type, file, "read", "patches");
    Table table = {"patches", type, 1};
    int64_t rows = 0;
    TRY(h5_table_rows(file, table, &rows));
    if (rows > MAX_PATCHES)
        return FAIL(STATUS_INPUT, "it lists %lld boundaries", (long long)rows);
    *count = (int32_t)rows;
    ALLOCATE(pool, *patches, rows);
    TRY(h5_table_read(file, table, 0, rows, *patches));
    for (int64_t p = 0; p < rows; p++) {
        (*patches)[p].name[MAX_PATCH_NAME] = '\0';
        if ((*patches)[p].partner < -1 || (*patches)[p].partner >= rows || (uint32_t)(*patches)[p].role >= ROLE_COUNT)
            return FAIL(STATUS_INPUT, "a boundary's partner or role is out of range");
    }
    return true;
}
