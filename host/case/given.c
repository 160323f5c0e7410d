/* The state that a boundary's section gives to a face. */
#include "host/case/case.h"

static State brought_to_rest(const Gas *gas, State state)
{
    double mach = vec_norm(state.velocity) / sound_speed_of(gas, state),
           heating = 1 + 0.5 * (gas->gamma - 1) * mach * mach;
    double compression = pow(heating, 1 / (gas->gamma - 1));
    state.density *= compression;
    state.pressure = state.pressure * compression * heating;
    state.velocity = (Vec){0, 0, 0};
    return state;
}

static bool total_inflow_given(const Case *setup, const BoundarySetting *boundary, Vec centre, Vec area, State *given)
{
    State rest = *given = brought_to_rest(&setup->model.gas, setup->freestream);
    Vec direction = setup->freestream.velocity;
    TRY(flow_apply(&boundary->flow, centre, given));
    if (!boundary->flow.given[FLOW_TEMPERATURE])
        given->density = rest.density * given->pressure / rest.pressure;
    if (boundary->along_normal || vec_norm(direction) == 0)
        direction = vec_scale(-1, area);
    TRY(!boundary->direction || expression_vector(boundary->direction, centre, &direction));
    if (!(vec_dot(direction, area) < 0))
        return FAIL(STATUS_INPUT,
                    "%s: at " VEC_FORMAT " the direction " VEC_FORMAT
                    " does not enter the domain. Give another, or: direction = normal",
                    boundary->place, VEC_PARTS(centre), VEC_PARTS(direction));
    given->velocity = vec_scale(1 / vec_norm(direction), direction);
    return true;
}

bool boundary_given(const Case *setup, const BoundarySetting *boundary, Vec centre, Vec area, State *given)
{
    if (is_total_inflow(boundary->kind))
        return total_inflow_given(setup, boundary, centre, area, given);
    if (is_closed(boundary->kind))
        given->velocity = (Vec){0, 0, 0};
    TRY(flow_apply(&boundary->flow, centre, given));
    if (boundary->turns)
        given->velocity = vec_add(given->velocity, vec_cross(setup->model.spin, vec_sub(centre, setup->spin_centre)));
    Expression *const *keys = boundary->flow.given;
    bool aimed =
        boundary->inlet.profile || keys[FLOW_U] || keys[FLOW_V] || keys[FLOW_W] || keys[FLOW_MACH] || keys[FLOW_ALPHA];
    if (boundary->kind == BOUNDARY_MASS_INFLOW && !aimed)
        given->velocity = vec_scale(-1, vec_unit(area));
    return true;
}
