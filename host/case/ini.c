#include "host/case/ini.h"

#include "host/base/files.h"
#include "host/base/text.h"

#include <ctype.h>
#include <ini.h>
#include <string.h>
#include <strings.h>

enum { LARGEST_FILE = 1 << 20, MAX_SECTIONS = 5000, MAX_ENTRIES = 1000 };

Section *ini_section(const Ini *ini, const char *name)
{
    for (int i = 0; i < ini->count; i++)
        if (strcmp(ini->sections[i].name, name) == 0)
            return &ini->sections[i];
    return NULL;
}

const char *section_given_name(const Section *section, const char *kind)
{
    size_t length = strlen(kind);
    return strncmp(section->name, kind, length) == 0 && section->name[length] == '.' ? section->name + length + 1
                                                                                     : NULL;
}

Entry *ini_entry(const Section *section, const char *key)
{
    for (int i = 0; section && i < section->count; i++)
        if (strcmp(section->entries[i].key, key) == 0)
            return &section->entries[i];
    return NULL;
}

static void lower(char *text, size_t length)
{
    for (size_t i = 0; i < length && text[i]; i++)
        text[i] = (char)tolower((unsigned char)text[i]);
}

static char *unquote(char *text)
{
    text = text_trim(text);
    size_t length = strlen(text);
    if (length < 2 || (text[0] != '"' && text[0] != '\'') || text[length - 1] != text[0])
        return text;
    text[length - 1] = '\0';
    return text + 1;
}

/* Letter case matters only in names that the user chose: boundaries, probes and their like, constants and mesh
 * parameters. */
static char *section_name(Pool *pool, char *text)
{
    text = text_trim(text);
    int kind = (int)strcspn(text, ".");
    lower(text, strncasecmp(text, "mesh.", strlen("mesh.")) == 0 ? strlen(text) : (size_t)kind);
    return text[kind] ? pool_print(pool, "%.*s.%s", kind, text, unquote(text + kind + 1))
                      : pool_print(pool, "%s", text);
}

static char *key_name(Pool *pool, const Section *section, const char *text)
{
    char *key = pool_print(pool, "%s", text);
    if (key && strcmp(section->name, "constants") != 0 && strcmp(section->name, "mesh.parameters") != 0)
        lower(key, strlen(key));
    return key ? text_trim(key) : NULL;
}

static bool add_section(Ini *ini, const char *name, const char *place)
{
    if (ini->count == MAX_SECTIONS)
        return FAIL(STATUS_INPUT, "%s: more than %d sections. Merge some boundaries", place, MAX_SECTIONS);
    Section *section = &ini->sections[ini->count++];
    *section = (Section){.name = name, .place = place};
    ALLOCATE(ini->pool, section->entries, 1);
    return true;
}

static bool add_entry(Ini *ini, Section *section, Entry entry)
{
    if (section->count == MAX_ENTRIES)
        return FAIL(STATUS_INPUT, "%s: more than %d keys in one section", entry.place, MAX_ENTRIES);
    RESIZE(ini->pool, section->entries, section->count + 1);
    section->entries[section->count++] = entry;
    return true;
}

/* inih splits keys from values. It is fed a line at a time, because its stock build has no line numbers, reports no
 * empty section, and cuts long lines and names short. */
typedef struct {
    Ini *ini;
    char *line;
    const char *place;
    bool failed;
} Line;

static bool take_entry(Line *line, const char *name)
{
    Ini *ini = line->ini;
    if (ini->count == 0)
        return FAIL(STATUS_INPUT, "%s: \"%s\" comes before any section. Put a line such as [mesh] above it",
                    line->place, name);
    Section *section = &ini->sections[ini->count - 1];
    Entry entry = {key_name(ini->pool, section, name), unquote(strpbrk(line->line, "=:") + 1), line->place, false};
    TRY(entry.key);
    const Entry *earlier = ini_entry(section, entry.key);
    if (earlier)
        return FAIL(STATUS_INPUT, "%s: \"%s\" is already set at %s. Keep one of the two", line->place, entry.key,
                    earlier->place);
    if (!entry.value[0])
        return FAIL(STATUS_INPUT, "%s: \"%s\" has no value. Give one, or remove the line", line->place, entry.key);
    return add_entry(ini, section, entry);
}

static int on_entry(void *user, const char *section, const char *name, const char *value)
{
    (void)section;
    (void)value;
    Line *line = user;
    line->failed = !take_entry(line, name);
    return 1;
}

static bool parse_line(Ini *ini, char *text, const char *place)
{
    size_t length = strlen(text);
    if (text[0] == '[' && text[length - 1] == ']') {
        text[length - 1] = '\0';
        const char *name = section_name(ini->pool, text + 1);
        TRY(name);
        const Section *earlier = ini_section(ini, name);
        if (earlier)
            return FAIL(STATUS_INPUT, "%s: [%s] already began at %s. Merge the two", place, name, earlier->place);
        return add_section(ini, name, place);
    }
    char start[128];
    snprintf(start, sizeof start, "%s", text);
    Line line = {ini, text, place, false};
    if (text[0] == '[' || ini_parse_string(start, on_entry, &line) != 0)
        return FAIL(STATUS_INPUT, "%s: cannot read \"%.60s\". Write [section] or key = value", place, text);
    return !line.failed;
}

/* A semicolon starts a comment anywhere outside quotes; a hash does only after a space, as file names may have one. */
static void strip_comment(char *line)
{
    bool header = line[0] == '[';
    char quote = 0;
    for (char *c = line; *c; c++) {
        bool after_space = c == line || isspace((unsigned char)c[-1]);
        if (quote) {
            if (*c == quote)
                quote = 0;
        } else if ((*c == '"' || *c == '\'') && (after_space || strchr("=:.", c[-1])) && strchr(c + 1, *c)) {
            quote = *c;
        } else if (header) {
            header = *c != ']';
        } else if (*c == ';' || (*c == '#' && (after_space || c[-1] == ']'))) {
            *c = '\0';
            return;
        }
    }
}

/* Word processors and web pages put no-break spaces and true minus signs into text that is pasted. */
static void replace_lookalikes(char *text)
{
    static const struct {
        const char *bytes;
        char plain;
    } lookalikes[] = {{"\xc2\xa0", ' '}, {"\xe2\x88\x92", '-'}, {"\xef\xbb\xbf", ' '}};
    char *out = text;
    while (*text) {
        int i = 0;
        while (i < COUNT_OF(lookalikes) && strncmp(text, lookalikes[i].bytes, strlen(lookalikes[i].bytes)) != 0)
            i++;
        if (i < COUNT_OF(lookalikes)) {
            *out++ = lookalikes[i].plain;
            text += strlen(lookalikes[i].bytes);
        } else {
            *out++ = *text++;
        }
    }
    *out = '\0';
}

bool ini_parse_text(Pool *pool, const char *path, char *text, Ini *ini)
{
    *ini = (Ini){.pool = pool, .path = path};
    ALLOCATE(pool, ini->sections, MAX_SECTIONS);
    replace_lookalikes(text);
    for (int number = 1; *text; number++) {
        char *line = text, *end = text + strcspn(text, "\r\n");
        text = end + (end[0] == '\r' && end[1] == '\n' ? 2 : end[0] != '\0');
        *end = '\0';
        line = text_trim(line);
        strip_comment(line);
        line = text_trim(line);
        if (line[0]) {
            const char *place = pool_print(pool, "%s:%d", path, number);
            TRY(place && parse_line(ini, line, place));
        }
    }
    return true;
}

bool ini_read(Pool *pool, const char *path, Ini *ini)
{
    char *text = NULL;
    size_t size = 0;
    return file_read_text(pool, path, LARGEST_FILE, &text, &size) && ini_parse_text(pool, path, text, ini);
}

bool ini_override(Ini *ini, const char *assignment)
{
    char *target = pool_print(ini->pool, "%s", assignment);
    TRY(target);
    char *value = strchr(target, '=');
    if (value)
        *value++ = '\0';
    const char *place = pool_print(ini->pool, "--set %s", target);
    char *dot = strrchr(target, '.');
    if (!value || !dot)
        return FAIL(STATUS_INPUT, "--set %s: write SECTION.KEY=VALUE, such as time.end=2", assignment);
    *dot = '\0';
    const char *name = section_name(ini->pool, target);
    TRY(place && name && (ini_section(ini, name) || add_section(ini, name, place)));
    Section *section = ini_section(ini, name);
    Entry entry = {key_name(ini->pool, section, dot + 1), unquote(value), place, true};
    TRY(entry.key);
    Entry *existing = ini_entry(section, entry.key);
    if (!existing && !entry.value[0])
        return FAIL(STATUS_INPUT, "%s: an empty value removes a key, but %s does not have this one", place, ini->path);
    if (!existing)
        return add_entry(ini, section, entry);
    if (entry.value[0])
        *existing = entry;
    else
        memmove(existing, existing + 1, (size_t)(section->entries + --section->count - existing) * sizeof *existing);
    return true;
}
