/* Reads a rank's boundary faces, and walks from each face with a wall model to the cell at its matching height. The
 * walk goes through the mesh's file, so it ends at the same cell whichever ranks own the way. */
#include "host/base/lists.h"
#include "host/simulation/simulation.h"

/* The default height, in distances of the first centre: the third cell's centre, if all are alike. */
enum { DEFAULT_HEIGHT = 5, KEPT_TILES = 64 };

typedef struct {
    Pool pool;
    int64_t number; /* plus one; 0 while empty */
    Tiles tile;
    Lists faces; /* of each cell */
} WalkedTile;

static bool fetch_tile(const MeshFile *mesh, WalkedTile *kept, int64_t number, const WalkedTile **fetched)
{
    WalkedTile *w = &kept[number % KEPT_TILES];
    *fetched = w;
    if (w->faces.start && w->number == number + 1)
        return true;
    pool_free(&w->pool);
    w->number = number + 1;
    TRY(mesh_read_tiles(&w->pool, mesh, number, 1,
                        COLUMNS(FACE_CELLS) | COLUMNS(FACE_OFFSET) | COLUMNS(HALO_ADDRESS) | COLUMNS(HALO_TURN),
                        &w->tile) &&
        lists_begin_count(&w->pool, &w->faces, TILE_CELLS));
    for (int filling = 0; filling < 2; filling++) {
        TRY(!filling || lists_begin_fill(&w->pool, &w->faces));
        for (int64_t side = 0; side < 2 * w->tile.start[1].of[LIST_FACES]; side++) {
            int cell = side % 2 ? w->tile.face_cells[side / 2].neighbour : w->tile.face_cells[side / 2].owner;
            if (cell < TILE_CELLS)
                filling ? lists_fill(&w->faces, cell, side) : lists_count(&w->faces, cell);
        }
    }
    return true;
}

/* Straying along a wall matters less where its faces are wide. */
static double miss_of(const OwnFace *face, double height, double width, Vec place)
{
    double up = -vec_dot(place, vec_unit(face->area)), aside = vec_dot(place, place) - up * up;
    return up > 0 ? pow(up - height, 2) + 0.25 * fmin(1, pow(height / width, 2)) * aside : INFINITY;
}

/* `place` is that of the cell's centre, from the face's. */
static bool walk(const Simulation *sim, WalkedTile *kept, const OwnFace *face, Vec *place, int64_t *address)
{
    double height = sim->patch_setting[face->patch]->matching_height, size = vec_norm(face->area);
    double width = sim->mesh.facts.dimension == 2 ? size : sqrt(size);
    height = height > 0 ? height : DEFAULT_HEIGHT * face->distance;
    for (int64_t from = -1; from != *address;) {
        const WalkedTile *w = NULL;
        const Vec here = *place;
        from = *address;
        TRY(fetch_tile(&sim->mesh, kept, from / TILE_CELLS, &w));
        for (int i = 0; i < list_length(&w->faces, from % TILE_CELLS); i++) {
            int64_t side = list_items(&w->faces, from % TILE_CELLS)[i];
            int other = side % 2 ? w->tile.face_cells[side / 2].owner : w->tile.face_cells[side / 2].neighbour;
            Vec there = vec_add(here, vec_scale(side % 2 ? -1 : 1, w->tile.face_offset[side / 2]));
            bool turned = other >= TILE_CELLS && w->tile.halo_turn && w->tile.halo_turn[other - TILE_CELLS];
            if (turned || !(miss_of(face, height, width, there) < (1 - 1e-6) * miss_of(face, height, width, *place)))
                continue;
            *place = there;
            *address = other < TILE_CELLS ? from - from % TILE_CELLS + other : w->tile.halo_address[other - TILE_CELLS];
        }
    }
    return true;
}

static bool read_batch(Simulation *sim, const Batch *batch, WalkedTile *kept)
{
    SCOPED_POOL pool = {0};
    const unsigned columns = COLUMNS(BOUNDARY_CENTRE) | COLUMNS(BOUNDARY_AREA) | COLUMNS(BOUNDARY_DISTANCE) |
                             COLUMNS(BOUNDARY_PATCH) | COLUMNS(BOUNDARY_CELL);
    const int64_t first = batch_first_face(&sim->share, batch);
    WallSamples *samples = &sim->samples;
    Tiles tiles;
    if (!batch_faces(&sim->share, batch))
        return true;
    TRY(mesh_read_tiles(&pool, &sim->mesh, batch->mesh_first, batch->count,
                        columns | (sim->setup.model.wide_boundary ? COLUMNS(CELL_CENTRE) : 0), &tiles));
    for (int32_t t = 0; t < batch->count; t++) {
        for (int64_t row = tiles.start[t].of[LIST_BOUNDARY]; row < tiles.start[t + 1].of[LIST_BOUNDARY]; row++) {
            OwnFace *face = &sim->faces[first + row];
            *face = (OwnFace){tiles.boundary_centre[row], tiles.boundary_area[row], tiles.boundary_distance[row],
                              tiles.boundary_patch[row]};
            BoundaryKind kind = sim->patch_setting[face->patch]->kind;
            if (!has_wall_model(kind))
                continue;
            Vec place =
                vec_sub(tiles.cell_centre[tiles.start[t].of[LIST_CELLS] + tiles.boundary_cell[row]], face->centre);
            samples->address[samples->count] = (batch->mesh_first + t) * TILE_CELLS + tiles.boundary_cell[row];
            TRY(walk(sim, kept, face, &place, &samples->address[samples->count]));
            samples->of[samples->count++] =
                (WallSample){(int32_t)(first + row), -1,
                             (float)fmax(-vec_dot(place, vec_unit(face->area)), face->distance), is_isothermal(kind)};
        }
    }
    return true;
}

bool simulation_read_faces(Simulation *sim)
{
    WalkedTile kept[KEPT_TILES] = {0};
    bool read = true;
    ALLOCATE(&sim->pool, sim->faces, simulation_face_count(sim));
    ALLOCATE(&sim->pool, sim->samples.of, simulation_face_count(sim));
    ALLOCATE(&sim->pool, sim->samples.address, simulation_face_count(sim));
    FOR_BATCHES (batch, &sim->share)
        read = read && read_batch(sim, batch, kept);
    for (int i = 0; i < KEPT_TILES; i++)
        pool_free(&kept[i].pool);
    return read;
}
