#include "host/case/flow.h"

bool flow_compile(Scope *scope, const Section *section, const Gas *gas, int lift_axis, Flow *flow)
{
    static const char *const keys[] = {FLOW_KEYS};
    *flow = (Flow){.gas = *gas, .lift_axis = lift_axis};
    Expression **given = flow->given;
    for (int key = 0; key < FLOW_KEY_COUNT; key++)
        TRY(expression_compile(scope, ini_entry(section, keys[key]), OF_PLACE_AND_TIME, 1, &given[key]));
    const Expression *polar = given[FLOW_MACH] ? given[FLOW_MACH] : given[FLOW_ALPHA];
    if (polar && (given[FLOW_U] || given[FLOW_V] || given[FLOW_W]))
        return FAIL(STATUS_INPUT, "%s: the velocity is given twice. Use either u, v and w, or mach and alpha",
                    expression_entry(polar)->place);
    return true;
}

static bool apply_thermodynamics(const Flow *flow, const double *value, State *state)
{
    Expression *const *given = flow->given;
    if (given[FLOW_DENSITY])
        state->density = value[FLOW_DENSITY];
    if (given[FLOW_PRESSURE])
        state->pressure = value[FLOW_PRESSURE];
    if (!given[FLOW_TEMPERATURE])
        return true;
    double ratio = flow->gas.gas_constant * value[FLOW_TEMPERATURE];
    if (!given[FLOW_DENSITY])
        state->density = state->pressure / ratio;
    else if (!given[FLOW_PRESSURE])
        state->pressure = state->density * ratio;
    else if (fabs(state->density * ratio / state->pressure - 1) > 1e-9)
        return FAIL(STATUS_INPUT,
                    "%s: density and pressure already give a temperature of %.10g. Keep any two of the three",
                    expression_entry(given[FLOW_TEMPERATURE])->place, temperature_of(&flow->gas, *state));
    return true;
}

static void apply_velocity(const Flow *flow, const double *value, State *state)
{
    Expression *const *given = flow->given;
    Vec *velocity = &state->velocity;
    if (!given[FLOW_MACH] && !given[FLOW_ALPHA]) {
        *velocity = (Vec){given[FLOW_U] ? value[FLOW_U] : velocity->x, given[FLOW_V] ? value[FLOW_V] : velocity->y,
                          given[FLOW_W] ? value[FLOW_W] : velocity->z};
        return;
    }
    double speed = vec_norm(*velocity), angle = given[FLOW_ALPHA] ? value[FLOW_ALPHA] * M_PI / 180 : 0;
    Vec direction = vec_add(vec_scale(cos(angle), vec_axis(0)), vec_scale(sin(angle), vec_axis(flow->lift_axis)));
    if (!given[FLOW_ALPHA] && speed > 0)
        direction = vec_scale(1 / speed, *velocity);
    *velocity = vec_scale(given[FLOW_MACH] ? value[FLOW_MACH] * sound_speed_of(&flow->gas, *state) : speed, direction);
}

bool flow_apply(const Flow *flow, Vec position, State *state)
{
    double value[FLOW_KEY_COUNT] = {0};
    for (int key = 0; key < FLOW_KEY_COUNT; key++) {
        if (!flow->given[key])
            continue;
        TRY(expression_value(flow->given[key], position, &value[key]));
        const Entry *entry = expression_entry(flow->given[key]);
        if ((must_be_positive(key) && value[key] <= 0) ||
            ((key == FLOW_MACH || key == FLOW_NU_TILDE) && value[key] < 0))
            return FAIL(STATUS_INPUT,
                        "%s: %s is %g at " VEC_FORMAT ", but must be positive. Give absolute values, not gauge ones",
                        entry->place, entry->key, value[key], VEC_PARTS(position));
    }
    TRY(apply_thermodynamics(flow, value, state));
    apply_velocity(flow, value, state);
    if (flow->given[FLOW_NU_TILDE])
        state->nu_tilde = value[FLOW_NU_TILDE];
    if (flow->given[FLOW_K])
        state->k = value[FLOW_K];
    if (flow->given[FLOW_OMEGA])
        state->omega = value[FLOW_OMEGA];
    return true;
}

double viscosity_of(const Gas *gas, State state)
{
    double ratio = temperature_of(gas, state) / gas->reference_temperature,
           s = gas->sutherland_temperature / gas->reference_temperature;
    if (gas->viscosity_law == VISCOSITY_SUTHERLAND)
        return gas->viscosity * pow(ratio, 1.5) * (1 + s) / (ratio + s);
    return gas->viscosity * (gas->viscosity_law == VISCOSITY_POWER ? pow(ratio, gas->viscosity_exponent) : 1);
}
