/* Keeps the boundaries that depend on time ahead of the solver. See kernels/forecast.h. Both calls are collective. */
#pragma once

#include "host/simulation/simulation.h"

typedef struct {
    int64_t *faces, count;
    Window held[FORECAST_WINDOWS];
    bool smooth[FORECAST_WINDOWS]; /* or else the formulas jump, bend or fail in that window */
} Forecast;

/* solver_set_stop(), with the boundaries made ready. If they have no forecast, the solver stops after one step. */
bool forecast_set_stop(Simulation *sim, Forecast *forecast, int64_t step, double time);

/* After a batch is collected, adds the windows that the solver will need next. */
bool forecast_extend(Simulation *sim, Forecast *forecast);
