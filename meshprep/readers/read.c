/* Chooses the reader for a mesh file. */
#include "host/base/files.h"
#include "meshprep/mesh.h"

#include <string.h>
#include <zlib.h>

#ifndef WITH_GMSH
#define read_gmsh_mesh NULL
#define read_gmsh_geometry NULL
#endif
#ifndef WITH_CGNS
#define read_cgns NULL
#endif

static const struct {
    const char *extension, *library;
    bool (*read)(Mesh *mesh, const MeshSettings *settings);
} READERS[] = {
    {".msh", "Gmsh", read_gmsh_mesh}, {".geo", "Gmsh", read_gmsh_geometry}, {".su2", NULL, read_su2},
    {".cgns", "CGNS", read_cgns},     {".foam", NULL, read_openfoam},
};

/* Fluent's files share the ending .msh with Gmsh's, and begin with a bracket. */
static bool is_fluent(const char *path)
{
    char start[256] = "";
    gzFile file = gzopen(path, "rbe");
    if (file) {
        gzread(file, start, sizeof start - 1);
        gzclose(file);
    }
    return start[strspn(start, " \t\r\n\xef\xbb\xbf")] == '(' || path_has_extension(path, ".cas") ||
           path_has_extension(path, ".cas.gz");
}

bool read_mesh(Mesh *mesh, const MeshSettings *settings)
{
    if (path_is_folder(settings->source))
        return read_openfoam(mesh, settings);
    if (settings->zone && !path_has_extension(settings->source, ".su2"))
        return FAIL(STATUS_INPUT, "only an SU2 file has zones to choose from. Remove mesh.zone");
    if (!path_has_extension(settings->source, ".geo") && is_fluent(settings->source))
        return read_fluent(mesh, settings);
    if (path_has_extension(settings->source, ".msh.gz"))
        return FAIL(STATUS_INPUT, "it is gzipped. Unpack it first");
    for (int i = 0; i < COUNT_OF(READERS); i++)
        if (path_has_extension(settings->source, READERS[i].extension))
            return READERS[i].read ? READERS[i].read(mesh, settings)
                                   : FAIL(STATUS_SYSTEM, "this build has no %s library. Install it, and build again",
                                          READERS[i].library);
    return FAIL(STATUS_INPUT,
                "not a kind of mesh that Ponente reads. Give a .msh, .geo, .su2, .cgns or .cas file, an OpenFOAM "
                "case or polyMesh folder, or a prepared .h5");
}
