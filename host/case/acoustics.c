/* The sections [acoustics.NAME]. */
#include "host/case/case.h"
#include "host/case/keys.h"

#include <string.h>

enum { MOST_OBSERVERS = 3600 };

static bool is_observer(const Entry *entry)
{
    return strncmp(entry->key, "observer", strlen("observer")) == 0;
}

static bool check_keys(Pool *pool, const Section *section)
{
    Section rest = {section->name, section->place, NULL, 0};
    ALLOCATE(pool, rest.entries, section->count);
    for (const Entry *entry = section->entries; entry < section->entries + section->count; entry++)
        if (!is_observer(entry))
            rest.entries[rest.count++] = *entry;
    return keys_check_section(&rest,
                              WORDS("surface", "boundary", "from", "to", "radius", "spacing", "start", "interval",
                                    "observer_NAME", "ring_radius", "ring_count", "ring_centre", "ring_normal"));
}

/* A ring begins downstream, along x, and its observers are named by their angles. */
static bool read_observers(Case *setup, const Section *section, Acoustics *a)
{
    Scope *scope = &setup->scope;
    Vec centre = {0, 0, 0}, normal = vec_cross(vec_axis(0), vec_axis(setup->lift_axis));
    double radius = 0;
    int64_t count = 36;
    TRY(get_number(scope, section, "ring_radius", POSITIVE, &radius) &&
        get_count(scope, section, "ring_count", 1, &count) && get_vector(scope, section, "ring_centre", &centre) &&
        get_direction(scope, section, "ring_normal", &normal));
    if (count > MOST_OBSERVERS)
        return FAIL(STATUS_INPUT, "%s: a ring has at most %d observers. Ask for fewer", section->place, MOST_OBSERVERS);
    ALLOCATE(setup->ini.pool, a->observers, section->count + count);
    for (const Entry *entry = section->entries; entry < section->entries + section->count; entry++) {
        Observer observer = {.name = entry->key};
        if (!is_observer(entry))
            continue;
        TRY(check_output_name(entry->place, entry->key) && get_vector(scope, section, entry->key, &observer.at));
        a->observers[a->observer_count++] = observer;
    }
    Vec first =
        fabs(normal.x) < 0.99 ? vec_unit(vec_sub(vec_axis(0), vec_scale(normal.x, normal))) : vec_across(normal);
    for (int64_t i = 0; i < count && radius > 0; i++) {
        double share = (double)i / (double)count;
        Observer observer = {
            pool_print(setup->ini.pool, "ring_%g", 360 * share),
            vec_add(centre, vec_scale(radius, vec_turned(first, vec_scale(2 * M_PI * share, normal))))};
        TRY(observer.name);
        a->observers[a->observer_count++] = observer;
    }
    return a->observer_count || need_key(section, "observer_above", "0, 50, 0");
}

static bool check_setting(const Case *setup, const Acoustics *a)
{
    if (setup->model.stepping != STEPPING_GLOBAL)
        return FAIL(STATUS_INPUT,
                    "%s: with local stepping there is no one time, and so no sound. Set stepping = global", a->place);
    if (setup->model.rotating)
        return FAIL(
            STATUS_INPUT,
            "%s: acoustics cannot be used with [rotation], since its surface must stand still. Remove one of the two",
            a->place);
    return vec_norm(setup->freestream.velocity) < sound_speed_of(&setup->model.gas, setup->freestream) ||
           FAIL(STATUS_INPUT, "%s: acoustics needs a subsonic free stream. Remove it", a->place);
}

static bool read_surface(Case *setup, const Section *section, Acoustics *a)
{
    Scope *scope = &setup->scope;
    const Entry *boundary = ini_entry(section, "boundary");
    int kind = SURFACE_WALLS;
    TRY(get_choice(section, "surface", WORDS("walls", "box", "cylinder"), &kind));
    a->kind = kind;
    a->boundary = boundary ? boundary->value : NULL;
    TRY(kind == SURFACE_WALLS || (need_key(section, "from", "-2, -2, 0") && need_key(section, "to", "6, 2, 1")));
    TRY(kind != SURFACE_CYLINDER || need_key(section, "radius", "2"));
    return get_vector(scope, section, "from", &a->from) && get_vector(scope, section, "to", &a->to) &&
           get_number(scope, section, "radius", POSITIVE, &a->radius) &&
           get_number(scope, section, "spacing", POSITIVE, &a->spacing) &&
           get_number(scope, section, "start", NOT_NEGATIVE, &a->start) &&
           get_number(scope, section, "interval", POSITIVE, &a->interval);
}

bool acoustics_read(Case *setup)
{
    const Ini *ini = &setup->ini;
    ALLOCATE(ini->pool, setup->acoustics, ini->count);
    for (const Section *section = ini->sections; section < ini->sections + ini->count; section++) {
        Acoustics a = {.name = section_given_name(section, "acoustics"), .place = section->place};
        if (!a.name)
            continue;
        TRY(check_output_name(a.place, a.name) && check_keys(ini->pool, section) && check_setting(setup, &a) &&
            read_surface(setup, section, &a) && read_observers(setup, section, &a));
        setup->acoustics[setup->acoustics_count++] = a;
    }
    return true;
}
