/* Puts and gets what changes during a run: the state, the boundary values and the means. */
#include "host/solver/staging.h"

#include <string.h>

void given_record(const Model *model, State given, double record[PRIMITIVE_WIDTH])
{
    const double values[PRIMITIVE_WIDTH] = {given.density,
                                            VEC_PARTS(given.velocity),
                                            given.pressure - model->base_pressure,
                                            sqrt(model->gas.gamma * given.pressure / given.density),
                                            has_omega(model) ? given.omega : 0,
                                            has_omega(model) ? given.k : given.nu_tilde};
    memcpy(record, values, sizeof values);
}

bool solver_put_given(Solver *solver, int64_t first, int64_t count, const State *given)
{
    SCOPED_POOL pool = {0};
    Staging records;
    TRY(stage(&pool, solver, solver->engine.fields.given, PRIMITIVE_WIDTH * first, PRIMITIVE_WIDTH * count, &records));
    solver->rates_are_current = false;
    for (int64_t face = 0; face < count; face++) {
        double record[PRIMITIVE_WIDTH];
        given_record(&solver->engine.model, given[face], record);
        put(&records, PRIMITIVE_WIDTH * face, 1, record, PRIMITIVE_WIDTH);
    }
    return push(&records);
}

bool solver_put_inflow(Solver *solver, int32_t index, const InflowBlock *block)
{
    return upload(solver, solver->engine.fields.lists.inflow + index, block, sizeof *block);
}

bool solver_open_forecast(Solver *solver, const int64_t *faces, int64_t count)
{
    return solver->engine.backend->forecaster->open(&solver->engine, faces, count);
}

bool solver_put_forecast(Solver *solver, Window window, const double *terms)
{
    return solver->engine.backend->forecaster->put(&solver->engine, window, terms);
}

bool solver_put_cells(Solver *solver, int32_t first, int32_t count, const Conserved *cells)
{
    SCOPED_POOL pool = {0};
    int width = state_width(&solver->engine.model);
    Staging planes;
    TRY(stage_cells(&pool, solver, solver->engine.fields.conserved_even, width, first, count, &planes));
    for (int32_t t = 0; t < count; cells += solver->headers[first + t++].cells) {
        for (int i = 0; i < TILE_CELLS; i++) {
            Conserved c = i < solver->headers[first + t].cells
                              ? cells[i]
                              : (Conserved){.density = 1, .drift = 1, .dissipation = 1};
            put(&planes, cell_plane_index(t, width, i), TILE_CELLS,
                (double[]){c.density, VEC_PARTS(c.momentum), c.energy, c.turbulence, c.drift, c.dissipation}, width);
        }
    }
    /* Into both buffers, since the step that they belong to is not known yet. */
    TRY(push(&planes));
    planes.device = scalar_at(solver, solver->engine.fields.conserved_odd, cell_plane_index(first, width, 0));
    return push(&planes);
}

bool solver_get_cells(Solver *solver, int32_t first, int32_t count, Conserved *cells)
{
    SCOPED_POOL pool = {0};
    int width = state_width(&solver->engine.model);
    Staging planes;
    TRY(stage_cells(&pool, solver, conserved_at(&solver->engine.fields, solver->clock.step), width, first, count,
                    &planes) &&
        pull(&planes));
    for (int32_t t = 0; t < count; t++) {
        for (int i = 0; i < solver->headers[first + t].cells; i++) {
            double v[PLANE_DISSIPATION + 1] = {0};
            for (int plane = 0; plane < width; plane++)
                v[plane] = get(&planes, cell_plane_index(t, width, plane * TILE_CELLS + i));
            *cells++ =
                (Conserved){v[0], {v[1], v[2], v[3]}, v[4], v[PLANE_TURBULENCE], v[PLANE_DRIFT], v[PLANE_DISSIPATION]};
        }
    }
    return true;
}

bool solver_put_cell_means(Solver *solver, int32_t first, int32_t count, const double *sums)
{
    SCOPED_POOL pool = {0};
    double *planes = NULL;
    int64_t length = cell_plane_index(count, CELL_MEANS, 0);
    ALLOCATE(&pool, planes, length);
    for (int32_t t = 0; t < count; t++)
        for (int i = 0; i < solver->headers[first + t].cells; i++)
            for (int which = 0; which < CELL_MEANS; which++)
                planes[cell_plane_index(t, CELL_MEANS, which * TILE_CELLS + i)] = *sums++;
    return upload(solver, solver->engine.fields.cell_means + cell_plane_index(first, CELL_MEANS, 0), planes,
                  (size_t)length * sizeof *planes);
}

bool solver_get_cell_means(Solver *solver, int32_t first, int32_t count, double *sums)
{
    SCOPED_POOL pool = {0};
    double *planes = NULL;
    int64_t length = cell_plane_index(count, CELL_MEANS, 0);
    ALLOCATE(&pool, planes, length);
    TRY(download(solver, planes, solver->engine.fields.cell_means + cell_plane_index(first, CELL_MEANS, 0),
                 (size_t)length * sizeof *planes));
    for (int32_t t = 0; t < count; t++)
        for (int i = 0; i < solver->headers[first + t].cells; i++)
            for (int which = 0; which < CELL_MEANS; which++)
                *sums++ = planes[cell_plane_index(t, CELL_MEANS, which * TILE_CELLS + i)];
    return true;
}

static bool move_increments(Solver *solver, int32_t first, int32_t count, const double *from, double *to)
{
    SCOPED_POOL pool = {0};
    const int width = increments_width(&solver->engine.model);
    Staging planes;
    TRY(stage_cells(&pool, solver, solver->engine.fields.system.increments, width, first, count, &planes) &&
        (from || pull(&planes)));
    for (int32_t t = 0; t < count; t++) {
        for (int i = 0; i < solver->headers[first + t].cells * width; i++) {
            int64_t at = cell_plane_index(t, width, i % width * TILE_CELLS + i / width);
            if (from)
                put(&planes, at, 1, from++, 1);
            else
                *to++ = get(&planes, at);
        }
    }
    return !from || push(&planes);
}

bool solver_put_increments(Solver *solver, int32_t first, int32_t count, const double *rows)
{
    return move_increments(solver, first, count, rows, NULL);
}

bool solver_get_increments(Solver *solver, int32_t first, int32_t count, double *rows)
{
    return move_increments(solver, first, count, NULL, rows);
}

static double *face_means_of(const Solver *solver, int32_t tile)
{
    return solver->engine.fields.face_means + FACE_MEANS * solver->headers[tile].first_boundary;
}

bool solver_put_face_means(Solver *solver, int32_t first, int32_t count, const double *sums)
{
    double *start = face_means_of(solver, first);
    return upload(solver, start, sums, (size_t)(face_means_of(solver, first + count) - start) * sizeof *sums);
}

bool solver_get_face_means(Solver *solver, int32_t first, int32_t count, double *sums)
{
    const double *start = face_means_of(solver, first);
    return download(solver, sums, start, (size_t)(face_means_of(solver, first + count) - start) * sizeof *sums);
}
