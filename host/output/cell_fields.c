#include "host/output/cell_fields.h"

#include <string.h>

void quantities_add(Quantities *list, const char *name, int width)
{
    list->of[list->count++] = (Quantity){name, width};
    list->width += width;
}

/* Takes the names, or the values, so that each quantity is listed once. */
typedef struct {
    Quantities *list;
    double *row;
} Sink;

static void emit(Sink *sink, const char *name, int width, const double *values)
{
    if (sink->list)
        quantities_add(sink->list, name, width);
    else
        sink->row = mempcpy(sink->row, values, (size_t)width * sizeof *values);
}

static void emit_number(Sink *sink, const char *name, double value)
{
    emit(sink, name, 1, &value);
}

static void emit_vector(Sink *sink, const char *name, Vec value)
{
    emit(sink, name, 3, (double[]){VEC_PARTS(value)});
}

static void emit_instant(Sink *sink, const Case *setup, const CellView *cell)
{
    const Model *model = &setup->model;
    const bool *wanted = setup->output.wanted;
    Vec u = cell->gradient[1], v = cell->gradient[2], w = cell->gradient[3];
    emit_number(sink, "density", cell->state.density);
    emit_vector(sink, "velocity", cell->state.velocity);
    emit_number(sink, "pressure", cell->state.pressure);
    emit_number(sink, "temperature", temperature_of(&model->gas, cell->state));
    emit_number(sink, "mach", vec_norm(cell->state.velocity) / sound_speed_of(&model->gas, cell->state));
    emit_number(sink, "sensor", cell->sensor);
    if (model->turbulence != TURBULENCE_NONE)
        emit_number(sink, "eddy_viscosity", cell->eddy_viscosity);
    if (has_nu_tilde(model))
        emit_number(sink, "nu_tilde", cell->state.nu_tilde);
    if (has_omega(model)) {
        emit_number(sink, "k", cell->state.k);
        emit_number(sink, "omega", cell->state.omega);
    }
    if (model->rotating)
        emit_vector(sink, "relative_velocity",
                    vec_sub(cell->state.velocity, vec_cross(model->spin, vec_sub(cell->place, setup->spin_centre))));
    if (is_detached_eddy(model))
        emit_number(sink, "les_region", cell->les_share);
    if (wanted[WANT_VORTICITY])
        emit_vector(sink, "vorticity", (Vec){w.y - v.z, u.z - w.x, v.x - u.y});
    if (wanted[WANT_Q_CRITERION]) /* half the excess of rotation over strain, both squared */
        emit_number(sink, "q_criterion",
                    -0.5 * (u.x * u.x + v.y * v.y + w.z * w.z) - (u.y * v.x + u.z * w.x + v.z * w.y));
    if (wanted[WANT_WALL_DISTANCE])
        emit_number(sink, "wall_distance", cell->wall_distance);
}

void instant_quantities(const Case *setup, Quantities *list)
{
    emit_instant(&(Sink){.list = list}, setup, &(CellView){.state = setup->freestream});
}

double *instant_values(const Case *setup, const CellView *cell, double *row)
{
    Sink sink = {.row = row};
    emit_instant(&sink, setup, cell);
    return sink.row;
}

static Vec mean_vector(const double *sums, double weight)
{
    return (Vec){sums[0] / weight, sums[1] / weight, sums[2] / weight};
}

static void emit_covariance(Sink *sink, const char *name, const double *products, double weight, Vec m)
{
    double covariance[] = {m.x * m.x, m.y * m.y, m.z * m.z, m.x * m.y, m.y * m.z, m.x * m.z};
    for (int i = 0; i < COUNT_OF(covariance); i++)
        covariance[i] = products[i] / weight - covariance[i];
    emit(sink, name, COUNT_OF(covariance), covariance);
}

static void emit_means(Sink *sink, const Case *setup, const double *sums, double weight)
{
    const Gas *gas = &setup->model.gas;
    double mass = sums[MEAN_DENSITY], gauge = sums[MEAN_PRESSURE] / weight;
    State favre = {.density = mass / weight,
                   .velocity = mean_vector(sums + MEAN_MOMENTUM, mass),
                   .pressure = gauge + setup->model.base_pressure};
    Vec velocity = mean_vector(sums + MEAN_VELOCITY, weight);
    emit_number(sink, "mean_density", favre.density);
    emit_vector(sink, "mean_velocity", velocity);
    emit_number(sink, "mean_pressure", favre.pressure);
    emit_number(sink, "mean_temperature", sums[MEAN_SOUND_SQUARED] / (weight * gas->gamma * gas->gas_constant));
    emit_number(sink, "pressure_rms", sqrt(fmax(0, sums[MEAN_PRESSURE_SQUARED] / weight - gauge * gauge)));
    emit_covariance(sink, "reynolds_stress", sums + MEAN_VELOCITY_PRODUCTS, weight, velocity);
    emit_vector(sink, "favre_velocity", favre.velocity);
    emit_number(sink, "favre_temperature", temperature_of(gas, favre));
    emit_covariance(sink, "favre_stress", sums + MEAN_MOMENTUM_FLUX, mass, favre.velocity);
    if (setup->model.turbulence != TURBULENCE_NONE)
        emit_number(sink, "mean_eddy_viscosity", sums[MEAN_EDDY_VISCOSITY] / weight);
}

void mean_quantities(const Case *setup, Quantities *list)
{
    emit_means(&(Sink){.list = list}, setup, (double[CELL_MEANS]){[MEAN_DENSITY] = 1}, 1);
}

double *mean_values(const Case *setup, const double *sums, double weight, double *row)
{
    Sink sink = {.row = row};
    emit_means(&sink, setup, sums, weight);
    return sink.row;
}

CellView view_at_offset(CellView view, Vec offset)
{
    const Vec *g = view.gradient;
    State q = view.state;
    Vec change = {vec_dot(g[1], offset), vec_dot(g[2], offset), vec_dot(g[3], offset)};
    q = (State){q.density + vec_dot(g[0], offset),
                vec_add(q.velocity, change),
                q.pressure + vec_dot(g[4], offset),
                q.nu_tilde + vec_dot(g[5], offset),
                q.k,
                q.omega};
    view.place = vec_add(view.place, offset);
    if (q.density > 0 && q.pressure > 0) /* beside a strong shock they might not be */
        view.state = q;
    return view;
}

Quantities cell_quantities(const Results *results, bool with_means, Quantities list)
{
    instant_quantities(&results->sim->setup, &list);
    if (with_means && has_samples(results))
        mean_quantities(&results->sim->setup, &list);
    return list;
}

bool cell_data_fetch(Pool *pool, const Results *results, int32_t first, int32_t count, bool with_means, CellData *data)
{
    *data = (CellData){.results = results};
    ALLOCATE(pool, data->views, (int64_t)count * TILE_CELLS);
    if (with_means && has_samples(results)) {
        ALLOCATE(pool, data->sums, (int64_t)count * TILE_CELLS * CELL_MEANS);
        TRY(solver_get_cell_means(results->sim->solver, first, count, data->sums));
    }
    TRY(solver_view_cells(results->sim->solver, first, count, data->views));
    if (!results->sim->setup.model.rotating)
        return true;
    Tiles tiles;
    TRY(mesh_read_tiles(pool, &results->sim->mesh, results->sim->share.mesh_tile[first], count, COLUMNS(CELL_CENTRE),
                        &tiles));
    for (int64_t i = 0; i < tiles.start[count].of[LIST_CELLS]; i++)
        data->views[i].place = tiles.cell_centre[i];
    return true;
}

double *cell_data_values(const CellData *data, int64_t cell, Vec offset, double *row)
{
    const Case *setup = &data->results->sim->setup;
    if (vec_dot(offset, offset) == 0) {
        row = instant_values(setup, &data->views[cell], row);
    } else {
        CellView view = view_at_offset(data->views[cell], offset);
        row = instant_values(setup, &view, row);
    }
    return data->sums ? mean_values(setup, data->sums + cell * CELL_MEANS, clock_of(data->results)->sampling.total, row)
                      : row;
}
