/* A tile's interior faces, while they are being listed for the solver. */
#pragma once

#include "host/solver/staging.h"

typedef struct {
    int64_t row;     /* in the mesh's tiles */
    FaceCells cells; /* turned so that the owner comes first, and so is always one of the tile's own */
    bool turned;
    uint8_t colour;
} ListedFace;

/* One tile. Its faces are followed by copies of the last, up to `padded`. */
typedef struct {
    int32_t tile;
    int count, padded;
    const ListedFace *faces;
    const int32_t *halo_slots;
} TileFaces;

static inline int32_t slot_in(const TileFaces *t, int index)
{
    return index < TILE_CELLS ? t->tile * TILE_CELLS + index : t->halo_slots[index - TILE_CELLS];
}

/* In ordering.c. Fills the rows, links and row_of_cell of `lists`, which are the tile's own. */
void list_matrix(const Tiles *tiles, const TileFaces *faces, const Side *sides, const uint16_t *side_end, int cells,
                 System lists);
