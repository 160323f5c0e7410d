/* Puts a cell into words. */
#include "host/simulation/simulation.h"

static double largest_angle(const Tiles *tile, int cell)
{
    double cosine = 1;
    for (int64_t f = 0; f < tile->start[1].of[LIST_FACES]; f++)
        if (tile->face_cells[f].owner == cell || tile->face_cells[f].neighbour == cell)
            cosine = fmin(cosine, vec_dot(tile->face_area[f], tile->face_offset[f]) /
                                      (vec_norm(tile->face_area[f]) * vec_norm(tile->face_offset[f])));
    return acos(cosine) * 180 / M_PI;
}

/* The row of the tile's boundary face that is fewest cells away, or -1. */
static int64_t nearest_boundary(const Tiles *tile, int cell, int *cells_away)
{
    enum { FURTHEST = 5 };
    int reached[TILE_CELLS] = {0};
    reached[cell] = 1;
    for (*cells_away = 0; *cells_away <= FURTHEST; ++*cells_away) {
        for (int64_t row = 0; row < tile->start[1].of[LIST_BOUNDARY]; row++)
            if (reached[tile->boundary_cell[row]])
                return row;
        for (int64_t f = 0; f < tile->start[1].of[LIST_FACES]; f++) {
            int a = tile->face_cells[f].owner, b = tile->face_cells[f].neighbour;
            if (a < TILE_CELLS && b < TILE_CELLS && smaller(reached[a], reached[b]) == 0 &&
                reached[a] + reached[b] == *cells_away + 1)
                reached[reached[a] ? b : a] = *cells_away + 2;
        }
    }
    return -1;
}

bool describe_cell(const Simulation *sim, int32_t slot, Place *place)
{
    SCOPED_POOL pool = {0};
    Tiles tile;
    int cell = slot % TILE_CELLS, away = 0;
    TRY(mesh_read_tiles(&pool, &sim->mesh, sim->share.mesh_tile[slot / TILE_CELLS], 1, ALL_COLUMNS, &tile));
    int64_t row = nearest_boundary(&tile, cell, &away);
    const char *name = row >= 0 ? sim->mesh.patches[tile.boundary_patch[row]].name : NULL;
    const char *nearness = !name ? ""
                           : away
                               ? pool_print(&pool, ", %d cell%s from boundary \"%s\"", away, away > 1 ? "s" : "", name)
                               : pool_print(&pool, ", on boundary \"%s\"", name);
    TRY(nearness);
    snprintf(place->text, sizeof place->text,
             VEC_FORMAT "%s. That cell has a volume of %.3g, and is skewed by %.0f degrees",
             VEC_PARTS(tile.cell_centre[cell]), nearness, tile.cell_size[cell].volume, largest_angle(&tile, cell));
    return true;
}

/* The solver keeps the rate only by tile. Within the tile, take the cell that sound crosses soonest. */
static bool describe_fastest_of(const Simulation *sim, int32_t t, Place *place)
{
    SCOPED_POOL pool = {0};
    Tiles tile;
    CellView cells[TILE_CELLS];
    TRY(mesh_read_tiles(&pool, &sim->mesh, sim->share.mesh_tile[t], 1, COLUMNS(CELL_SIZE), &tile) &&
        solver_view_cells(sim->solver, t, 1, cells));
    int fastest = 0;
    double highest = 0;
    for (int i = 0; i < tile.start[1].of[LIST_CELLS]; i++) {
        double speed = vec_norm(cells[i].state.velocity) + sound_speed_of(&sim->setup.model.gas, cells[i].state);
        if (speed * tile.cell_size[i].surface / tile.cell_size[i].volume > highest) {
            highest = speed * tile.cell_size[i].surface / tile.cell_size[i].volume;
            fastest = i;
        }
    }
    return describe_cell(sim, t * TILE_CELLS + fastest, place);
}

bool describe_limiting_cell(const Simulation *sim, Place *place)
{
    SCOPED_POOL pool = {0};
    int32_t tile = 0;
    double rate = 0;
    TRY(solver_fastest_tile(sim->solver, &tile, &rate));
    double highest = rate;
    TRY(ranks_max(&highest, 1));
    bool here = rate == highest && sim->share.tile_count > 0;
    Place *candidates = NULL;
    int64_t count = 0;
    TRY(ranks_agree(!here || describe_fastest_of(sim, tile, place)) &&
        ranks_gather(&pool, place, here, sizeof *place, &candidates, &count));
    if (count)
        *place = candidates[0];
    return ranks_broadcast(place, sizeof *place);
}
