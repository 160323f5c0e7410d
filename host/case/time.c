/* The section [time]. */
#include "host/case/case.h"
#include "host/case/keys.h"

static bool read_implicit(Case *setup, const Section *section, bool steady)
{
    enum { MOST_ITERATIONS = 100000 };
    setup->time.inner_drop = steady ? 0.5 : 0.01;
    setup->time.inner_iterations = steady ? 10 : 50;
    TRY(get_number(&setup->scope, section, "inner_drop", FRACTION, &setup->time.inner_drop) &&
        get_count(&setup->scope, section, "inner_iterations", 1, &setup->time.inner_iterations));
    setup->time.inner_iterations = smaller(setup->time.inner_iterations, MOST_ITERATIONS);
    return !setup->model.implicit || steady || ini_entry(section, "dt") || ini_entry(section, "cfl") ||
           case_missing(
               setup, "time",
               "a dt for its implicit steps, or stepping = local for a steady flow. `ponente check` suggests one");
}

static bool read_stepping(Case *setup, const Section *section)
{
    int local = 0, plain = 0, implicit = 0;
    TRY(get_choice(section, "method", WORDS("explicit", "implicit"), &implicit) &&
        get_choice(section, "stepping", WORDS("global", "local"), &local) &&
        get_choice(section, "accelerator", WORDS("preconditioner", "none"), &plain) &&
        get_number(&setup->scope, section, "residual_drop", FRACTION, &setup->time.residual_drop) &&
        get_number(&setup->scope, section, "force_tolerance", POSITIVE, &setup->time.force_tolerance));
    setup->model.stepping = !local ? STEPPING_GLOBAL : plain || implicit ? STEPPING_LOCAL : STEPPING_PRECONDITIONED;
    setup->model.implicit = implicit;
    TRY(read_implicit(setup, section, local));
    setup->time.window = implicit ? 10 : 500;
    TRY(get_count(&setup->scope, section, "window", 1, &setup->time.window));
    if (setup->time.residual_drop == 0 && setup->time.force_tolerance == 0)
        setup->time.window = 0;

    static const char *const timed[][2] = {
        {"time", "end"},    {"time", "dt"},           {"time", "reverse_at"},  {"output", "snapshot_time"},
        {"means", "start"}, {"forcing", "direction"}, {"forcing", "mass_flux"}};
    for (int i = 0; i < COUNT_OF(timed) && local; i++) {
        const Entry *entry = ini_entry(ini_section(&setup->ini, timed[i][0]), timed[i][1]);
        if (entry)
            return FAIL(STATUS_INPUT,
                        "%s: with local stepping there is no one time, so %s.%s cannot be used. Remove it and count in "
                        "steps, or set stepping = global",
                        entry->place, timed[i][0], entry->key);
    }
    return true;
}

bool time_read(Case *setup)
{
    const Section *section = ini_section(&setup->ini, "time");
    Scope *scope = &setup->scope;
    if (!ini_entry(section, "end") && !ini_entry(section, "steps"))
        return case_missing(setup, "time", "an end time or a number of steps, such as: end = 1");
    setup->time.end = setup->time.reverse_at = INFINITY;
    setup->time.steps = INT64_MAX;
    setup->time.cfl = DEFAULT_CFL;
    TRY(get_number(scope, section, "end", NOT_NEGATIVE, &setup->time.end) &&
        get_count(scope, section, "steps", 0, &setup->time.steps) &&
        get_number(scope, section, "cfl", POSITIVE, &setup->time.cfl) &&
        get_number(scope, section, "dt", POSITIVE, &setup->time.dt) &&
        get_number(scope, section, "reverse_at", POSITIVE, &setup->time.reverse_at) && read_stepping(setup, section));
    const Entry *cfl = ini_entry(section, "cfl"), *dt = ini_entry(section, "dt");
    if (cfl && dt && cfl->overridden == dt->overridden)
        return FAIL(STATUS_INPUT, "%s: dt fixes the time step, and so does cfl at %s. Keep one of the two", dt->place,
                    cfl->place);
    if (cfl && cfl->overridden)
        setup->time.dt = 0;
    return true;
}
