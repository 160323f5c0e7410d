/* The sections that choose what is written: [output], [checkpoint], [means], and the probes and their like. */
#include "host/base/text.h"
#include "host/case/case.h"
#include "host/case/keys.h"

#include <string.h>

enum { MOST_POINTS = 100000 };

static bool read_wanted_fields(Case *setup, const Entry *entry)
{
    static const char *const names[] = {OPTIONAL_FIELDS};
    if (!entry)
        return true;
    char *list = pool_print(setup->ini.pool, "%s", entry->value), *rest = NULL;
    TRY(list);
    for (const char *word = strtok_r(list, ", \t", &rest); word; word = strtok_r(NULL, ", \t", &rest)) {
        int field = text_find(word, names, COUNT_OF(names));
        if (field < 0)
            return FAIL(STATUS_INPUT, "%s: \"%.100s\" cannot be added to the fields; %s", entry->place, word,
                        text_suggest(word, names, COUNT_OF(names), "those not written anyway are").text);
        if (field == WANT_WALL_DISTANCE && !needs_wall_distance(&setup->model))
            return FAIL(STATUS_INPUT, "%s: only the SA and SST models have a wall_distance. Remove it", entry->place);
        setup->output.wanted[field] = true;
    }
    return true;
}

static bool read_output(Case *setup)
{
    const Section *output = ini_section(&setup->ini, "output"), *checkpoint = ini_section(&setup->ini, "checkpoint");
    const Section *means = ini_section(&setup->ini, "means");
    Scope *scope = &setup->scope;
    int precision = 0;
    TRY(get_choice(output, "precision", WORDS("single", "double"), &precision));
    setup->output.double_precision = precision;
    setup->output.history_steps = setup->model.implicit ? 1 : 20;
    setup->checkpoint.minutes = 30;
    setup->model.has_means = means && means->count;
    return get_count(scope, output, "history_steps", 1, &setup->output.history_steps) &&
           get_count(scope, output, "snapshot_steps", 0, &setup->output.snapshot_steps) &&
           get_count(scope, output, "slice_steps", 0, &setup->output.slice_steps) &&
           get_count(scope, output, "surface_steps", 0, &setup->output.surface_steps) &&
           get_count(scope, output, "parts", 1, &setup->output.parts) &&
           get_number(scope, output, "snapshot_time", NOT_NEGATIVE, &setup->output.snapshot_time) &&
           read_wanted_fields(setup, ini_entry(output, "fields")) &&
           get_number(scope, means, "start", NOT_NEGATIVE, &setup->means.start) &&
           get_count(scope, means, "start_step", 0, &setup->means.start_step) &&
           get_number(scope, checkpoint, "minutes", NOT_NEGATIVE, &setup->checkpoint.minutes) &&
           get_count(scope, checkpoint, "steps", 0, &setup->checkpoint.steps);
}

static bool read_count(Scope *scope, const Section *section, const char *key, int64_t least, int64_t most,
                       int64_t *count)
{
    return get_count(scope, section, key, least, count) &&
           (*count <= most || FAIL(STATUS_INPUT, "%s: %s is over the limit of %lld. Ask for fewer",
                                   ini_entry(section, key)->place, key, (long long)most));
}

static bool read_extract(Scope *scope, const Section *section, Extract *e)
{
    const Entry *boundary = ini_entry(section, "boundary");
    switch (e->kind) {
    case EXTRACT_PROBE:
        return need_key(section, "at", "1.5, 0, 0") && get_vector(scope, section, "at", &e->at);
    case EXTRACT_LINE:
        e->count = 101;
        return need_key(section, "from", "0, 0, 0") && need_key(section, "to", "1, 0, 0") &&
               get_vector(scope, section, "from", &e->at) && get_vector(scope, section, "to", &e->to) &&
               read_count(scope, section, "points", 2, MOST_POINTS, &e->count);
    case EXTRACT_ISOSURFACE:
        TRY(need_key(section, "field", "q_criterion") && need_key(section, "value", "1"));
        e->field = ini_entry(section, "field")->value;
        return get_number(scope, section, "value", ANY_NUMBER, &e->value) &&
               get_count(scope, section, "steps", 0, &e->count);
    case EXTRACT_PROFILE:
        return need_key(section, "axis", "y") && get_choice(section, "axis", WORDS("x", "y", "z"), &e->axis) &&
               read_count(scope, section, "bins", 1, MOST_BINS, &e->count);
    default:
        e->boundary = boundary ? boundary->value : NULL;
        return need_key(section, "at", "0, 0.5, 0") && need_key(section, "normal", "y") &&
               get_vector(scope, section, "at", &e->at) && get_direction(scope, section, "normal", &e->normal);
    }
}

/* These names go into file names and column headings. */
bool check_output_name(const char *place, const char *name)
{
    bool plain = text_is_word_character(name[0]) && strlen(name) <= 64;
    for (const char *c = name; *c; c++)
        plain &= text_is_word_character(*c) || *c == '-' || *c == '.';
    return plain ||
           FAIL(STATUS_INPUT,
                "%s: \"%.80s\" cannot be a name here. Use up to 64 letters, digits and _, with - and . after the first",
                place, name);
}

bool outputs_read(Case *setup)
{
    static const char *const kinds[EXTRACT_KINDS] = {"probe", "line", "slice", "section", "profile", "isosurface"};
    const Ini *ini = &setup->ini;
    ALLOCATE(ini->pool, setup->extracts, ini->count);
    for (const Section *section = ini->sections; section < ini->sections + ini->count; section++) {
        for (int kind = 0; kind < EXTRACT_KINDS; kind++) {
            Extract extract = {.kind = kind, .name = section_given_name(section, kinds[kind]), .place = section->place};
            if (!extract.name)
                continue;
            TRY(check_output_name(section->place, extract.name) && read_extract(&setup->scope, section, &extract));
            setup->extracts[setup->extract_count++] = extract;
        }
    }
    return read_output(setup);
}
