#include "host/run/forecast.h"

static const double ROUNDING = 1e-12;

static bool list_faces(Simulation *sim, Forecast *forecast)
{
    int64_t count = sim->share.start[sim->share.tile_count].of[LIST_BOUNDARY];
    ALLOCATE(&sim->pool, forecast->faces, count);
    for (int64_t face = 0; face < count; face++)
        if (sim->patch_setting[sim->faces[face].patch]->varies_in_time)
            forecast->faces[forecast->count++] = face;
    return solver_open_forecast(sim->solver, forecast->faces, forecast->count);
}

/* The Chebyshev polynomials at their nodes. */
typedef struct {
    double of[FORECAST_TERMS][FORECAST_TERMS];
} Cosines;

/* False if a formula fails in the window, or if its series does not end in rounding. */
static bool fit_face(Simulation *sim, int64_t face, Window window, const Cosines *cosines, double *terms)
{
    Case *setup = &sim->setup;
    double samples[FORECAST_TERMS][PRIMITIVE_WIDTH];
    State q;
    for (int node = 0; node < FORECAST_TERMS; node++) {
        setup->scope.time = window.length * (window.index + (1 + cosines->of[1][node]) / 2);
        TRY(simulation_given(sim, face, &q));
        given_record(&setup->model, q, samples[node]);
    }
    double sound = samples[0][AT_SOUND];
    const double scales[PRIMITIVE_WIDTH] = {
        q.density,  sound, sound,       sound,
        q.pressure, sound, 1 + q.omega, has_omega(&setup->model) ? q.k : fmax(q.nu_tilde, setup->freestream.nu_tilde)};
    for (int part = 0; part < PRIMITIVE_WIDTH; part++, terms += FORECAST_TERMS) {
        for (int k = 0; k < FORECAST_TERMS; k++) {
            double sum = 0; /* of changes, so that a constant stays exact */
            for (int node = 0; node < FORECAST_TERMS; node++)
                sum += (samples[node][part] - samples[0][part]) * cosines->of[k][node];
            terms[k] = k ? 2 * sum / FORECAST_TERMS : samples[0][part] + sum / FORECAST_TERMS;
        }
        TRY(fabs(terms[FORECAST_TERMS - 1]) + fabs(terms[FORECAST_TERMS - 2]) <= ROUNDING * scales[part]);
    }
    return true;
}

static bool hold_window(Simulation *sim, Forecast *forecast, Window window)
{
    SCOPED_POOL pool = {0};
    int place = window_place(window);
    if (is_same_window(forecast->held[place], window))
        return true;
    Cosines cosines;
    double *terms = NULL, rough = 0;
    ALLOCATE(&pool, terms, forecast->count * FORECAST_WIDTH);
    for (int k = 0; k < FORECAST_TERMS; k++)
        for (int node = 0; node < FORECAST_TERMS; node++)
            cosines.of[k][node] = cos(M_PI * k * (node + 0.5) / FORECAST_TERMS);
    for (int64_t i = 0; i < forecast->count && rough == 0; i++) {

        rough = !fit_face(sim, forecast->faces[i], window, &cosines, terms + i * FORECAST_WIDTH);
    }
    TRY(ranks_max(&rough, 1));
    forecast->held[place] = window;
    forecast->smooth[place] = rough == 0;
    return solver_put_forecast(sim->solver, window, rough == 0 ? terms : NULL);
}

static bool hold_windows(Simulation *sim, Forecast *forecast)
{
    Window first = window_of(solver_clock(sim->solver));
    for (int i = 0; i < FORECAST_WINDOWS; i++)
        TRY(hold_window(sim, forecast, (Window){first.index + i, first.length}));
    return true;
}

bool forecast_set_stop(Simulation *sim, Forecast *forecast, int64_t step, double time)
{
    const Clock *clock = solver_clock(sim->solver);
    TRY(solver_set_stop(sim->solver, step, time, true));
    if (!simulation_has_unsteady_boundaries(sim))
        return true;
    if (sim->device.backend->forecaster && !sim->setup.model.implicit) {
        TRY((forecast->faces || list_faces(sim, forecast)) && hold_windows(sim, forecast));
        if (forecast->smooth[window_place(window_of(clock))])
            return true;
    }
    return solver_set_stop(sim->solver, smaller(step, clock->step + 1), time, false) &&
           simulation_set_boundaries(sim, boundary_time(clock), false);
}

bool forecast_extend(Simulation *sim, Forecast *forecast)
{
    /* Once the step's size asks for other windows, the solver halts, and they are made while nothing is queued. */
    const Clock *clock = solver_clock(sim->solver);
    return !forecast->faces || clock->halt || window_of(clock).length != forecast->held[0].length ||
           hold_windows(sim, forecast);
}
