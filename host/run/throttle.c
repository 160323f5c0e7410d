/* An outlet holds its mass flow as a valve would: by its pressure. */
#include "host/run/run.h"

/* The pressure stays above this share of the given one. An outlet has choked long before. */
static const double LOWEST_PRESSURE = 0.01;

int64_t throttle_period(const Run *run)
{
    for (int32_t p = 0; p < run->sim.mesh.patch_count; p++)
        if (is_throttled(run->sim.patch_setting[p]))
            return run->sim.setup.model.implicit ? 1 : 20;
    return 0;
}

/* At once, a change of pressure changes the flow by itself times area / c. In the steady state it is area / u, which is
 * what a long implicit step sees. The part that follows the error's change damps the duct's ringing. */
static void adjust(const Model *model, double wanted, BoundaryFlow flow, Throttle *throttle)
{
    const double error = fmax(-1, fmin(1, flow.mass_flow / wanted - 1));
    const double density = model->gas.gamma * flow.pressure / (flow.sound * flow.sound),
                 mach = fmin(1, wanted / (flow.area * density * flow.sound));
    const double stiffness = model->gas.gamma * mach * (model->implicit ? mach : 1);
    const double change = stiffness * ((model->implicit ? 0.3 : 0.1) * error + 0.3 * (error - throttle->last_error));
    throttle->pressure = fmax(LOWEST_PRESSURE, throttle->pressure * exp(fmax(-0.05, fmin(0.05, change))));
    throttle->last_error = error;
}

bool throttle_adjust(Run *run)
{
    Simulation *sim = &run->sim;
    for (int32_t p = 0; p < sim->mesh.patch_count; p++)
        if (is_throttled(sim->patch_setting[p]))
            adjust(&sim->setup.model, sim->patch_setting[p]->mass_flow, run->monitors.flows[p], &sim->throttles[p]);
    return simulation_set_boundaries(sim, run_clock(run)->time, false);
}

void throttle_report(const Run *run)
{
    const Simulation *sim = &run->sim;
    for (int32_t p = 0; p < sim->mesh.patch_count; p++) {
        PatchSetting outlet = sim->patch_setting[p];
        const BoundaryFlow flow = run->monitors.flows[p];
        if (!is_throttled(outlet) || fabs(flow.mass_flow / outlet->mass_flow - 1) < 2e-3)
            continue;
        if (flow.mass_flow < outlet->mass_flow && (flow.mach > 0.98 || sim->throttles[p].pressure == LOWEST_PRESSURE))
            warn("%s: the flow chokes, and \"%s\" passes only %.6g of its mass_flow of %.6g. Ask for less, or raise "
                 "the inlet's total pressure",
                 outlet->place, outlet->name, flow.mass_flow, outlet->mass_flow);
        else if (sim->setup.model.stepping != STEPPING_GLOBAL || fabs(flow.mass_flow / outlet->mass_flow - 1) > 0.05)
            warn("%s: \"%s\" passes %.6g, and has not reached its mass_flow of %.6g. Run on with --restart",
                 outlet->place, outlet->name, flow.mass_flow, outlet->mass_flow);
    }
}
