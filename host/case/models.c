/* The sections that choose what is solved: [scheme], [turbulence], [forcing] and [rotation]. */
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
    bool averaged = setup->model.stepping != STEPPING_GLOBAL || is_averaged(&setup->model);
    setup->model.floor = setup->model.implicit && averaged && mode != MODE_A ? 0.1 : 0;
    TRY(get_number(&setup->scope, section, "threshold", FRACTION, &setup->model.threshold) &&
        get_number(&setup->scope, section, "floor", FRACTION, &setup->model.floor));
    int blends = 0;
    TRY(get_choice(section, "blending", WORDS("none", "des"), &blends));
    setup->model.blends = blends;
    if (blends && setup->model.turbulence == TURBULENCE_NONE)
        return FAIL(STATUS_INPUT,
                    "%s: the blend is steered by the eddy viscosity. Choose a [turbulence] model, or use floor",
                    ini_entry(section, "blending")->place);
    int smooth = setup->model.implicit && (setup->model.floor > 0 || blends);
    TRY(get_choice(section, "diffusion", WORDS("sharp", "smooth"), &smooth));
    setup->model.smooth_diffusion = smooth;
    return true;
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

/* By default, as in NASA's Turbulence Modeling Resource. */
static bool set_k_and_omega(Case *setup, const Section *section, double ratio)
{
    State *far = &setup->freestream;
    const Gas *gas = &setup->model.gas;
    double intensity = 0;
    TRY(get_number(&setup->scope, section, "intensity", POSITIVE, &intensity));
    if ((intensity > 0 && far->k > 0) || (ratio > 0 && far->omega > 0))
        return FAIL(STATUS_INPUT, "%s: the free stream's turbulence is also set in [freestream]. Keep one of the two",
                    section->place);
    if (far->k == 0)
        far->k = intensity > 0 ? 1.5 * pow(intensity * setup->reference.velocity, 2)
                               : 9e-9 * pow(sound_speed_of(gas, *far), 2);
    if (far->omega == 0 && is_viscous(&setup->model))
        far->omega = far->density * far->k /
                     (viscosity_of(gas, *far) * (ratio > 0       ? ratio
                                                 : intensity > 0 ? 1
                                                                 : 0.009));
    return true;
}

static bool read_subgrid(Case *setup, const Section *section)
{
    Model *model = &setup->model;
    int shear_layer = 0;
    model->subgrid_constant = model->turbulence == TURBULENCE_WALE ? 0.325 : 0.07;
    TRY(get_choice(section, "length_scale", WORDS("longest", "shear-layer"), &shear_layer) &&
        get_number(&setup->scope, section, "constant", POSITIVE, &model->subgrid_constant));
    model->shear_layer = shear_layer && is_detached_eddy(model);
    if (shear_layer && model->turbulence == TURBULENCE_DES)
        return FAIL(STATUS_INPUT,
                    "%s: the shear-layer length needs a model that shields boundary layers. Choose sa-ddes or sa-iddes",
                    ini_entry(section, "length_scale")->place);
    return !ini_entry(section, "constant") || !needs_wall_distance(model) ||
           FAIL(STATUS_INPUT, "%s: only wale and vreman take a constant. Remove it",
                ini_entry(section, "constant")->place);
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
    TRY(get_choice(
            section, "model",
            WORDS("none", "sa", "sa-des", "sa-ddes", "wale", "vreman", "sa-iddes", "sst", "sst-ddes", "sst-iddes"),
            &choice) &&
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
    TRY(read_subgrid(setup, section) && set_k_and_omega(setup, section, ratio));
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

static bool read_rotation(Case *setup)
{
    const Section *section = ini_section(&setup->ini, "rotation");
    Model *model = &setup->model;
    Vec axis = vec_axis(2), stream = setup->freestream.velocity;
    double rate = 0;
    if (!section || !section->count)
        return true;
    TRY(need_key(section, "rate", "2 * pi * 3000 / 60") && need_key(section, "axis", "z") &&
        get_number(&setup->scope, section, "rate", ANY_NUMBER, &rate) &&
        get_direction(&setup->scope, section, "axis", &axis) &&
        get_vector(&setup->scope, section, "centre", &setup->spin_centre));
    setup->spin_axis = axis;
    model->spin = vec_scale(rate, axis);
    model->rotating = model->wide_boundary = setup->mesh.moments = true;
    return rate == 0 || vec_norm(vec_cross(stream, axis)) <= 1e-9 * vec_norm(stream) ||
           FAIL(STATUS_INPUT,
                "%s: the free stream " VEC_FORMAT
                " crosses the axis, so it would not be steady in the turning frame. Let it run along the axis",
                section->place, VEC_PARTS(stream));
}

bool models_read(Case *setup)
{
    return read_turbulence(setup) && read_scheme(setup) && read_forcing(setup) && read_rotation(setup);
}
