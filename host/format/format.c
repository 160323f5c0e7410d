#include "host/format/format.h"

#include "host/base/appender.h"

#include <stdlib.h>
#include <string.h>

const ShapeName SHAPE_NAMES[SHAPE_KINDS] = {{SHAPE_TRIANGLE, "triangles"},   {SHAPE_QUADRILATERAL, "quadrilaterals"},
                                            {SHAPE_POLYGON, "polygons"},     {SHAPE_TETRAHEDRON, "tetrahedra"},
                                            {SHAPE_HEXAHEDRON, "hexahedra"}, {SHAPE_PRISM, "prisms"},
                                            {SHAPE_PYRAMID, "pyramids"},     {SHAPE_POLYHEDRON, "polyhedra"}};

bool is_mostly_simplices(const MeshFacts *facts)
{
    int64_t count = 0;
    for (int kind = 0; kind < SHAPE_KINDS; kind++)
        if (SHAPE_NAMES[kind].shape == SHAPE_TRIANGLE || SHAPE_NAMES[kind].shape == SHAPE_TETRAHEDRON)
            count += facts->shape_counts[kind];
    return !facts->is_dual && 3 * count > facts->cells;
}

void mesh_options(const MeshSettings *settings, MeshOptions *options)
{
    options->count = 0;
    snprintf(options->zone, sizeof options->zone, "%lld", (long long)settings->zone);
    const Pair all[MOST_MESH_OPTIONS] = {
        {"tiles", "lines"}, {"cells", "dual"}, {"moments", "yes"}, {"zone", options->zone}};
    const bool set[MOST_MESH_OPTIONS] = {settings->along_lines, settings->dual, settings->moments, settings->zone > 0};
    for (int i = 0; i < MOST_MESH_OPTIONS; i++)
        if (set[i])
            options->of[options->count++] = all[i];
}

void mesh_option_set(MeshSettings *settings, Pair option)
{
    settings->along_lines |= strcmp(option.name, "tiles") == 0;
    settings->dual |= strcmp(option.name, "cells") == 0;
    settings->moments |= strcmp(option.name, "moments") == 0;
    if (strcmp(option.name, "zone") == 0)
        settings->zone = strtoll(option.value, NULL, 10);
}

Column column_of(ColumnName name)
{
    enum { DOUBLE_BYTES = 8, INT64_BYTES = 8, INT32_BYTES = 4, INT16_BYTES = 2, UINT16_BYTES = 2, UINT8_BYTES = 1 };
    /* A type's plain name would call H5open(), and h5_start() has opened the library already. */
#define COLUMN(path, type, width, list, member) \
    {{path, H5T_NATIVE_##type##_g, width}, list, offsetof(Tiles, member), (size_t)(width) * type##_BYTES}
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
        [FACE_MOMENT] = COLUMN("faces/moment", DOUBLE, 3, LIST_FACES, face_moment),
        [BOUNDARY_MOMENT] = COLUMN("boundary/moment", DOUBLE, 3, LIST_BOUNDARY, boundary_moment),
        [HALO_TURN] = COLUMN("halo/turn", INT16, 1, LIST_HALO, halo_turn),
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
    void *values = pool_allocate(pool, rows, column.row_bytes);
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
    const Attribute since_version_2[] = {{"is_dual", H5T_NATIVE_INT32, 1, &facts->is_dual},
                                         {"has_moments", H5T_NATIVE_INT32, 1, &facts->has_moments},
                                         {"has_turns", H5T_NATIVE_INT32, 1, &facts->has_turns}};
    return h5_get(file, "/", "version", H5T_NATIVE_INT32, 1, &facts->version) &&
           h5_attributes(file, "/", attributes, COUNT_OF(attributes), writing) &&
           (facts->version < 2 || h5_attributes(file, "/", since_version_2, COUNT_OF(since_version_2), writing));
}

bool facts_write(hid_t file, const MeshFacts *facts)
{
    MeshFacts copy = *facts;
    return h5_put_format(file, MESH_FORMAT, MESH_VERSION) && facts_transfer(file, &copy, true) &&
           h5_put_text(file, "/", "notes", facts->notes);
}

bool facts_read(hid_t file, MeshFacts *facts)
{
    SCOPED_POOL pool = {0};
    char *notes = "";
    TRY(h5_check_format(file, MESH_FORMAT, MESH_VERSION) && facts_transfer(file, facts, false) &&
        (facts->version < 2 || h5_get_text(&pool, file, "/", "notes", &notes)));
    snprintf(facts->notes, sizeof facts->notes, "%s", notes);
    return true;
}

/* HDF5 matches members by name, so those that an older file lacks stay zero. */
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
        H5Tinsert(type, "turn", offsetof(Patch, turn), vector) < 0 ||
        H5Tinsert(type, "turn_centre", offsetof(Patch, turn_centre), vector) < 0 ||
        H5Tinsert(type, "overlapped", offsetof(Patch, overlapped), H5T_NATIVE_INT64) < 0 ||
        H5Tinsert(type, "overlap_place", offsetof(Patch, overlap_place), vector) < 0 ||
        H5Tinsert(type, "inner_faces", offsetof(Patch, inner_faces), H5T_NATIVE_INT64) < 0 ||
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
