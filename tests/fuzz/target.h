/* What the fuzz targets share. */
#pragma once

#include "meshprep/readers/parsers.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A copy that ends in a NUL, as the parsers are promised. */
static inline bool scan_copy(Pool *pool, const void *data, size_t size, Scanner *scanner)
{
    char *text = NULL;
    ALLOCATE(pool, text, (int64_t)size + 1);
    memcpy(text, data, size);
    *scanner = (Scanner){text, text, text + size};
    return true;
}

/* What a parser accepts must also be safe in all that follows it. */
static inline bool build_tiles(Mesh *mesh)
{
    Tiles tiles;
    int64_t *boundary_faces = NULL;
    return mesh_build(mesh, &(MeshSettings){.scale = 1, .dual = mesh->point_count % 3 == 0, .moments = true}) &&
           tiling_cut(mesh, mesh->facts.cells % 2) &&
           tile_lists_allocate(&mesh->pool, mesh, 0, (int32_t)mesh->facts.tiles, &tiles, &boundary_faces) &&
           tile_lists_fill(mesh, 0, &tiles, boundary_faces);
}
