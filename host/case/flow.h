/* The keys that describe a flow state, as [freestream], [initial] and boundaries share them. */
#pragma once

#include "host/case/expression.h"
#include "kernels/model.h"

#define TURBULENCE_KEYS "nu_tilde", "k", "omega"
#define FLOW_KEYS "density", "pressure", "temperature", "u", "v", "w", "mach", "alpha", TURBULENCE_KEYS
typedef enum {
    FLOW_DENSITY,
    FLOW_PRESSURE,
    FLOW_TEMPERATURE,
    FLOW_U,
    FLOW_V,
    FLOW_W,
    FLOW_MACH,
    FLOW_ALPHA,
    FLOW_NU_TILDE,
    FLOW_K,
    FLOW_OMEGA,
    FLOW_KEY_COUNT
} FlowKey;

typedef struct {
    Expression *given[FLOW_KEY_COUNT]; /* NULL where the section is silent */
    Gas gas;
    int lift_axis; /* alpha turns the flow from x towards this axis */
} Flow;

bool flow_compile(Scope *scope, const Section *section, const Gas *gas, int lift_axis, Flow *flow);

/* Changes `state`, which holds the defaults, by what the section gives. */
bool flow_apply(const Flow *flow, Vec position, State *state);

static inline bool must_be_positive(int key)
{
    return key <= FLOW_TEMPERATURE || key >= FLOW_K;
}

double viscosity_of(const Gas *gas, State state);

static inline double temperature_of(const Gas *gas, State state)
{
    return state.pressure / (gas->gas_constant * state.density);
}

static inline double sound_speed_of(const Gas *gas, State state)
{
    return sqrt(gas->gamma * state.pressure / state.density);
}
