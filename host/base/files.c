#include "host/base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool path_has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path_name(path), '.');
    return dot && strcasecmp(dot, extension) == 0;
}

bool path_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

bool path_is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

char *path_temporary_pattern(Pool *pool)
{
    const char *folder = getenv("TMPDIR");
    return pool_print(pool, "%s/ponente-XXXXXX", folder && path_is_folder(folder) ? folder : "/tmp");
}

char *path_folder(Pool *pool, const char *path)
{
    int length = (int)(path_name(path) - path);
    return length ? pool_print(pool, "%.*s", length > 1 ? length - 1 : 1, path) : pool_print(pool, ".");
}

char *path_stem(Pool *pool, const char *path)
{
    const char *name = path_name(path), *dot = strrchr(name, '.');
    return pool_print(pool, "%.*s", (int)(dot && dot > name ? (size_t)(dot - name) : strlen(name)), name);
}

char *path_beside(Pool *pool, const char *file, const char *relative)
{
    return pool_print(pool, "%.*s%s", relative[0] == '/' ? 0 : (int)(path_name(file) - file), file, relative);
}

char *path_in_installation(Pool *pool, const char *relative)
{
    char self[PATH_MAX] = "";
    if (readlink("/proc/self/exe", self, sizeof self - 1) < 0) {
        file_failed("read", "/proc/self/exe");
        return NULL;
    }
    return pool_print(pool, "%.*s../%s", (int)(path_name(self) - self), self, relative);
}

char *path_aside(Pool *pool, const char *path)
{
    return pool_print(pool, "%s.part", path);
}

void stream_cleanup(FILE **stream)
{
    if (*stream)
        fclose(*stream);
}

bool file_read(Pool *pool, const char *path, int64_t limit, char **content, size_t *size)
{
    SCOPED_FILE *stream = fopen(path, "rbe");
    if (!stream)
        return FAIL(STATUS_INPUT, "cannot open %s: %s. Check the path", path, strerror(errno));
    *content = NULL;
    *size = 0;
    for (size_t room = 1 << 14; !*content || !feof(stream); room *= 2) {
        RESIZE(pool, *content, (int64_t)room + 1);
        *size += fread(*content + *size, 1, room - *size, stream);
        (*content)[*size] = '\0';
        if (ferror(stream))
            return FAIL(STATUS_INPUT, "cannot read %s: %s. Check the path", path, strerror(errno));
        if ((int64_t)*size > limit)
            return FAIL(STATUS_INPUT, "%s is larger than the limit of %lld MiB for its kind. Is it the right file?",
                        path, (long long)(limit >> 20));
    }
    return true;
}

bool file_failed(const char *action, const char *path)
{
    int code = errno;
    const char *remedy = "Check the path and the file system";
    if (code == ENOSPC || code == EDQUOT || code == EFBIG)
        remedy = "Free some space, or choose another place with --output";
    else if (code == EACCES || code == EROFS || code == EPERM)
        remedy = "Make the folder writable, or choose another with --output";
    return FAIL(STATUS_SYSTEM, "cannot %s %s: %s. %s", action, path, strerror(code), remedy);
}

bool folder_create(const char *path)
{
    struct stat status;
    if (stat(path, &status) == 0) {
        errno = ENOTDIR;
        return S_ISDIR(status.st_mode) || file_failed("use the folder", path);
    }
    SCOPED_POOL pool = {0};
    const char *parent = path_folder(&pool, path);
    TRY(parent && (strcmp(parent, path) == 0 || folder_create(parent)));
    return mkdir(path, 0777) == 0 || errno == EEXIST || file_failed("create the folder", path);
}

bool file_create_temporary(Pool *pool, const char **path)
{
    char *name = path_temporary_pattern(pool);
    TRY(name);
    int descriptor = mkstemp(name);
    if (descriptor < 0)
        return FAIL(STATUS_SYSTEM, "cannot create %s: %s. Set TMPDIR to a folder that can be written", name,
                    strerror(errno));
    close(descriptor);
    *path = name;
    return true;
}

bool file_remove(const char *path)
{
    return unlink(path) == 0 || errno == ENOENT || file_failed("remove", path);
}

static bool synchronise(const char *path)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return file_failed("open", path);
    /* Some file systems cannot flush a folder, and say EINVAL. */
    bool flushed = fsync(descriptor) == 0 || errno == EINVAL || file_failed("write", path);
    close(descriptor);
    return flushed;
}

bool file_publish(const char *aside, const char *path)
{
    SCOPED_POOL pool = {0};
    const char *folder = path_folder(&pool, path);
    TRY(folder && synchronise(aside));
    if (rename(aside, path) != 0)
        return file_failed("replace", path);
    return synchronise(folder);
}

bool file_close(FILE *stream, const char *path)
{
    bool intact = !ferror(stream);
    return (fclose(stream) == 0 && intact) || file_failed("write", path);
}

/* Windows editors and PowerShell save UTF-16, and mark it. */
static bool decode(Pool *pool, const char *path, char **text, size_t size)
{
    if (size >= 2 && (memcmp(*text, "\xff\xfe", 2) == 0 || memcmp(*text, "\xfe\xff", 2) == 0)) {
        char *in = *text, *out = NULL;
        size_t room = 2 * size;
        ALLOCATE(pool, out, (int64_t)room + 1);
        *text = out;
        iconv_t converter = iconv_open("UTF-8", "UTF-16");
        if ((intptr_t)converter == -1)
            return FAIL(STATUS_INPUT, "%s is in UTF-16, which this system cannot convert. Save it as UTF-8", path);
        size_t converted = iconv(converter, &in, &size, &out, &room);
        iconv_close(converter);
        if (converted == (size_t)-1)
            return FAIL(STATUS_INPUT, "%s is marked as UTF-16, but is not. Save it as UTF-8", path);
        size = (size_t)(out - *text);
    }
    return strlen(*text) == size || FAIL(STATUS_INPUT, "%s is not a text file. Save it as plain text, in UTF-8", path);
}

bool file_read_text(Pool *pool, const char *path, int64_t limit, char **text, size_t *size)
{
    TRY(file_read(pool, path, limit, text, size) && decode(pool, path, text, *size));
    *text += strncmp(*text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    *size = strlen(*text);
    return true;
}
