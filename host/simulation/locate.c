/* Finds the cell that holds a point. Between two cells, the face is taken to lie half way along their offset. */
#include "host/simulation/simulation.h"

typedef struct {
    double excess; /* beyond the cell's faces, over their distance from its centre; negative inside */
    int64_t cell;
    Location location;
} Candidate;

typedef struct {
    double beyond, beyond_boundary;
} Trial;

static void try_tile(const Tiles *tile, Vec point, Trial *trials)
{
    for (int64_t f = 0; f < tile->start[1].of[LIST_FACES]; f++) {
        for (int side = 0; side < 2; side++) {
            int cell = side ? tile->face_cells[f].neighbour : tile->face_cells[f].owner;
            if (cell >= TILE_CELLS)
                continue;
            double along = vec_dot(vec_sub(point, tile->cell_centre[cell]), tile->face_area[f]) /
                           vec_dot(tile->face_offset[f], tile->face_area[f]);
            trials[cell].beyond = fmax(trials[cell].beyond, (side ? -2 : 2) * along - 1);
        }
    }
    for (int64_t f = 0; f < tile->start[1].of[LIST_BOUNDARY]; f++) {
        Trial *trial = &trials[tile->boundary_cell[f]];
        Vec area = tile->boundary_area[f];
        double beyond =
            vec_dot(vec_sub(point, tile->boundary_centre[f]), area) / (vec_norm(area) * tile->boundary_distance[f]);
        trial->beyond = fmax(trial->beyond, beyond);
        trial->beyond_boundary = fmax(trial->beyond_boundary, beyond);
    }
}

static void consider_tile(const Simulation *sim, int32_t t, const Tiles *tile, Vec point, Candidate *best)
{
    Trial trials[TILE_CELLS];
    int flat = sim->mesh.facts.flat_axis;
    for (int i = 0; i < TILE_CELLS; i++)
        trials[i] = (Trial){-1, -1};
    try_tile(tile, point, trials);
    for (int i = 0; i < tile->start[1].of[LIST_CELLS]; i++) {
        if (trials[i].beyond >= best->excess)
            continue;
        Vec offset = vec_sub(point, tile->cell_centre[i]);
        offset = vec_sub(offset, vec_scale(flat < 0 ? 0 : vec_part(offset, flat), vec_axis(flat)));
        *best = (Candidate){trials[i].beyond,
                            sim->share.mesh_tile[t] * TILE_CELLS + i,
                            {trials[i].beyond_boundary <= 1e-6, t * TILE_CELLS + i, offset}};
    }
}

static bool search_tile(const Simulation *sim, int32_t t, const Vec *points, int64_t count, Candidate *best)
{
    SCOPED_POOL pool = {0};
    const MeshFacts *facts = &sim->mesh.facts;
    Box box;
    Tiles tile = {0};
    TRY(h5_table_read(sim->mesh.file, TILE_BOUNDS, sim->share.mesh_tile[t], 1, &box) || mesh_damaged(&sim->mesh));
    /* The box holds only the centres. That of a few cells says little about their size. */
    Vec size = box_size(box);
    double margin = tile_rows(sim->share.start, t, LIST_CELLS) < TILE_CELLS ? INFINITY : vec_dot(size, size);
    for (int64_t i = 0; i < count; i++) {
        Vec lift = vec_scale(facts->flat_axis < 0 ? 0 : vec_part(vec_sub(box.low, points[i]), facts->flat_axis),
                             vec_axis(facts->flat_axis));
        if (box_square_distance(box, vec_add(points[i], lift)) > margin)
            continue;
        TRY(tile.count || mesh_read_tiles(&pool, &sim->mesh, sim->share.mesh_tile[t], 1, ALL_COLUMNS, &tile));
        consider_tile(sim, t, &tile, points[i], &best[i]);
    }
    return true;
}

static bool search_share(const Simulation *sim, const Vec *points, int64_t count, Candidate *best)
{
    /* The half-way faces leave small gaps at a cell's corners, so a little excess is allowed. */
    for (int64_t i = 0; i < count; i++)
        best[i] = (Candidate){0.5, INT64_MAX, {.slot = -1}};
    for (int32_t t = 0; t < sim->share.tile_count && count; t++)
        TRY(search_tile(sim, t, points, count, best));
    return true;
}

/* The least excess wins, and among equals the first cell, so the answer does not depend on the ranks. */
bool simulation_locate(const Simulation *sim, const Vec *points, int64_t count, Location *locations)
{
    SCOPED_POOL pool = {0};
    Candidate *best = NULL;
    double *fit = NULL, *order = NULL, *inside = NULL;
    ALLOCATE(&pool, best, count);
    ALLOCATE(&pool, fit, count);
    ALLOCATE(&pool, order, count);
    ALLOCATE(&pool, inside, count);
    TRY(ranks_agree(search_share(sim, points, count, best)));
    for (int64_t i = 0; i < count; i++)
        fit[i] = -best[i].excess;
    TRY(ranks_max(fit, (int)count));
    for (int64_t i = 0; i < count; i++)
        order[i] = fit[i] == -best[i].excess ? -(double)best[i].cell : -INFINITY;
    TRY(ranks_max(order, (int)count));
    for (int64_t i = 0; i < count; i++)
        inside[i] = order[i] == -(double)best[i].cell && best[i].location.inside;
    for (int64_t i = 0; i < count; i++)
        locations[i] = inside[i] != 0 ? best[i].location : (Location){.slot = -1};
    TRY(ranks_max(inside, (int)count));
    for (int64_t i = 0; i < count; i++)
        locations[i].inside = inside[i] != 0;
    return true;
}
