/* The sections that choose what is solved: [scheme], [turbulence] and [forcing]. */
#include "host/case/case.h"
#include "host/case/keys.h"

static bool read_scheme(Case *setup)
{
    const Section *section = ini_section(&setup->ini, "scheme");
    int mode = MODE_C, single = 0;
    setup->model.threshold = 0.05;
    TRY(get_choice(section, "mode", WORDS("A", "B", "C"), &mode) &&
        get_choice(section, "gradient_precision", WORDS("double", "single"), &single));
    setup->model.rounds_gradients = single;
    setup->model.mode = mode;
    /* Implicit runs that resolve no eddies get by default what lets them converge. */
    bool averaged = setup->model.stepping != STEPPING_GLOBAL || setup->model.turbulence == TURBULENCE_SA;
    setup->model.floor = setup->model.implicit && averaged && mode != MODE_A ? 0.1 : 0;
    TRY(get_number(&setup->scope, section, "threshold", FRACTION, &setup->model.threshold) &&
        get_number(&setup->scope, section, "floor", FRACTION, &setup->model.floor));
    int smooth = setup->model.implicit && setup->model.floor > 0;
    TRY(get_choice(section, "diffusion", WORDS("sharp", "smooth"), &smooth));
    setup->model.smooth_diffusion = smooth;
    return true;
}

static double viscosity_of(const Gas *gas, State state)
{
    double ratio = temperature_of(gas, state) / gas->reference_temperature,
           s = gas->sutherland_temperature / gas->reference_temperature;
    if (gas->viscosity_law == VISCOSITY_SUTHERLAND)
        return gas->viscosity * pow(ratio, 1.5) * (1 + s) / (ratio + s);
    return gas->viscosity * (gas->viscosity_law == VISCOSITY_POWER ? pow(ratio, gas->viscosity_exponent) : 1);
}

/* Solves chi^4 / (chi^3 + cv1^3) = ratio by bisection. */
static double chi_for(double ratio)
{
    double low = 0, high = ratio + 8;
    for (int i = 0; i < 60; i++) {
        double chi = (low + high) / 2;
        *(pow(chi, 4) < ratio * (pow(chi, 3) + pow(7.1, 3)) ? &low : &high) = chi;
    }
    return low;
}

static bool read_turbulence(Case *setup)
{
    const Section *section = ini_section(&setup->ini, "turbulence");
    const Entry *given = ini_entry(ini_section(&setup->ini, "freestream"), "nu_tilde");
    const Entry *by_ratio = ini_entry(section, "eddy_viscosity_ratio");
    Model *model = &setup->model;
    int choice = TURBULENCE_NONE, wall_gradient = 0;
    double ratio = 0;
    model->turbulent_prandtl = 0.9;
    model->corrects_low_reynolds = true;
    TRY(get_choice(section, "model", WORDS("none", "sa", "sa-des", "sa-ddes", "wale", "vreman"), &choice) &&
        get_switch(section, "low_reynolds_correction", &model->corrects_low_reynolds) &&
        get_choice(section, "wall_gradient", WORDS("law", "linear"), &wall_gradient) &&
        get_number(&setup->scope, section, "prandtl", POSITIVE, &model->turbulent_prandtl) &&
        get_number(&setup->scope, section, "eddy_viscosity_ratio", POSITIVE, &ratio));
    model->turbulence = choice;
    model->linear_wall_gradient = wall_gradient == 1;
    if (choice != TURBULENCE_NONE && !is_viscous(model))
        return FAIL(STATUS_INPUT, "%s: a turbulence model needs a viscous gas. Give [gas] a viscosity",
                    ini_entry(section, "model")->place);
    if (given && by_ratio)
        return FAIL(STATUS_INPUT, "%s: the free stream's turbulence is also set at %s. Keep one of the two",
                    by_ratio->place, given->place);
    if (!given)
        setup->freestream.nu_tilde =
            (by_ratio ? chi_for(ratio) : 3) * viscosity_of(&model->gas, setup->freestream) / setup->freestream.density;
    model->sponge_target = setup->freestream;
    return true;
}

static bool read_forcing(Case *setup)
{
    const Section *section = ini_section(&setup->ini, "forcing");
    Vec *direction = &setup->model.drive_direction;
    setup->forcing.on = section && section->count;
    if (!setup->forcing.on)
        return true;
    *direction = vec_axis(0);
    TRY(get_direction(&setup->scope, section, "direction", direction));
    setup->forcing.mass_flux = setup->freestream.density * vec_dot(setup->freestream.velocity, *direction);
    return (setup->forcing.mass_flux != 0 || need_key(section, "mass_flux", "1.2")) &&
           get_number(&setup->scope, section, "mass_flux", ANY_NUMBER, &setup->forcing.mass_flux);
}

bool models_read(Case *setup)
{
    return read_turbulence(setup) && read_scheme(setup) && read_forcing(setup);
}
