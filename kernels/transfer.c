/* Converts runs of tiles between the host's plain arrays of doubles and the solver's layout and precision. */
#include "host/base/pool.h"
#include "kernels/backend.h"

/* Host memory for a part of one of the solver's arrays of scalars. */
typedef struct {
    Solver *solver;
    void *device, *host;
    size_t bytes;
} Staging;

static bool stage(Pool *pool, Solver *solver, void *array, int64_t first, int64_t count, Staging *staging)
{
    *staging = (Staging){solver, scalar_at(solver, array, first), pool_allocate(pool, count, solver->scalar_size),
                         (size_t)count * solver->scalar_size};
    return staging->host != NULL;
}

static bool stage_cells(Pool *pool, Solver *solver, void *array, int width, int32_t first, int32_t count,
                        Staging *staging)
{
    return stage(pool, solver, array, cell_plane_index(first, width, 0), cell_plane_index(count, width, 0), staging);
}

static bool push(const Staging *s)
{
    return s->solver->backend->upload(s->solver, s->device, s->host, s->bytes);
}

static bool pull(const Staging *s)
{
    return s->solver->backend->download(s->solver, s->host, s->device, s->bytes);
}

static void put(const Staging *s, int64_t index, int64_t stride, const double *values, int count)
{
    for (int i = 0; i < count; i++)
        scalar_set(s->solver, s->host, index + i * stride, values[i]);
}

static void put_vec(const Staging *s, int64_t index, int64_t stride, Vec v)
{
    put(s, index, stride, (double[]){v.x, v.y, v.z}, 3);
}

static double get(const Staging *s, int64_t index)
{
    return scalar_get(s->solver, s->host, index);
}

static Vec get_vec(const Staging *s, int64_t index, int64_t stride)
{
    return (Vec){get(s, index), get(s, index + stride), get(s, index + 2 * stride)};
}

static bool load_cells(Solver *solver, int32_t first, const Tiles *tiles)
{
    SCOPED_POOL pool = {0};
    Staging sizes, matrices;
    TRY(stage_cells(&pool, solver, solver->fields.cell_size, SIZE_PLANES, first, tiles->count, &sizes) &&
        stage_cells(&pool, solver, solver->fields.gradient_matrix, MATRIX_PLANES, first, tiles->count, &matrices));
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

/* Lists a tile's face rows: in colour order as they come, or by cell where that is allowed. */
static void order_faces(const Tiles *tiles, int32_t t, bool by_cell, int64_t *rows)
{
    int64_t first = tiles->start[t].of[LIST_FACES], end = tiles->start[t + 1].of[LIST_FACES];
    int next[TILE_CELLS + 1] = {0};
    const FaceCells *cells = tiles->face_cells;
    for (int64_t row = first; row < end; row++)
        next[smaller(cells[row].owner, cells[row].neighbour) + 1]++;
    for (int cell = 0; cell < TILE_CELLS; cell++)
        next[cell + 1] += next[cell];
    for (int64_t row = first; row < end; row++)
        rows[by_cell ? next[smaller(cells[row].owner, cells[row].neighbour)]++ : row - first] = row;
}

static bool load_face_vectors(Solver *solver, void *array, int64_t first, int64_t count, const int64_t *rows,
                              const Vec *vectors)
{
    SCOPED_POOL pool = {0};
    Staging staging;
    TRY(stage(&pool, solver, array, 3 * first, 3 * count, &staging));
    for (int64_t face = 0; face < count; face++)
        put_vec(&staging, (int64_t)face_plane_index((uint64_t)face), FACE_BLOCK, vectors[rows[face]]);
    return push(&staging);
}

static bool load_faces(Solver *solver, int32_t first_tile, const Tiles *tiles)
{
    SCOPED_POOL pool = {0};
    const Fields *fields = &solver->fields;
    const TileHeader *headers = solver->headers + first_tile;
    int64_t first = headers->first_face, count = headers[tiles->count].first_face - first, *rows = NULL;
    FaceCells *cells = NULL;
    uint8_t *colours = NULL;
    ALLOCATE(&pool, rows, count);
    ALLOCATE(&pool, cells, count);
    ALLOCATE(&pool, colours, count);
    for (int32_t t = 0; t < tiles->count; t++) {
        order_faces(tiles, t, solver->backend->adds_in_sequence, rows + headers[t].first_face - first);
        for (int64_t face = headers[t].first_face + headers[t].faces; face < headers[t + 1].first_face; face++)
            rows[face - first] = rows[face - first - 1];
    }
    for (int64_t face = 0; face < count; face++) {
        cells[face] = tiles->face_cells[rows[face]];
        colours[face] = tiles->face_colour[rows[face]];
    }
    TRY(solver->backend->upload(solver, fields->face_cells + first, cells, (size_t)count * sizeof *cells));
    if (fields->face_colour)
        TRY(solver->backend->upload(solver, fields->face_colour + first, colours, (size_t)count));
    if (fields->face_offset)
        TRY(load_face_vectors(solver, fields->face_offset, first, count, rows, tiles->face_offset));
    return load_face_vectors(solver, fields->face_area, first, count, rows, tiles->face_area);
}

static bool load_boundary(Solver *solver, int32_t first_tile, const Tiles *tiles, const Condition *conditions)
{
    SCOPED_POOL pool = {0};
    const Model *model = &solver->model;
    TileHeader *headers = solver->headers + first_tile;
    int64_t first = headers->first_boundary, count = headers[tiles->count].first_boundary - first;
    BoundaryFace *faces = NULL;
    Staging records;
    ALLOCATE(&pool, faces, count);
    TRY(stage(&pool, solver, solver->fields.boundary, BOUNDARY_WIDTH * first, BOUNDARY_WIDTH * count, &records));
    for (int32_t t = 0; t < tiles->count; t++) {
        for (int64_t row = tiles->start[t].of[LIST_BOUNDARY]; row < tiles->start[t + 1].of[LIST_BOUNDARY]; row++) {
            State given = conditions[row].given;
            faces[row] =
                (BoundaryFace){tiles->boundary_cell[row], tiles->boundary_colour[row], (uint8_t)conditions[row].kind};
            headers[t].boundary_colours = (int32_t)larger(headers[t].boundary_colours, faces[row].colour + 1);
            const double record[BOUNDARY_WIDTH] = {VEC_PARTS(tiles->boundary_area[row]),
                                                   tiles->boundary_distance[row],
                                                   given.density,
                                                   VEC_PARTS(given.velocity),
                                                   given.pressure - model->base_pressure,
                                                   sqrt(model->gas.gamma * given.pressure / given.density)};
            put(&records, BOUNDARY_WIDTH * row, 1, record, BOUNDARY_WIDTH);
        }
    }
    return push(&records) &&
           solver->backend->upload(solver, solver->fields.boundary_faces + first, faces, (size_t)count * sizeof *faces);
}

bool solver_load_tiles(Solver *solver, int32_t first, const Tiles *tiles, const int32_t *halo_slots,
                       const Condition *conditions)
{
    const TileHeader *headers = solver->headers + first;
    size_t halo_bytes = (size_t)tiles->start[tiles->count].of[LIST_HALO] * sizeof *halo_slots;
    return load_cells(solver, first, tiles) && load_faces(solver, first, tiles) &&
           load_boundary(solver, first, tiles, conditions) &&
           solver->backend->upload(solver, solver->fields.halo_slot + headers->first_halo, halo_slots, halo_bytes) &&
           solver->backend->upload(solver, solver->fields.tiles + first, headers,
                                   (size_t)tiles->count * sizeof *headers);
}

Conserved conserved_from_state(const Model *model, State state)
{
    double kinetic = 0.5 * state.density * vec_dot(state.velocity, state.velocity);
    return (Conserved){state.density, vec_scale(state.density, state.velocity),
                       (state.pressure - model->base_pressure) / (model->gas.gamma - 1) + kinetic};
}

bool solver_put_cells(Solver *solver, int32_t first, int32_t count, const Conserved *cells)
{
    SCOPED_POOL pool = {0};
    Staging planes;
    TRY(stage_cells(&pool, solver, solver->fields.conserved_even, CONSERVED_PLANES, first, count, &planes));
    for (int32_t t = 0; t < count; cells += solver->headers[first + t++].cells) {
        for (int i = 0; i < TILE_CELLS; i++) {
            Conserved cell = i < solver->headers[first + t].cells ? cells[i] : (Conserved){.density = 1};
            put(&planes, cell_plane_index(t, CONSERVED_PLANES, i), TILE_CELLS,
                (double[]){cell.density, VEC_PARTS(cell.momentum), cell.energy}, CONSERVED_PLANES);
        }
    }
    /* Into both buffers, since the step that they belong to is not known yet. */
    TRY(push(&planes));
    planes.device = scalar_at(solver, solver->fields.conserved_odd, cell_plane_index(first, CONSERVED_PLANES, 0));
    return push(&planes);
}

bool solver_get_cells(Solver *solver, int32_t first, int32_t count, Conserved *cells)
{
    SCOPED_POOL pool = {0};
    Staging planes;
    TRY(stage_cells(&pool, solver, conserved_at(&solver->fields, solver->clock.step), CONSERVED_PLANES, first, count,
                    &planes) &&
        pull(&planes));
    for (int32_t t = 0; t < count; t++) {
        for (int i = 0; i < solver->headers[first + t].cells; i++) {
            int64_t at = cell_plane_index(t, CONSERVED_PLANES, i), plane = TILE_CELLS;
            *cells++ = (Conserved){get(&planes, at), get_vec(&planes, at + plane, plane), get(&planes, at + 4 * plane)};
        }
    }
    return true;
}

bool solver_view_cells(Solver *solver, int32_t first, int32_t count, CellView *cells)
{
    SCOPED_POOL pool = {0};
    Staging primitives, gradients;
    TRY(stage_cells(&pool, solver, solver->fields.primitive_even, PRIMITIVE_WIDTH, first, count, &primitives) &&
        stage_cells(&pool, solver, solver->fields.gradient, GRADIENT_WIDTH, first, count, &gradients) &&
        pull(&primitives) && pull(&gradients));
    for (int32_t t = 0; t < count; t++) {
        for (int i = 0; i < solver->headers[first + t].cells; i++) {
            int64_t slot = (int64_t)t * TILE_CELLS + i, at = slot * PRIMITIVE_WIDTH;
            State state = {get(&primitives, at + AT_DENSITY), get_vec(&primitives, at + AT_U, 1),
                           get(&primitives, at + AT_PRESSURE) + solver->model.base_pressure};
            *cells++ = (CellView){state, get(&gradients, slot * GRADIENT_WIDTH + AT_SENSOR)};
        }
    }
    return true;
}

bool solver_view_faces(Solver *solver, int32_t first_tile, int32_t tile_count, FaceView *faces)
{
    SCOPED_POOL pool = {0};
    int64_t first = solver->headers[first_tile].first_boundary;
    int64_t count = solver->headers[first_tile + tile_count].first_boundary - first;
    Staging s;
    TRY(stage(&pool, solver, solver->fields.surface, SURFACE_WIDTH * first, SURFACE_WIDTH * count, &s) && pull(&s));
    for (int64_t face = 0, at = 0; face < count; face++, at += SURFACE_WIDTH)
        faces[face] =
            (FaceView){get(&s, at + AT_FACE_PRESSURE), get_vec(&s, at + AT_SHEAR, 1), get(&s, at + AT_HEAT_FLUX),
                       get(&s, at + AT_FACE_DENSITY), get(&s, at + AT_FACE_VISCOSITY)};
    return true;
}
