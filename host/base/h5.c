#include "host/base/h5.h"

#include "host/base/files.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { DETAIL_SIZE = 300, LONGEST_TEXT = 1 << 16 };

void h5_start(void)
{
    /* Files are complete before they get their names, so HDF5's locks protect nothing, and Lustre may refuse them. */
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);
    /* HDF5's exit handler crashes on a file whose close failed, as on a full disk. */
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

static herr_t keep_innermost(unsigned depth, const H5E_error2_t *error, void *detail)
{
    if (depth == 0 && error->desc)
        snprintf(detail, DETAIL_SIZE, "%s", error->desc);
    return 0;
}

bool h5_failed(hid_t object, const char *action, const char *name)
{
    int code = errno;
    char detail[DETAIL_SIZE] = "no reason given", file[PATH_MAX] = "";
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, detail);
    if (object >= 0)
        H5Fget_name(object, file, sizeof file);
    errno = code;
    if (strstr(detail, "errno"))
        return file_failed(action, file[0] ? file : name);
    return FAIL(STATUS_SYSTEM, "cannot %s %s%s%s (HDF5: %s)", action, name, file[0] ? " in " : "", file, detail);
}

void h5_cleanup(hid_t *id)
{
    if (*id > 0)
        H5Idec_ref(*id);
    *id = H5I_INVALID_HID;
}

bool h5_create(const char *path, hid_t *file)
{
    /* From the 1.8 format on, metadata carry checksums, so that damage is an error and not a crash. */
    SCOPED_ID access = H5Pcreate(H5P_FILE_ACCESS);
    H5_TRY(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V110), -1, "create", path);
    H5_TRY(*file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, access), -1, "create", path);
    return true;
}

bool h5_open(const char *path, hid_t *file)
{
    H5_TRY(*file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT), -1, "open", path);
    return true;
}

/* Takes an id away from its scope's clean-up. */
static hid_t take_id(hid_t *holder)
{
    hid_t id = *holder;
    *holder = H5I_INVALID_HID;
    return id;
}

bool h5_close(hid_t *file, const char *path)
{
    H5_TRY(H5Fclose(take_id(file)), -1, "write", path);
    return true;
}

bool h5_put(hid_t file, const char *object, const char *name, hid_t type, int count, const void *values)
{
    hsize_t size = (hsize_t)count;
    SCOPED_ID space = count == 1 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &size, NULL);
    SCOPED_ID attribute = H5Acreate_by_name(file, object, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    H5_TRY(attribute, file, "write", name);
    H5_TRY(H5Awrite(attribute, type, values), file, "write", name);
    return true;
}

bool h5_get(hid_t file, const char *object, const char *name, hid_t type, int count, void *values)
{
    SCOPED_ID attribute = H5Aopen_by_name(file, object, name, H5P_DEFAULT, H5P_DEFAULT);
    H5_TRY(attribute, file, "read", name);
    SCOPED_ID space = H5Aget_space(attribute);
    if (H5Sget_simple_extent_npoints(space) != count)
        return FAIL(STATUS_SYSTEM, "the attribute %s has the wrong size", name);
    H5_TRY(H5Aread(attribute, type, values), file, "read", name);
    return true;
}

bool h5_put_text(hid_t file, const char *object, const char *name, const char *text)
{
    /* Padded and not terminated: VTK's reader rejects a trailing NUL. */
    SCOPED_ID type = H5Tcopy(H5T_C_S1);
    H5_TRY(H5Tset_size(type, text[0] ? strlen(text) : 1), file, "write", name);
    H5_TRY(H5Tset_strpad(type, H5T_STR_NULLPAD), file, "write", name);
    return h5_put(file, object, name, type, 1, text);
}

bool h5_get_text(Pool *pool, hid_t file, const char *object, const char *name, char **text)
{
    SCOPED_ID attribute = H5Aopen_by_name(file, object, name, H5P_DEFAULT, H5P_DEFAULT);
    H5_TRY(attribute, file, "read", name);
    SCOPED_ID type = H5Aget_type(attribute);
    size_t size = H5Tget_size(type);
    if (H5Tget_class(type) != H5T_STRING || H5Tis_variable_str(type) != 0 || size > LONGEST_TEXT)
        return FAIL(STATUS_SYSTEM, "the attribute %s is not a short text", name);
    ALLOCATE(pool, *text, (int64_t)size + 1);
    return h5_get(file, object, name, type, 1, *text);
}

bool h5_put_format(hid_t file, const char *format, int version)
{
    return h5_put_text(file, "/", "format", format) && h5_put(file, "/", "version", H5T_NATIVE_INT, 1, &version);
}

bool h5_check_format(hid_t file, const char *format, int newest)
{
    SCOPED_POOL pool = {0};
    char *found = NULL;
    int version = 0;
    if (!h5_get_text(&pool, file, "/", "format", &found) || strcmp(found, format) != 0)
        return FAIL(STATUS_SYSTEM, "it is not marked as a %s", format);
    TRY(h5_get(file, "/", "version", H5T_NATIVE_INT, 1, &version));
    if (version < 1 || version > newest)
        return FAIL(STATUS_INPUT, "it has format version %d, and this Ponente reads up to %d. Use a newer Ponente",
                    version, newest);
    return true;
}

static int rank_of(Table table)
{
    return table.width > 1 ? 2 : 1;
}

hid_t h5_table_space(Table table, int64_t rows)
{
    return H5Screate_simple(rank_of(table), (hsize_t[]){(hsize_t)rows, (hsize_t)table.width}, NULL);
}

bool h5_table_create_with(hid_t file, Table table, hid_t space, hid_t properties)
{
    SCOPED_ID links = H5Pcreate(H5P_LINK_CREATE);
    H5_TRY(H5Pset_create_intermediate_group(links, 1), file, "write", table.name);
    SCOPED_ID dataset = H5Dcreate2(file, table.name, table.type, space, links, properties, H5P_DEFAULT);
    H5_TRY(dataset, file, "write", table.name);
    return true;
}

bool h5_table_create(hid_t file, Table table, int64_t rows)
{
    SCOPED_ID space = h5_table_space(table, rows);
    SCOPED_ID properties = H5Pcreate(H5P_DATASET_CREATE);
    H5_TRY(H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY), file, "write", table.name);
    H5_TRY(H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER), file, "write", table.name);
    return h5_table_create_with(file, table, space, properties);
}

bool h5_table_create_growing(hid_t file, Table table, int64_t chunk_rows)
{
    hsize_t width = (hsize_t)table.width, chunk[] = {(hsize_t)chunk_rows, width};
    SCOPED_ID space = H5Screate_simple(rank_of(table), (hsize_t[]){0, width}, (hsize_t[]){H5S_UNLIMITED, width});
    SCOPED_ID properties = H5Pcreate(H5P_DATASET_CREATE);
    H5_TRY(H5Pset_chunk(properties, rank_of(table), chunk), file, "write", table.name);
    H5_TRY(H5Pset_fletcher32(properties), file, "write", table.name);
    return h5_table_create_with(file, table, space, properties);
}

bool h5_table_offset(hid_t file, Table table, int64_t *offset)
{
    SCOPED_ID dataset = H5Dopen2(file, table.name, H5P_DEFAULT);
    H5_TRY(dataset, file, "write", table.name);
    *offset = (int64_t)H5Dget_offset(dataset);
    return true;
}

bool h5_table_rows(hid_t file, Table table, int64_t *rows)
{
    SCOPED_ID dataset = H5Dopen2(file, table.name, H5P_DEFAULT);
    H5_TRY(dataset, file, "read", table.name);
    SCOPED_ID space = H5Dget_space(dataset);
    hsize_t size[2] = {0, 1};
    if (H5Sget_simple_extent_ndims(space) != rank_of(table) || H5Sget_simple_extent_dims(space, size, NULL) < 0 ||
        size[1] != (hsize_t)table.width)
        return FAIL(STATUS_SYSTEM, "the table %s does not have %d columns", table.name, table.width);
    *rows = (int64_t)size[0];
    return true;
}

typedef enum { READ, WRITE } Transfer;

static bool transfer(hid_t file, Table table, Transfer kind, int64_t first, int64_t rows, void *values)
{
    if (rows == 0)
        return true;
    const char *action = kind == READ ? "read" : "write";
    hsize_t start[] = {(hsize_t)first, 0}, count[] = {(hsize_t)rows, (hsize_t)table.width};
    SCOPED_ID dataset = H5Dopen2(file, table.name, H5P_DEFAULT);
    H5_TRY(dataset, file, action, table.name);
    SCOPED_ID memory = h5_table_space(table, rows);
    SCOPED_ID stored = H5Dget_space(dataset);
    if (H5Sget_simple_extent_ndims(stored) != rank_of(table))
        return FAIL(STATUS_SYSTEM, "the table %s has the wrong shape", table.name);
    H5_TRY(H5Sselect_hyperslab(stored, H5S_SELECT_SET, start, NULL, count, NULL), file, action, table.name);
    H5_TRY(kind == READ ? H5Dread(dataset, table.type, memory, stored, H5P_DEFAULT, values)
                        : H5Dwrite(dataset, table.type, memory, stored, H5P_DEFAULT, values),
           file, action, table.name);
    /* Buffered rows reach the disk here, so this result counts too. */
    H5_TRY(H5Dclose(take_id(&dataset)), file, action, table.name);
    return true;
}

bool h5_table_read(hid_t file, Table table, int64_t first, int64_t rows, void *values)
{
    return transfer(file, table, READ, first, rows, values);
}

bool h5_table_write(hid_t file, Table table, int64_t first, int64_t rows, const void *values)
{
    return transfer(file, table, WRITE, first, rows, (void *)values);
}

bool h5_table_put(hid_t file, Table table, int64_t rows, const void *values)
{
    return h5_table_create(file, table, rows) && h5_table_write(file, table, 0, rows, values);
}

bool h5_attributes(hid_t file, const char *object, const Attribute *attributes, int count, bool writing)
{
    for (const Attribute *a = attributes; a < attributes + count; a++)
        TRY(writing ? h5_put(file, object, a->name, a->type, a->count, a->values)
                    : h5_get(file, object, a->name, a->type, a->count, a->values));
    return true;
}
