/* Hands a mesh's tiles to the solver. */
#include "host/solver/staging.h"

static bool load_cells(Solver *solver, int32_t first, const Tiles *tiles)
{
    SCOPED_POOL pool = {0};
    Staging sizes, matrices;
    TRY(stage_cells(&pool, solver, solver->engine.fields.cell_size, SIZE_PLANES, first, tiles->count, &sizes) &&
        stage_cells(&pool, solver, solver->engine.fields.gradient_matrix, MATRIX_PLANES, first, tiles->count,
                    &matrices));
    for (int32_t t = 0; t < tiles->count; t++) {
        for (int i = 0; i < solver->headers[first + t].cells; i++) {
            int64_t row = tiles->start[t].of[LIST_CELLS] + i;
            CellSize size = tiles->cell_size[row];
            put(&sizes, cell_plane_index(t, SIZE_PLANES, i), TILE_CELLS,
                (double[]){1 / size.volume, size.surface, size.conductance}, SIZE_PLANES);
            for (int axis = 0; axis < 3; axis++)
                put_vec(&matrices, cell_plane_index(t, MATRIX_PLANES, 3 * axis * TILE_CELLS + i), TILE_CELLS,
                        tiles->cell_gradient_matrix[row][axis]);
        }
    }
    return push(&sizes) && push(&matrices);
}

/* What the models need of a cell's faces. */
typedef struct {
    double longest;   /* distance to a neighbour or a mirror image */
    double tensor[6]; /* the sum of S S' / |S| */
} Outline;

static void add_to_outline(Outline *outlines, int cell, Vec s, double distance)
{
    if (cell >= TILE_CELLS)
        return;
    const double products[] = {s.x * s.x, s.y * s.y, s.z * s.z, s.x * s.y, s.x * s.z, s.y * s.z};
    outlines[cell].longest = fmax(outlines[cell].longest, distance);
    for (int i = 0; i < COUNT_OF(products); i++)
        outlines[cell].tensor[i] += products[i] / vec_norm(s);
}

static void outline_cells(const Tiles *tiles, int32_t t, Outline *outlines)
{
    for (int64_t f = tiles->start[t].of[LIST_FACES]; f < tiles->start[t + 1].of[LIST_FACES]; f++) {
        add_to_outline(outlines, tiles->face_cells[f].owner, tiles->face_area[f], vec_norm(tiles->face_offset[f]));
        add_to_outline(outlines, tiles->face_cells[f].neighbour, tiles->face_area[f], vec_norm(tiles->face_offset[f]));
    }
    for (int64_t f = tiles->start[t].of[LIST_BOUNDARY]; f < tiles->start[t + 1].of[LIST_BOUNDARY]; f++)
        add_to_outline(outlines, tiles->boundary_cell[f], tiles->boundary_area[f], 2 * tiles->boundary_distance[f]);
}

/* Appends a lower bound on the smallest eigenvalue: the reciprocal of the inverse's trace. A 2-D mesh has no faces
 * across its plane, and that direction is given the others' total. */
static void complete_shape(double m[SHAPE_PLANES], int flat_axis)
{
    if (flat_axis >= 0)
        m[flat_axis] = m[0] + m[1] + m[2];
    Vec x = {m[0], m[3], m[4]}, y = {m[3], m[1], m[5]}, z = {m[4], m[5], m[2]};
    m[PLANE_LEAST_EIGENVALUE] =
        vec_dot(x, vec_cross(y, z)) / (vec_cross(y, z).x + vec_cross(z, x).y + vec_cross(x, y).z);
}

static bool load_model_planes(Solver *solver, int32_t tile, const Tiles *tiles, int32_t t, TileSettings settings)
{
    SCOPED_POOL pool = {0};
    const Fields *fields = &solver->engine.fields;
    Staging lengths, shapes, sponge;
    Outline outlines[TILE_CELLS] = {0};
    TRY(stage_cells(&pool, solver, fields->cell_lengths, LENGTH_PLANES, tile, 1, &lengths) &&
        stage_cells(&pool, solver, fields->cell_shape, SHAPE_PLANES, tile, 1, &shapes) &&
        stage_cells(&pool, solver, fields->sponge_rate, 1, tile, 1, &sponge));
    outline_cells(tiles, t, outlines);
    float spans[TILE_CELLS];
    for (int i = 0; i < TILE_CELLS; i++) {
        spans[i] = outlines[i].longest > 0 ? (float)outlines[i].longest : 1;
        double length[LENGTH_PLANES] = {1, 1}, shape[SHAPE_PLANES] = {1, 1, 1}, rate = 0;
        if (i < solver->headers[tile].cells) {
            int64_t row = tiles->start[t].of[LIST_CELLS] + i;
            double volume = tiles->cell_size[row].volume,
                   mean_width = settings.flat_axis < 0 ? cbrt(volume) : sqrt(volume);
            length[PLANE_WALL_DISTANCE] = settings.wall_distance ? settings.wall_distance[row] : 0;
            length[PLANE_FILTER_WIDTH] = has_nu_tilde(&solver->engine.model) ? outlines[i].longest : mean_width;
            for (int part = 0; part < PLANE_LEAST_EIGENVALUE; part++)
                shape[part] = 0.5 * outlines[i].tensor[part] / volume;
            rate = settings.sponge_rate ? settings.sponge_rate[row] : 0;
        }
        complete_shape(shape, settings.flat_axis);
        put(&lengths, i, TILE_CELLS, length, LENGTH_PLANES);
        put(&shapes, i, TILE_CELLS, shape, SHAPE_PLANES);
        put(&sponge, i, TILE_CELLS, &rate, 1);
    }
    return push(&lengths) && push(&shapes) && push(&sponge) &&
           (!fields->cell_span ||
            upload(solver, fields->cell_span + cell_plane_index(tile, 1, 0), spans, sizeof spans));
}

static bool load_boundary(Solver *solver, int32_t first_tile, const Tiles *tiles, const BoundaryKind *kinds)
{
    SCOPED_POOL pool = {0};
    TileHeader *headers = solver->headers + first_tile;
    int64_t first = headers->first_boundary, count = headers[tiles->count].first_boundary - first;
    BoundaryFace *faces = NULL;
    Staging records;
    ALLOCATE(&pool, faces, count);
    TRY(stage(&pool, solver, solver->engine.fields.boundary, BOUNDARY_WIDTH * first, BOUNDARY_WIDTH * count, &records));
    for (int32_t t = 0; t < tiles->count; t++) {
        for (int64_t row = tiles->start[t].of[LIST_BOUNDARY]; row < tiles->start[t + 1].of[LIST_BOUNDARY]; row++) {
            faces[row] = (BoundaryFace){tiles->boundary_cell[row], tiles->boundary_colour[row], (uint8_t)kinds[row]};
            headers[t].boundary_colours = (int32_t)larger(headers[t].boundary_colours, faces[row].colour + 1);
            const double record[BOUNDARY_WIDTH] = {VEC_PARTS(tiles->boundary_area[row]), tiles->boundary_distance[row]};
            put(&records, BOUNDARY_WIDTH * row, 1, record, BOUNDARY_WIDTH);
        }
    }
    return push(&records) &&
           upload(solver, solver->engine.fields.boundary_faces + first, faces, (size_t)count * sizeof *faces);
}

bool solver_load_tiles(Solver *solver, int32_t first, const Tiles *tiles, TileSettings settings)
{
    const Fields *fields = &solver->engine.fields;
    const TileHeader *headers = solver->headers + first;
    size_t halo_bytes = (size_t)tiles->start[tiles->count].of[LIST_HALO] * sizeof *settings.halo_slots;
    for (int32_t t = 0;
         t < tiles->count && (fields->cell_lengths || fields->cell_shape || fields->sponge_rate || fields->cell_span);
         t++)
        TRY(load_model_planes(solver, first + t, tiles, t, settings));
    return load_cells(solver, first, tiles) && solver_load_faces(solver, first, tiles, settings.halo_slots) &&
           load_boundary(solver, first, tiles, settings.kinds) &&
           upload(solver, fields->halo_slot + headers->first_halo, settings.halo_slots, halo_bytes) &&
           upload(solver, fields->tiles + first, headers, (size_t)tiles->count * sizeof *headers);
}
