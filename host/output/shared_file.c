/* The root makes the file and reserves its space alone, so that a full disk shows before any collective call, where it
 * could hang. Then all ranks write their rows through MPI-IO, independently: Open MPI's collective writer has been
 * known to corrupt data, and a rank with no rows then has nothing to join. */
#include "host/output/shared_file.h"
#include "host/base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

static bool reserve_space(const char *path)
{
    struct stat status;
    int descriptor = open(path, O_WRONLY | O_CLOEXEC);
    bool reserved = (descriptor >= 0 && fstat(descriptor, &status) == 0 &&
                     (fallocate(descriptor, 0, 0, status.st_size) == 0 || errno == EOPNOTSUPP || errno == ENOSYS)) ||
                    file_failed("write", path);
    if (descriptor >= 0)
        close(descriptor);
    return reserved;
}

static bool create(const Results *results, const char *path, const SharedFile *content)
{
    SCOPED_ID file = H5I_INVALID_HID;
    return h5_create(path, &file) && content->lay_out(results, file, content->context) && h5_close(&file, path) &&
           reserve_space(path);
}

static bool open_together(const char *path, hid_t *file)
{
    SCOPED_ID access = H5Pcreate(H5P_FILE_ACCESS);
    if (world.size > 1)
        H5_TRY(H5Pset_fapl_mpio(access, MPI_COMM_WORLD, MPI_INFO_NULL), -1, "write", path);
    H5_TRY(*file = H5Fopen(path, H5F_ACC_RDWR, access), -1, "write", path);
    return true;
}

static bool fill(const Results *results, const char *path, const SharedFile *content)
{
    hid_t file = H5I_INVALID_HID;
    TRY(ranks_agree(open_together(path, &file)));
    /* Flushing and closing are collective, so a rank whose rows failed takes part all the same. */
    bool filled = ranks_agree(content->fill(results, file, content->context));
    Error cause = *last_error();
    bool flushed = H5Fflush(file, H5F_SCOPE_LOCAL) >= 0 || h5_failed(-1, "write", path);
    bool closed = h5_close(&file, path);
    if (!filled)
        *last_error() = cause;
    return filled && ranks_agree(flushed && closed);
}

bool shared_file_write(const Results *results, const char *name, SharedFile content)
{
    SCOPED_POOL pool = {0};
    const char *path = output_path(&pool, results, name), *aside = path ? path_aside(&pool, path) : NULL;
    TRY(aside);
    if (ON_ROOT(create(results, aside, &content)) && fill(results, aside, &content) &&
        (!content.accept || content.accept(results, aside, content.context)) && ON_ROOT(file_publish(aside, path)))
        return true;
    if (is_root())
        unlink(aside);
    return false;
}
