/* A case file as text: sections of keys and values, each knowing where it came from. */
#pragma once

#include "host/base/pool.h"

typedef struct {
    const char *key, *value;
    const char *place; /* "wing.ini:14", or "--set time.end" */
    bool overridden;
} Entry;

typedef struct {
    const char *name, *place;
    Entry *entries;
    int count;
} Section;

typedef struct {
    Pool *pool;
    const char *path;
    Section *sections;
    int count;
} Ini;

bool ini_read(Pool *pool, const char *path, Ini *ini);

/* `text` is changed in place. `path` is only for messages and relative paths. */
bool ini_parse_text(Pool *pool, const char *path, char *text, Ini *ini);

/* Applies SECTION.KEY=VALUE. An empty value removes the key. */
bool ini_override(Ini *ini, const char *assignment);

/* NULL if absent. ini_entry() accepts an absent section. */
Section *ini_section(const Ini *ini, const char *name);
Entry *ini_entry(const Section *section, const char *key);

/* NAME, if the section is [kind.NAME]; else NULL. */
const char *section_given_name(const Section *section, const char *kind);
