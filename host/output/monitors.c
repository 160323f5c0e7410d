#include "host/output/monitors.h"

#include "host/output/cell_fields.h"
#include "host/output/folder.h"

#include <string.h>

static const char HISTORY_HEADER[] = "step,time,dt,mass,total_energy,kinetic_energy,enstrophy,residual";
static const char FORCES_HEADER[] =
    "step,time,cl,cd,cs,cmx,cmy,cmz,cl_pressure,cd_pressure,cs_pressure,cmx_pressure,cmy_pressure,cmz_pressure,"
    "cl_friction,cd_friction,cs_friction,cmx_friction,cmy_friction,cmz_friction";

/* Force, then moment; of the pressure, then of friction. */
enum { COEFFICIENTS = 6, LOADS = 2 * COEFFICIENTS, PROBED = 7, FLOW_COLUMNS = 4 };
/* Over an open boundary. The first three are of the mass flow: with its sign, without, and times the total pressure. */
enum { SUM_FLOW, SUM_CROSSING, SUM_CARRIED_TOTAL, SUM_AREA, SUM_TOTAL, SUM_PRESSURE, SUM_MACH, SUM_SOUND };

static const char *const IMPLICIT_HEADERS[] = {"", NULL, ",inner_iterations,inner_drop",
                                               ",inner_iterations,inner_drop,cfl"};

static bool is_open(PatchSetting setting)
{
    return setting && !is_closed(setting->kind);
}

static int implicit_columns(const Simulation *sim)
{
    return !sim->setup.model.implicit ? 0 : sim->setup.model.stepping == STEPPING_GLOBAL ? 2 : 3;
}

static bool add_log(Pool *pool, Logs *logs, const char *path, const char *header, int count)
{
    Log *log = &logs->of[logs->count++];
    *log = (Log){.path = path, .header = header, .count = count};
    ALLOCATE(pool, log->values, count);
    return path && header;
}

static bool add_probes_log(Pool *pool, const Results *results, Logs *logs)
{
    static const char *const columns[PROBED] = {"density", "u", "v", "w", "pressure", "temperature", "eddy_viscosity"};
    char *header = NULL;
    ALLOCATE(pool, header, 100 * (int64_t)PROBED * results->sim->probe_count);
    char *end = stpcpy(header, "step,time");
    FOR_EXTRACTS(&results->sim->setup, EXTRACT_PROBE)
    for (int i = 0; i < PROBED; i++)
        end += sprintf(end, ",%s_%s", extract->name, columns[i]);
    *end = '\n';
    return add_log(pool, logs, output_path(pool, results, PROBES_FILE), header, PROBED * results->sim->probe_count);
}

bool monitors_plan(Pool *pool, const Results *results, Monitors *monitors)
{
    const Simulation *sim = results->sim;
    Logs *logs = &monitors->logs;
    monitors->solid_count = simulation_solid_count(sim);
    ALLOCATE(pool, logs->of, sim->mesh.patch_count + 2);
    TRY(add_log(pool, logs, output_path(pool, results, HISTORY_FILE),
                pool_print(pool, "%s%s%s\n", HISTORY_HEADER, monitors->solid_count ? ",cl,cd" : "",
                           IMPLICIT_HEADERS[implicit_columns(sim)]),
                (monitors->solid_count ? 8 : 6) + implicit_columns(sim)));
    for (int32_t patch = 0; patch < sim->mesh.patch_count; patch++)
        if (boundary_is_solid(sim->patch_setting[patch]))
            TRY(add_log(pool, logs, patch_file_path(pool, results, "forces_", patch),
                        pool_print(pool, "%s%s\n", FORCES_HEADER, sim->setup.model.rotating ? ",torque,power" : ""),
                        COEFFICIENTS + LOADS + 2 * sim->setup.model.rotating));
    for (int32_t patch = 0; patch < sim->mesh.patch_count; patch++)
        if (is_open(sim->patch_setting[patch]))
            TRY(add_log(pool, logs, patch_file_path(pool, results, "flow_", patch),
                        "step,time,mass_flow,total_pressure,pressure,mach\n", FLOW_COLUMNS));
    ALLOCATE(pool, monitors->flows, sim->mesh.patch_count);
    return !sim->probe_count || add_probes_log(pool, results, logs);
}

static void add_face_loads(const Case *setup, const OwnFace *face, FaceView view, double *loads)
{
    Vec arm = vec_sub(face->centre, setup->reference.moment_centre), pressure = vec_scale(view.pressure, face->area);
    Vec friction = vec_add(vec_scale(vec_norm(face->area), view.shear), vec_scale(view.normal_stress, face->area));
    Vec turn = vec_cross(arm, pressure), twist = vec_cross(arm, friction);
    const double terms[LOADS] = {VEC_PARTS(pressure), VEC_PARTS(turn), VEC_PARTS(friction), VEC_PARTS(twist)};
    for (int i = 0; i < LOADS; i++)
        loads[i] += terms[i];
}

static void add_face_flow(const Case *setup, const OwnFace *face, FaceView view, double *sums)
{
    const Gas *gas = &setup->model.gas;
    const State q = {
        .density = view.density, .velocity = view.shear, .pressure = view.pressure + setup->model.base_pressure};
    const Vec relative = vec_sub(q.velocity, vec_cross(setup->model.spin, vec_sub(face->centre, setup->spin_centre)));
    const double flow = q.density * vec_dot(relative, face->area), size = vec_norm(face->area),
                 sound = sound_speed_of(gas, q), mach = vec_norm(q.velocity) / sound;
    const double total = q.pressure * pow(1 + 0.5 * (gas->gamma - 1) * mach * mach, gas->gamma / (gas->gamma - 1));
    const double terms[] = {flow,         fabs(flow),        fabs(flow) * total, size,
                            size * total, size * q.pressure, size * mach,        size * sound};
    for (int i = 0; i < COUNT_OF(terms); i++)
        sums[i] += terms[i];
}

static bool is_summed(PatchSetting setting)
{
    return boundary_is_solid(setting) || is_open(setting);
}

/* A tile's faces of one boundary are together, and are added in their order. Beyond that, sums are exact. */
static bool sum_loads(const Results *results, const Report *report, ExactSum *sums)
{
    SCOPED_POOL pool = {0};
    const Simulation *sim = results->sim;
    int64_t *first_sum = NULL;
    ALLOCATE(&pool, first_sum, sim->mesh.patch_count + 1);
    for (int32_t patch = 0; patch < sim->mesh.patch_count; patch++)
        first_sum[patch + 1] = first_sum[patch] + (is_summed(sim->patch_setting[patch]) ? LOADS : 0);
    for (int32_t t = 0; t < sim->share.tile_count; t++) {
        for (int64_t face = sim->share.start[t].of[LIST_BOUNDARY], end = sim->share.start[t + 1].of[LIST_BOUNDARY];
             face < end;) {
            int32_t patch = sim->faces[face].patch;
            bool summed = is_summed(sim->patch_setting[patch]), open = is_open(sim->patch_setting[patch]);
            double loads[LOADS] = {0};
            for (; face < end && sim->faces[face].patch == patch; face++)
                if (summed)
                    (open ? add_face_flow : add_face_loads)(&sim->setup, &sim->faces[face],
                                                            solver_reported_face(sim->solver, report, face), loads);
            for (int i = 0; i < LOADS && summed; i++)
                exact_add(&sums[first_sum[patch] + i], loads[i]);
        }
    }
    return ranks_sum_exact(sums, first_sum[sim->mesh.patch_count]);
}

static void to_coefficients(const Case *setup, const ExactSum *sums, double *coefficients)
{
    double speed = vec_norm(setup->freestream.velocity), scale = dynamic_pressure(setup) * setup->reference.area;
    Vec drag = speed > 0 ? vec_scale(1 / speed, setup->freestream.velocity) : vec_axis(0),
        up = vec_axis(setup->lift_axis);
    Vec lift = vec_cross(vec_cross(vec_axis(0), up), drag);
    lift = vec_norm(lift) > 0 ? vec_scale(1 / vec_norm(lift), lift) : up;
    Vec force = {exact_value(&sums[0]), exact_value(&sums[1]), exact_value(&sums[2])};
    coefficients[0] = vec_dot(force, lift) / scale;
    coefficients[1] = vec_dot(force, drag) / scale;
    coefficients[2] = vec_dot(force, vec_cross(lift, drag)) / scale;
    for (int i = 3; i < COEFFICIENTS; i++)
        coefficients[i] = exact_value(&sums[i]) / (scale * setup->reference.length);
}

static void update_forces(const Case *setup, const ExactSum *sums, Monitors *monitors, double *total)
{
    double *pressure = total + COEFFICIENTS, *friction = pressure + COEFFICIENTS, loads[COEFFICIENTS];
    to_coefficients(setup, sums, pressure);
    to_coefficients(setup, sums + COEFFICIENTS, friction);
    for (int i = 0; i < COEFFICIENTS; i++) {
        total[i] = pressure[i] + friction[i];
        loads[i] = exact_value(&sums[i]) + exact_value(&sums[COEFFICIENTS + i]);
    }
    monitors->logs.of[0].values[6] = monitors->cl += total[0];
    monitors->logs.of[0].values[7] = monitors->cd += total[1];
    if (!setup->model.rotating)
        return;
    Vec force = {loads[0], loads[1], loads[2]}, arm = vec_sub(setup->reference.moment_centre, setup->spin_centre);
    Vec moment = vec_add((Vec){loads[3], loads[4], loads[5]}, vec_cross(arm, force));
    friction[COEFFICIENTS] = vec_dot(moment, setup->spin_axis);
    friction[COEFFICIENTS + 1] = vec_dot(moment, setup->model.spin);
}

static BoundaryFlow flow_of(BoundaryKind kind, const ExactSum *exact)
{
    double sums[LOADS];
    for (int i = 0; i < LOADS; i++)
        sums[i] = exact_value(&exact[i]);
    const bool inlet = kind > BOUNDARY_FARFIELD && kind < BOUNDARY_OUTFLOW;
    return (BoundaryFlow){inlet ? -sums[SUM_FLOW] : sums[SUM_FLOW],
                          sums[SUM_CROSSING] > 0 ? sums[SUM_CARRIED_TOTAL] / sums[SUM_CROSSING]
                                                 : sums[SUM_TOTAL] / sums[SUM_AREA],
                          sums[SUM_PRESSURE] / sums[SUM_AREA],
                          sums[SUM_MACH] / sums[SUM_AREA],
                          sums[SUM_SOUND] / sums[SUM_AREA],
                          sums[SUM_AREA]};
}

static bool update_boundaries(const Results *results, const Report *report, Monitors *monitors)
{
    SCOPED_POOL pool = {0};
    const Simulation *sim = results->sim;
    ExactSum *sums = NULL;
    Log *forces = monitors->logs.of + 1, *flows = forces + monitors->solid_count;
    ALLOCATE(&pool, sums, (int64_t)LOADS * sim->mesh.patch_count);
    TRY(sum_loads(results, report, sums));
    for (int32_t patch = 0; patch < sim->mesh.patch_count; sums += is_summed(sim->patch_setting[patch++]) ? LOADS : 0) {
        PatchSetting setting = sim->patch_setting[patch];
        if (boundary_is_solid(setting)) {
            update_forces(&sim->setup, sums, monitors, forces->values);
            if (sim->setup.model.rotating && is_no_slip(setting->kind) && !setting->turns)
                forces->values[forces->count - 1] = 0;
            forces++;
        } else if (is_open(setting)) {
            monitors->flows[patch] = flow_of(setting->kind, sums);
            memcpy(flows++->values, &monitors->flows[patch], FLOW_COLUMNS * sizeof(double));
        }
    }
    return true;
}

static bool update_probes(const Results *results, const Report *report, Monitors *monitors)
{
    const Simulation *sim = results->sim;
    Log *log = &monitors->logs.of[monitors->logs.count - 1];
    memset(log->values, 0, (size_t)log->count * sizeof *log->values);
    for (int32_t probe = 0, own = 0; probe < sim->probe_count; probe++) {
        if (sim->probes[probe].slot < 0)
            continue;
        CellView view = view_at_offset(solver_reported_probe(sim->solver, report, own++), sim->probes[probe].offset);
        const double row[PROBED] = {view.state.density, VEC_PARTS(view.state.velocity), view.state.pressure,
                                    temperature_of(&sim->setup.model.gas, view.state), view.eddy_viscosity};
        memcpy(log->values + (ptrdiff_t)PROBED * probe, row, sizeof row);
    }
    return ranks_merge(log->values, log->count);
}

bool monitors_update(const Results *results, Report *report, bool stepped, Monitors *monitors)
{
    TRY(ranks_sum_exact(report->sums, SUM_COUNT));
    const Clock *clock = clock_of(results);
    const Model *model = &results->sim->setup.model;
    double sum[SUM_COUNT], volume = results->sim->mesh.facts.volume;
    for (int i = 0; i < SUM_COUNT; i++)
        sum[i] = exact_value(&report->sums[i]);
    if (stepped)
        monitors->residual = sqrt(sum[SUM_RESIDUAL] / volume);
    const double row[] = {clock->step ? clock->last_dt : clock->dt,
                          sum[SUM_MASS],
                          sum[SUM_ENERGY] + volume * model->base_pressure / (model->gas.gamma - 1),
                          sum[SUM_KINETIC] / volume,
                          sum[SUM_ENSTROPHY] / volume,
                          monitors->residual};
    memcpy(monitors->logs.of[0].values, row, sizeof row);
    const double of_implicit[] = {clock->implicit.iterations, clock->implicit.drop, clock->implicit.cfl};
    const int added = implicit_columns(results->sim);
    memcpy(monitors->logs.of[0].values + monitors->logs.of[0].count - added, of_implicit,
           (size_t)added * sizeof(double));
    monitors->cl = monitors->cd = 0;
    return update_boundaries(results, report, monitors) &&
           (!results->sim->probe_count || update_probes(results, report, monitors));
}
