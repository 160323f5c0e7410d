/* Chooses the reader for a mesh file. */
#include "host/base/files.h"
#include "meshprep/mesh.h"

static const struct {
    const char *extension;
    bool (*read)(Mesh *mesh, const MeshSettings *settings);
} READERS[] = {
    {".msh", read_gmsh_mesh},
    {".geo", read_gmsh_geometry},
};

bool read_mesh(Mesh *mesh, const MeshSettings *settings)
{
    for (int i = 0; i < COUNT_OF(READERS); i++)
        if (path_has_extension(settings->source, READERS[i].extension))
            return READERS[i].read(mesh, settings);
    return FAIL(STATUS_INPUT,
                "not a kind of mesh that Ponente reads. Give a Gmsh .msh or .geo file, or a prepared .h5");
}
