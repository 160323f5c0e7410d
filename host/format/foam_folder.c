#include "host/format/foam_folder.h"

#include "host/base/files.h"

bool is_foam_source(const char *source)
{
    return path_is_folder(source) || path_has_extension(source, ".foam");
}

bool foam_locate(Pool *pool, const char *source, const char *paths[FOAM_FILES])
{
    static const char *const names[FOAM_FILES] = {"points", "faces", "owner", "neighbour", "boundary"};
    const char *top = path_is_folder(source) ? source : path_folder(pool, source), *folder = top;
    const char *in_case = pool_print(pool, "%s/constant/polyMesh", top),
               *in_constant = pool_print(pool, "%s/polyMesh", top);
    TRY(top && in_case && in_constant);
    if (path_is_folder(in_case) || path_is_folder(in_constant))
        folder = path_is_folder(in_case) ? in_case : in_constant;
    for (int i = 0; i < FOAM_FILES; i++) {
        const char *plain = pool_print(pool, "%s/%s", folder, names[i]),
                   *zipped = pool_print(pool, "%s/%s.gz", folder, names[i]);
        TRY(plain && zipped);
        paths[i] = path_exists(plain) ? plain : zipped;
        if (!path_exists(paths[i]))
            return FAIL(STATUS_INPUT,
                        "%s has no file \"%s\". Give an OpenFOAM case or polyMesh folder in which the mesher has run",
                        folder, names[i]);
    }
    return true;
}
