#include "host/case/keys.h"

#include "host/base/text.h"
#include "host/case/flow.h"

#include <string.h>

static const struct {
    const char *name;
    const char *const *keys; /* NULL where the user chooses them */
} SECTIONS[] = {
    {"constants", NULL},
    {"mesh", WORDS("file", "scale", "tiles", "cells", "zone")},
    {"mesh.parameters", NULL},
    {"gas", WORDS("gamma", "gas_constant", "viscosity_law", "viscosity", "prandtl", "reference_temperature",
                  "sutherland_temperature", "viscosity_exponent")},
    {"freestream", WORDS(FLOW_KEYS, "lift_axis", "reynolds")},
    {"reference", WORDS("length", "area", "velocity", "mach", "moment_centre")},
    {"scheme", WORDS("mode", "threshold", "floor", "diffusion", "gradient_precision", "blending")},
    {"turbulence", WORDS("model", "prandtl", "eddy_viscosity_ratio", "low_reynolds_correction", "wall_gradient",
                         "length_scale", "constant", "intensity")},
    {"rotation", WORDS("axis", "centre", "rate")},
    {"forcing", WORDS("direction", "mass_flux")},
    {"time", WORDS("end", "steps", "cfl", "dt", "stepping", "reverse_at", "accelerator", "residual_drop",
                   "force_tolerance", "window", "method", "inner_drop", "inner_iterations")},
    {"initial", WORDS(FLOW_KEYS, "from", "turbulence_rms", "turbulence_peak", "turbulence_spectrum",
                      "turbulence_envelope", "seed")},
    {"output", WORDS("precision", "history_steps", "snapshot_steps", "snapshot_time", "slice_steps", "surface_steps",
                     "fields", "parts")},
    {"means", WORDS("start", "start_step")},
    {"checkpoint", WORDS("minutes", "steps")},
    {"boundary.NAME", NULL}, /* its keys depend on its type */
    {"probe.NAME", WORDS("at")},
    {"line.NAME", WORDS("from", "to", "points")},
    {"slice.NAME", WORDS("at", "normal")},
    {"section.NAME", WORDS("at", "normal", "boundary")},
    {"profile.NAME", WORDS("axis", "bins")},
    {"isosurface.NAME", WORDS("field", "value", "steps")},
    {"acoustics.NAME", NULL}, /* the user names its observers */
};

static int count_words(const char *const *words)
{
    int count = 0;
    while (words[count])
        count++;
    return count;
}

bool keys_check_section(const Section *section, const char *const *valid)
{
    for (const Entry *entry = section->entries; entry < section->entries + section->count; entry++)
        if (text_find(entry->key, valid, count_words(valid)) < 0)
            return FAIL(STATUS_INPUT, "%s: unknown key \"%s\" in [%s]; %s", entry->place, entry->key, section->name,
                        keys_suggest(entry->key, valid, count_words(valid), "it takes").text);
    return true;
}

/* A mistyped --set constants.NAME would otherwise define a new constant, and change nothing. */
static bool check_overridden_constants(const Ini *ini)
{
    const Section *constants = ini_section(ini, "constants");
    for (int i = 0; constants && i < constants->count; i++) {
        const Entry *constant = &constants->entries[i];
        bool used = !constant->overridden;
        for (const Section *section = ini->sections; section < ini->sections + ini->count; section++)
            for (int e = 0; e < section->count; e++)
                used |= text_has_word(section->entries[e].value, constant->key);
        if (!used)
            return FAIL(STATUS_INPUT, "%s: nothing in %s uses a constant \"%s\". Check its spelling and letter case",
                        constant->place, ini->path, constant->key);
    }
    return true;
}

bool keys_check(const Ini *ini)
{
    const char *names[COUNT_OF(SECTIONS)];
    for (int i = 0; i < COUNT_OF(SECTIONS); i++)
        names[i] = SECTIONS[i].name;
    for (const Section *section = ini->sections; section < ini->sections + ini->count; section++) {
        char generic[32];
        int kind = (int)strcspn(section->name, ".");
        snprintf(generic, sizeof generic, "%.*s.NAME", kind, section->name);
        int found = text_find(section->name, names, COUNT_OF(names));
        if (found < 0 && section->name[kind])
            found = text_find(generic, names, COUNT_OF(names));
        if (found < 0)
            return FAIL(STATUS_INPUT, "%s: unknown section [%s]; %s", section->place, section->name,
                        text_suggest(section->name, names, COUNT_OF(names), "there are").text);
        TRY(!SECTIONS[found].keys || keys_check_section(section, SECTIONS[found].keys));
    }
    return check_overridden_constants(ini);
}

bool get_number(Scope *scope, const Section *section, const char *key, Range range, double *value)
{
    const Entry *entry = ini_entry(section, key);
    if (!entry)
        return true;
    TRY(expression_constant(scope, entry, value));
    const struct {
        bool holds;
        const char *wording;
    } ranges[] = {[ANY_NUMBER] = {true, ""},
                  [POSITIVE] = {*value > 0, "above 0"},
                  [NOT_NEGATIVE] = {*value >= 0, "of 0 or more"},
                  [FRACTION] = {*value >= 0 && *value <= 1, "from 0 to 1"},
                  [ABOVE_ONE] = {*value > 1, "above 1"}};
    return ranges[range].holds ||
           FAIL(STATUS_INPUT, "%s: %s is %g. Give a value %s", entry->place, key, *value, ranges[range].wording);
}

bool get_count(Scope *scope, const Section *section, const char *key, int64_t lowest, int64_t *value)
{
    const Entry *entry = ini_entry(section, key);
    double number = 0;
    if (!entry)
        return true;
    TRY(expression_constant(scope, entry, &number));
    if (number < (double)lowest || number > 1e15 || fabs(number - round(number)) > 1e-6)
        return FAIL(STATUS_INPUT, "%s: %s is %g. Give a whole number from %lld to 1e15", entry->place, key, number,
                    (long long)lowest);
    *value = llround(number);
    return true;
}

bool get_vector(Scope *scope, const Section *section, const char *key, Vec *value)
{
    Expression *expression = NULL;
    return expression_compile(scope, ini_entry(section, key), OF_NOTHING, 3, &expression) &&
           (!expression || expression_vector(expression, (Vec){0, 0, 0}, value));
}

bool get_direction(Scope *scope, const Section *section, const char *key, Vec *direction)
{
    const Entry *entry = ini_entry(section, key);
    if (!entry)
        return true;
    int axis = text_find(entry->value, WORDS("x", "y", "z"), 3);
    *direction = vec_axis(axis);
    TRY(axis >= 0 || get_vector(scope, section, key, direction));
    if (vec_norm(*direction) == 0)
        return FAIL(STATUS_INPUT, "%s: %s has no length. Give x, y or z, or a vector such as: 1, 1, 0", entry->place,
                    key);
    *direction = vec_scale(1 / vec_norm(*direction), *direction);
    return true;
}

bool get_switch(const Section *section, const char *key, bool *on)
{
    int answer = *on;
    TRY(get_choice(section, key, WORDS("no", "yes", "false", "true", "off", "on", "0", "1"), &answer));
    *on = answer % 2;
    return true;
}

bool need_key(const Section *section, const char *key, const char *example)
{
    return ini_entry(section, key) ||
           FAIL(STATUS_INPUT, "%s: [%s] needs a line such as: %s = %s", section->place, section->name, key, example);
}

bool get_choice(const Section *section, const char *key, const char *const *words, int *choice)
{
    const Entry *entry = ini_entry(section, key);
    if (!entry)
        return true;
    *choice = text_find(entry->value, words, count_words(words));
    return *choice >= 0 || FAIL(STATUS_INPUT, "%s: %s cannot be \"%.100s\"; %s", entry->place, key, entry->value,
                                keys_suggest(entry->value, words, count_words(words), "it takes").text);
}
