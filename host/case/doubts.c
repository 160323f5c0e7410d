/* Settings that are allowed, but can hardly be meant. */
#include "host/case/case.h"
#include "host/case/keys.h"

typedef void Report(const char *format, ...);

/* NaN where the key is absent, or is a formula. */
static double constant_in(Case *setup, const Entry *entry)
{
    double value = NAN;
    return entry && expression_constant(&setup->scope, entry, &value) ? value : NAN;
}

static bool is_si_air(const Gas *gas)
{
    return gas->gas_constant > 280 && gas->gas_constant < 300;
}

static void doubt_state(Case *setup, const Section *section, Report *report)
{
    const double far = setup->freestream.pressure,
                 mach = vec_norm(setup->freestream.velocity) / sound_speed_of(&setup->model.gas, setup->freestream);
    const bool is_boundary = section_given_name(section, "boundary");
    for (int total = 0; total < 2; total++) {
        const Entry *temperature = ini_entry(section, total ? "total_temperature" : "temperature"),
                    *pressure = ini_entry(section, total ? "total_pressure" : "pressure");
        if (is_si_air(&setup->model.gas) && constant_in(setup, temperature) < 45)
            report("%s: air at a %s of %g K would be frozen. Temperatures are absolute: add 273.15 to degrees Celsius",
                   temperature->place, temperature->key, constant_in(setup, temperature));
        if (is_boundary && mach < 1 && constant_in(setup, pressure) < (total ? 0.5 : 0.1) * far)
            report("%s: the %s of %g is far below the free stream's %g. Pressures are absolute: if this is a gauge "
                   "value, add the free stream's",
                   pressure->place, pressure->key, constant_in(setup, pressure), far);
    }
}

static void doubt_times(const Case *setup, Report *report)
{
    const Section *means = ini_section(&setup->ini, "means");
    double end = fmin(setup->time.end,
                      setup->time.dt > 0 && setup->time.steps ? setup->time.dt * (double)setup->time.steps : INFINITY);
    if (setup->model.has_means &&
        (setup->means.start >= end || (setup->time.steps && setup->means.start_step >= setup->time.steps)))
        report("%s: the means start after the run ends, so there will be none", means->place);
    for (const Acoustics *a = setup->acoustics; a < setup->acoustics + setup->acoustics_count; a++)
        if (a->start >= end)
            report("%s: the acoustics start after the run ends, so there will be no sound", a->place);
    if (setup->output.snapshot_time > end)
        report("%s: the run ends before its first snapshot_time", ini_section(&setup->ini, "output")->place);
}

void case_list_doubts(Case *setup, Report *report)
{
    const Ini *ini = &setup->ini;
    const Gas *gas = &setup->model.gas;
    const Section *far = ini_section(ini, "freestream"), *turbulence = ini_section(ini, "turbulence");
    for (const Section *section = ini->sections; section < ini->sections + ini->count; section++)
        if (section == far || section == ini_section(ini, "initial") || section_given_name(section, "boundary"))
            doubt_state(setup, section, report);
    doubt_times(setup, report);
    double mach = vec_norm(setup->freestream.velocity) / sound_speed_of(gas, setup->freestream);
    if (is_si_air(gas) && !ini_entry(far, "temperature") && temperature_of(gas, setup->freestream) < 45)
        report("%s: this density and pressure are those of air at %.3g K. Use SI units, or set [gas] gas_constant",
               far->place, temperature_of(gas, setup->freestream));
    if (mach > 30)
        report("%s: the free stream is at Mach %.3g. Check its units", far->place, mach);
    if (constant_in(setup, ini_entry(turbulence, "intensity")) > 0.5)
        report("%s: the intensity is a fraction, not a percentage", ini_entry(turbulence, "intensity")->place);
    if (is_viscous(&setup->model) && gas->viscosity_law == VISCOSITY_SUTHERLAND &&
        gas->sutherland_temperature > 20 * gas->reference_temperature)
        report("%s: Sutherland's temperature of %g is in kelvins, and the flow's is not. Set sutherland_temperature in "
               "its units",
               ini_section(ini, "gas")->place, gas->sutherland_temperature);
}
