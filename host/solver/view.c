/* Turns the solver's records into views for the host. */
#include "host/solver/staging.h"

static CellView cell_view(const Staging *primitives, const Staging *gradients, int64_t record)
{
    const Model *model = &primitives->solver->engine.model;
    int64_t p = record * PRIMITIVE_WIDTH, g = record * solver_gradient_width(primitives->solver);
    CellView view = {.state = {get(primitives, p + AT_DENSITY), get_vec(primitives, p + AT_U, 1),
                               get(primitives, p + AT_PRESSURE) + model->base_pressure,
                               has_nu_tilde(model) ? get(primitives, p + AT_NU_TILDE) : 0,
                               has_omega(model) ? get(primitives, p + AT_K) : 0,
                               has_omega(model) ? get(primitives, p + AT_OMEGA) : 0},
                     .sensor = get(gradients, g + AT_SENSOR)};
    view.gradient[0] = get_vec(gradients, g + 3, 4);
    for (int64_t i = 0; i < 4; i++)
        view.gradient[1 + i] = get_vec(gradients, g + 4 * i, 1);
    if (has_nu_tilde(model))
        view.gradient[5] = get_vec(gradients, g + AT_NU_TILDE_GRADIENT, 1);
    if (model->turbulence != TURBULENCE_NONE)
        view.eddy_viscosity = get(gradients, g + AT_EDDY_VISCOSITY);
    return view;
}

static FaceView face_view(const Staging *s, int64_t record)
{
    int64_t at = record * SURFACE_WIDTH;
    return (FaceView){get(s, at + AT_FACE_PRESSURE), get_vec(s, at + AT_SHEAR, 1),   get(s, at + AT_HEAT_FLUX),
                      get(s, at + AT_FACE_DENSITY),  get(s, at + AT_FACE_VISCOSITY), get(s, at + AT_NORMAL_STRESS)};
}

bool solver_view_cells(Solver *solver, int32_t first, int32_t count, CellView *cells)
{
    SCOPED_POOL pool = {0};
    const Fields *fields = &solver->engine.fields;
    Staging primitives, gradients, lengths, les;
    TRY(stage_cells(&pool, solver, fields->primitive_even, PRIMITIVE_WIDTH, first, count, &primitives) &&
        stage_cells(&pool, solver, fields->gradient, solver_gradient_width(solver), first, count, &gradients) &&
        stage_cells(&pool, solver, fields->cell_lengths, length_planes(&solver->engine.model), first, count,
                    &lengths) &&
        stage_cells(&pool, solver, fields->les_share, 1, first, count, &les));
    TRY(pull(&primitives) && pull(&gradients) && pull(&lengths) && pull(&les));
    for (int32_t t = 0; t < count; t++) {
        for (int i = 0; i < solver->headers[first + t].cells; i++, cells++) {
            *cells = cell_view(&primitives, &gradients, cell_plane_index(t, 1, i));
            cells->wall_distance = get(&lengths, cell_plane_index(t, length_planes(&solver->engine.model), i));
            cells->les_share = get(&les, cell_plane_index(t, 1, i));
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
    TRY(stage(&pool, solver, solver->engine.fields.surface, SURFACE_WIDTH * first, SURFACE_WIDTH * count, &s) &&
        pull(&s));
    for (int64_t face = 0; face < count; face++)
        faces[face] = face_view(&s, face);
    return true;
}

/* The report's copy of one of the solver's arrays. */
static Staging reported(const Solver *solver, const Report *report, const void *array)
{
    ptrdiff_t offset = (const char *)array - (const char *)solver->engine.fields.tile_sums;
    return (Staging){.solver = (Solver *)solver, .host = (char *)report->block + offset};
}

FaceView solver_reported_face(const Solver *solver, const Report *report, int64_t face)
{
    Staging surface = reported(solver, report, solver->engine.fields.surface);
    return face_view(&surface, face);
}

CellView solver_reported_probe(const Solver *solver, const Report *report, int32_t probe)
{
    Staging primitives = reported(solver, report, solver->engine.fields.probed_primitive);
    Staging gradients = reported(solver, report, solver->engine.fields.probed_gradient);
    return cell_view(&primitives, &gradients, probe);
}
