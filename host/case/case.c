#include "host/case/case.h"

#include "host/base/files.h"
#include "host/case/keys.h"

bool case_missing(const Case *setup, const char *name, const char *what)
{
    const Section *section = ini_section(&setup->ini, name);
    return FAIL(STATUS_INPUT, "%s: [%s] needs %s", section ? section->place : setup->ini.path, name, what);
}

static bool read_mesh_settings(Case *setup)
{
    Pool *pool = setup->ini.pool;
    const Section *section = ini_section(&setup->ini, "mesh"),
                  *parameters = ini_section(&setup->ini, "mesh.parameters");
    const Entry *file = ini_entry(section, "file");
    if (!file)
        return case_missing(setup, "mesh", "a file, such as: file = wing.msh");
    MeshSettings *mesh = &setup->mesh;
    setup->mesh_place = file->place;
    mesh->scale = 1;
    TRY(mesh->source = path_beside(pool, setup->ini.path, file->value));
    TRY(get_number(&setup->scope, section, "scale", POSITIVE, &mesh->scale));
    int lines = 0;
    TRY(get_choice(ini_section(&setup->ini, "time"), "method", WORDS("explicit", "implicit"), &lines) &&
        get_choice(section, "tiles", WORDS("compact", "lines"), &lines));
    mesh->along_lines = lines;
    int dual = 0;
    TRY(get_choice(section, "cells", WORDS("original", "dual"), &dual) &&
        get_count(&setup->scope, section, "zone", 1, &mesh->zone));
    mesh->dual = dual;
    mesh->parameter_count = parameters ? parameters->count : 0;
    ALLOCATE(pool, mesh->parameters, mesh->parameter_count);
    for (int i = 0; i < mesh->parameter_count; i++) {
        double value = 0;
        TRY(expression_constant(&setup->scope, &parameters->entries[i], &value));
        mesh->parameters[i].name = parameters->entries[i].key;
        TRY(mesh->parameters[i].value = pool_print(pool, "%.17g", value));
    }
    return true;
}

static bool read_gas(Case *setup)
{
    const Section *section = ini_section(&setup->ini, "gas");
    Scope *scope = &setup->scope;
    Gas *gas = &setup->model.gas;
    *gas = (Gas){.gamma = 1.4,
                 .gas_constant = 287.058,
                 .prandtl = 0.72,
                 .sutherland_temperature = 110.4,
                 .viscosity_exponent = 0.76};
    const Entry *viscosity = ini_entry(section, "viscosity");
    const Entry *reynolds = ini_entry(ini_section(&setup->ini, "freestream"), "reynolds");
    if (viscosity && reynolds)
        return FAIL(STATUS_INPUT, "%s: the viscosity is also given at %s. Keep one of the two", reynolds->place,
                    viscosity->place);
    int law = viscosity || reynolds ? VISCOSITY_CONSTANT : VISCOSITY_NONE;
    TRY(get_choice(section, "viscosity_law", WORDS("none", "constant", "sutherland", "power"), &law));
    gas->viscosity_law = law;
    if (law != VISCOSITY_NONE && !viscosity && !reynolds)
        return case_missing(setup, "gas",
                            "a viscosity: the dynamic one, at the free stream's temperature unless "
                            "reference_temperature is given. Or give [freestream] reynolds");
    return get_number(scope, section, "gamma", ABOVE_ONE, &gas->gamma) &&
           get_number(scope, section, "gas_constant", POSITIVE, &gas->gas_constant) &&
           get_number(scope, section, "viscosity", POSITIVE, &gas->viscosity) &&
           get_number(scope, section, "prandtl", POSITIVE, &gas->prandtl) &&
           get_number(scope, section, "reference_temperature", POSITIVE, &gas->reference_temperature) &&
           get_number(scope, section, "sutherland_temperature", NOT_NEGATIVE, &gas->sutherland_temperature) &&
           get_number(scope, section, "viscosity_exponent", NOT_NEGATIVE, &gas->viscosity_exponent);
}

static bool read_freestream(Case *setup)
{
    static const char *const keys[] = {FLOW_KEYS};
    const Section *section = ini_section(&setup->ini, "freestream");
    Gas *gas = &setup->model.gas;
    int thermodynamic = 0, axis = 0;
    for (int key = 0; key < FLOW_KEY_COUNT; key++) {
        double value = 0;
        TRY(get_number(&setup->scope, section, keys[key],
                       must_be_positive(key)                      ? POSITIVE
                       : key == FLOW_MACH || key == FLOW_NU_TILDE ? NOT_NEGATIVE
                                                                  : ANY_NUMBER,
                       &value));
        thermodynamic += key <= FLOW_TEMPERATURE && value > 0;
    }
    if (thermodynamic < 2)
        return case_missing(setup, "freestream", "two of density, pressure and temperature");
    if (ini_entry(section, "alpha") && !ini_entry(section, "mach"))
        return case_missing(setup, "freestream", "mach beside alpha. Or give u, v and w without it");
    TRY(get_choice(section, "lift_axis", WORDS("y", "z"), &axis));
    setup->lift_axis = 1 + axis;
    Flow flow;
    TRY(flow_compile(&setup->scope, section, gas, setup->lift_axis, &flow) &&
        flow_apply(&flow, (Vec){0, 0, 0}, &setup->freestream));
    setup->model.base_pressure = setup->freestream.pressure;
    if (gas->reference_temperature == 0)
        gas->reference_temperature = temperature_of(gas, setup->freestream);
    return true;
}

static bool read_reference(Case *setup)
{
    const Section *section = ini_section(&setup->ini, "reference");
    double velocity = 0, mach = 0, sound = sound_speed_of(&setup->model.gas, setup->freestream);
    setup->reference.length = 1;
    TRY(get_number(&setup->scope, section, "length", POSITIVE, &setup->reference.length) &&
        get_number(&setup->scope, section, "area", POSITIVE, &setup->reference.area) &&
        get_number(&setup->scope, section, "velocity", POSITIVE, &velocity) &&
        get_number(&setup->scope, section, "mach", POSITIVE, &mach) &&
        get_vector(&setup->scope, section, "moment_centre", &setup->reference.moment_centre));
    if (velocity == 0)
        velocity = vec_norm(setup->freestream.velocity);
    if (velocity == 0)
        velocity = mach > 0 ? mach * sound : sound;
    setup->reference.velocity = velocity;
    setup->model.reference_rate = velocity / setup->reference.length;
    setup->model.reference_mach = mach > 0 ? mach : velocity / sound;
    return true;
}

static bool read_reynolds(Case *setup)
{
    Gas *gas = &setup->model.gas;
    double reynolds = 0;
    TRY(get_number(&setup->scope, ini_section(&setup->ini, "freestream"), "reynolds", POSITIVE, &reynolds));
    if (reynolds == 0)
        return true;
    if (vec_norm(setup->freestream.velocity) == 0 && !ini_entry(ini_section(&setup->ini, "reference"), "velocity") &&
        !ini_entry(ini_section(&setup->ini, "reference"), "mach"))
        return case_missing(setup, "freestream",
                            "a velocity for its Reynolds number. For gas at rest, give [reference] one");
    gas->viscosity = 1;
    gas->viscosity = setup->freestream.density * setup->reference.velocity * setup->reference.length /
                     (reynolds * viscosity_of(gas, setup->freestream));
    return true;
}

static bool read_initial(Case *setup)
{
    const Section *section = ini_section(&setup->ini, "initial");
    const Entry *from = ini_entry(section, "from");
    if (from) {
        setup->initial.from_place = from->place;
        TRY(setup->initial.from = path_beside(setup->ini.pool, setup->ini.path, from->value));
    }
    const Entry *rms = ini_entry(section, "turbulence_rms"), *spectrum = ini_entry(section, "turbulence_spectrum");
    const Entry *peak = ini_entry(section, "turbulence_peak");
    setup->initial.turbulence_place = spectrum ? spectrum->place : peak ? peak->place : NULL;
    if (spectrum && peak)
        return FAIL(STATUS_INPUT, "%s: the spectrum is also chosen by turbulence_peak at %s. Keep one of the two",
                    spectrum->place, peak->place);
    if (peak && !rms)
        return case_missing(setup, "initial", "turbulence_rms, the size of one component of the velocity");
    if (rms && !peak && !spectrum)
        return case_missing(setup, "initial", "turbulence_peak, the wavenumber at which the spectrum peaks");
    setup->initial.seed = 1;
    return flow_compile(&setup->scope, section, &setup->model.gas, setup->lift_axis, &setup->initial.flow) &&
           get_number(&setup->scope, section, "turbulence_rms", NOT_NEGATIVE, &setup->initial.turbulence_rms) &&
           get_number(&setup->scope, section, "turbulence_peak", POSITIVE, &setup->initial.turbulence_peak) &&
           expression_compile(&setup->scope, spectrum, OF_WAVENUMBER, 1, &setup->initial.spectrum) &&
           expression_compile(&setup->scope, ini_entry(section, "turbulence_envelope"), OF_PLACE_AND_TIME, 1,
                              &setup->initial.envelope) &&
           get_count(&setup->scope, section, "seed", 0, &setup->initial.seed);
}

bool case_interpret(Case *setup)
{
    return keys_check(&setup->ini) &&
           scope_define(&setup->scope, setup->ini.pool, ini_section(&setup->ini, "constants")) &&
           read_mesh_settings(setup) && read_gas(setup) && read_freestream(setup) && read_reference(setup) &&
           read_reynolds(setup) && time_read(setup) && models_read(setup) && read_initial(setup) &&
           outputs_read(setup) && boundaries_read(setup) && acoustics_read(setup);
}

bool case_read(Pool *pool, const char *path, const char *const *overrides, int override_count, Case *setup)
{
    TRY(ini_read(pool, path, &setup->ini));
    for (int i = 0; i < override_count; i++)
        TRY(ini_override(&setup->ini, overrides[i]));
    return case_interpret(setup);
}

void case_free(Case *setup)
{
    scope_free(&setup->scope);
}
