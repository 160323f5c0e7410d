/* Reads a prepared mesh, a few tiles at a time, and trusts none of its indices. */
#pragma once

#include "host/format/format.h"

/* It stays open for the whole run, so that preparing the mesh anew cannot pull it away. */
typedef struct {
    const char *path;
    hid_t file;
    MeshFacts facts;
    Patch *patches;
    int32_t patch_count;
    ListRows *start;
} MeshFile;

bool mesh_open(Pool *pool, const char *path, MeshFile *mesh);
void mesh_close(MeshFile *mesh);

#define COLUMNS(name) (1U << (name))
#define ALL_COLUMNS (COLUMNS(COLUMN_COUNT) - 1)

/* Columns that are not chosen, or that the mesh lacks, stay NULL. Rows count from the first of these tiles. */
bool mesh_read_tiles(Pool *pool, const MeshFile *mesh, int64_t first, int32_t count, unsigned columns, Tiles *tiles);

/* Rewords the recorded error as damage to this mesh, and returns false. */
bool mesh_damaged(const MeshFile *mesh);
