/* The states that boundaries give to a rank's faces. */
#include "host/simulation/simulation.h"

bool simulation_given(const Simulation *sim, int64_t i, State *given)
{
    const OwnFace *face = &sim->faces[i];
    const BoundarySetting *boundary = sim->patch_setting[face->patch];
    *given = boundary->inlet.profile ? sim->profile[i] : sim->setup.freestream;
    TRY(boundary_given(&sim->setup, boundary, face->centre, face->area, given));
    if (is_throttled(boundary)) {
        given->pressure *= sim->throttles[face->patch].pressure;
        given->density *= sim->throttles[face->patch].pressure;
    } else if (boundary->mass_flow > 0) {
        given->velocity = vec_scale(sim->throttles[face->patch].scale, given->velocity);
    }
    return true;
}

static bool sum_inflows(const Simulation *sim, ExactSum *flows)
{
    for (int64_t i = 0; i < simulation_face_count(sim); i++) {
        State given;
        if (sim->patch_setting[sim->faces[i].patch]->mass_flow == 0)
            continue;
        TRY(simulation_given(sim, i, &given));
        exact_add(&flows[sim->faces[i].patch], -given.density * vec_dot(given.velocity, sim->faces[i].area));
    }
    return true;
}

bool simulation_scale_inlets(Simulation *sim)
{
    SCOPED_POOL pool = {0};
    ExactSum *flows = NULL;
    ALLOCATE(&pool, flows, sim->mesh.patch_count);
    TRY(ranks_agree(sum_inflows(sim, flows)) && ranks_sum_exact(flows, sim->mesh.patch_count));
    for (int32_t p = 0; p < sim->mesh.patch_count; p++) {
        const BoundarySetting *boundary = sim->patch_setting[p];
        if (!boundary || boundary->mass_flow == 0 || is_throttled(boundary))
            continue;
        TRY(ranks_agree(exact_value(&flows[p]) > 0 ||
                        FAIL(STATUS_INPUT,
                             "%s: this velocity brings nothing in, so it cannot be scaled to the mass_flow. Turn it "
                             "into the domain, or remove it",
                             boundary->place)));
        sim->throttles[p].scale = boundary->mass_flow / exact_value(&flows[p]);
    }
    return true;
}

static bool set_given(Simulation *sim, bool all)
{
    int64_t count = simulation_face_count(sim);
    if (!sim->given)
        ALLOCATE(&sim->pool, sim->given, count);
    int64_t first = count, end = count;
    for (int64_t i = 0; i < count; i++) {
        const BoundarySetting *boundary = sim->patch_setting[sim->faces[i].patch];
        if (!all && !boundary->varies_in_time && !is_throttled(boundary))
            continue;
        TRY(simulation_given(sim, i, &sim->given[i]));
        first = smaller(first, i);
        end = i + 1;
    }
    return solver_put_given(sim->solver, first, end - first, sim->given + first);
}

bool simulation_set_boundaries(Simulation *sim, double time, bool all)
{
    sim->setup.scope.time = time;
    return ranks_agree(set_given(sim, all) || (time != 0 && FAIL_WITHIN("at t = %g", time)));
}

bool simulation_has_unsteady_boundaries(const Simulation *sim)
{
    for (int32_t p = 0; p < sim->mesh.patch_count; p++)
        if (sim->patch_setting[p] && sim->patch_setting[p]->varies_in_time)
            return true;
    return false;
}
