/* Hands a mesh's tiles to the solver. */
#include "host/solver/staging.h"
#include "kernels/iddes_mesh.h"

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
    double extent[6]; /* the sum of d d' |S.d| */
} Outline;

static void add_to_outline(Outline *outlines, int cell, Vec s, Vec d)
{
    if (cell >= TILE_CELLS)
        return;
    const double products[] = {s.x * s.x, s.y * s.y, s.z * s.z, s.x * s.y, s.x * s.z, s.y * s.z};
    const double spans[] = {d.x * d.x, d.y * d.y, d.z * d.z, d.x * d.y, d.x * d.z, d.y * d.z};
    const double inverse_size = 1 / vec_norm(s);
    outlines[cell].longest = fmax(outlines[cell].longest, vec_norm(d));
    for (int i = 0; i < COUNT_OF(products); i++) {
        outlines[cell].tensor[i] += products[i] * inverse_size;
        outlines[cell].extent[i] += spans[i] * vec_dot(s, d);
    }
}

static void outline_cells(const Tiles *tiles, int32_t t, Outline *outlines)
{
    for (int64_t f = tiles->start[t].of[LIST_FACES]; f < tiles->start[t + 1].of[LIST_FACES]; f++) {
        add_to_outline(outlines, tiles->face_cells[f].owner, tiles->face_area[f], tiles->face_offset[f]);
        add_to_outline(outlines, tiles->face_cells[f].neighbour, tiles->face_area[f], tiles->face_offset[f]);
    }
    for (int64_t f = tiles->start[t].of[LIST_BOUNDARY]; f < tiles->start[t + 1].of[LIST_BOUNDARY]; f++)
        add_to_outline(outlines, tiles->boundary_cell[f], tiles->boundary_area[f],
                       vec_scale(2 * tiles->boundary_distance[f], vec_unit(tiles->boundary_area[f])));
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

static void find_lengths(const Model *model, const Outline *outline, double volume, Vec wall_gap, int flat_axis,
                         double *length)
{
    double *j = length + PLANE_EXTENT;
    length[PLANE_WALL_DISTANCE] = vec_norm(wall_gap);
    length[PLANE_FILTER_WIDTH] = needs_wall_distance(model) ? outline->longest
                                 : flat_axis < 0            ? cbrt(volume)
                                                            : sqrt(volume);
    for (int part = 0; part < 6; part++)
        j[part] = 0.5 * outline->extent[part] / volume;
    if (is_iddes(model)) {
        Vec n = vec_unit(wall_gap);
        double height = sqrt(j[0] * n.x * n.x + j[1] * n.y * n.y + j[2] * n.z * n.z +
                             2 * (j[3] * n.x * n.y + j[4] * n.x * n.z + j[5] * n.y * n.z));
        IddesCell cell = iddes_cell(length[PLANE_WALL_DISTANCE], outline->longest, height);
        length[PLANE_FILTER_WIDTH] = cell.filter_width;
        length[PLANE_NEAR_WALL] = cell.near_wall;
        length[PLANE_BOOST] = cell.boost;
    }
    length[PLANE_WIDEST] = length[PLANE_FILTER_WIDTH];
}

static bool load_model_planes(Solver *solver, int32_t tile, const Tiles *tiles, int32_t t, TileSettings settings)
{
    SCOPED_POOL pool = {0};
    const Fields *fields = &solver->engine.fields;
    Staging lengths, shapes, sponge;
    Outline outlines[TILE_CELLS] = {0};
    TRY(stage_cells(&pool, solver, fields->cell_lengths, length_planes(&solver->engine.model), tile, 1, &lengths) &&
        stage_cells(&pool, solver, fields->cell_shape, SHAPE_PLANES, tile, 1, &shapes) &&
        stage_cells(&pool, solver, fields->sponge_rate, 1, tile, 1, &sponge));
    outline_cells(tiles, t, outlines);
    float spans[TILE_CELLS];
    for (int i = 0; i < TILE_CELLS; i++) {
        spans[i] = outlines[i].longest > 0 ? (float)outlines[i].longest : 1;
        double length[MOST_LENGTH_PLANES] = {1, 1, [PLANE_WIDEST] = 1}, shape[SHAPE_PLANES] = {1, 1, 1}, rate = 0;
        if (i < solver->headers[tile].cells) {
            int64_t row = tiles->start[t].of[LIST_CELLS] + i;
            double volume = tiles->cell_size[row].volume;
            find_lengths(&solver->engine.model, &outlines[i], volume, settings.wall_gap[row], settings.flat_axis,
                         length);
            for (int part = 0; part < PLANE_LEAST_EIGENVALUE; part++)
                shape[part] = 0.5 * outlines[i].tensor[part] / volume;
            rate = settings.sponge_rate ? settings.sponge_rate[row] : 0;
        }
        complete_shape(shape, settings.flat_axis);
        put(&lengths, i, TILE_CELLS, length, length_planes(&solver->engine.model));
        put(&shapes, i, TILE_CELLS, shape, SHAPE_PLANES);
        put(&sponge, i, TILE_CELLS, &rate, 1);
    }
    return push(&lengths) && push(&shapes) && push(&sponge) &&
           (!fields->cell_span ||
            upload(solver, fields->cell_span + cell_plane_index(tile, 1, 0), spans, sizeof spans));
}

static bool load_boundary(Solver *solver, int32_t first_tile, const Tiles *tiles, TileSettings settings)
{
    SCOPED_POOL pool = {0};
    TileHeader *headers = solver->headers + first_tile;
    int64_t first = headers->first_boundary, count = headers[tiles->count].first_boundary - first;
    const int width = boundary_width(&solver->engine.model);
    BoundaryFace *faces = NULL;
    Staging records;
    ALLOCATE(&pool, faces, count);
    TRY(stage(&pool, solver, solver->engine.fields.boundary, width * first, width * count, &records));
    for (int32_t t = 0; t < tiles->count; t++) {
        for (int64_t row = tiles->start[t].of[LIST_BOUNDARY]; row < tiles->start[t + 1].of[LIST_BOUNDARY]; row++) {
            faces[row] =
                (BoundaryFace){tiles->boundary_cell[row], tiles->boundary_colour[row], (uint8_t)settings.kinds[row]};
            headers[t].boundary_colours = (int32_t)larger(headers[t].boundary_colours, faces[row].colour + 1);
            const double record[WIDE_BOUNDARY] = {
                VEC_PARTS(tiles->boundary_area[row]), tiles->boundary_distance[row], VEC_PARTS(settings.twists[row]),
                solver->engine.model.rotating
                    ? sweep_of(solver, settings, tiles->boundary_moment[row], tiles->boundary_area[row])
                    : 0};
            put(&records, width * row, 1, record, width);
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
    return load_cells(solver, first, tiles) && solver_load_faces(solver, first, tiles, settings) &&
           load_boundary(solver, first, tiles, settings) &&
           upload(solver, fields->halo_slot + headers->first_halo, settings.halo_slots, halo_bytes) &&
           upload(solver, fields->tiles + first, headers, (size_t)tiles->count * sizeof *headers);
}
