#include "meshprep/readers/foam_file.h"

#include <stdio.h>
#include <string.h>

static void skip_blanks(Scanner *in)
{
    for (;;) {
        while (is_blank(*in->at))
            in->at++;
        if (in->at[0] != '/' || (in->at[1] != '/' && in->at[1] != '*'))
            return;
        const char *closing = in->at[1] == '/' ? "\n" : "*/";
        const char *found = memmem(in->at + 2, (size_t)(in->end - in->at - 2), closing, strlen(closing));
        in->at = found ? found + strlen(closing) : in->end;
    }
}

bool foam_take(FoamFile *file, char symbol)
{
    skip_blanks(&file->in);
    if (*file->in.at != symbol)
        return false;
    file->in.at++;
    return true;
}

bool foam_expect(FoamFile *file, char symbol)
{
    return foam_take(file, symbol) || UNEXPECTED(&file->in, ((char[]){'"', symbol, '"', '\0'}));
}

bool foam_word(FoamFile *file, Word *word)
{
    Scanner *in = &file->in;
    bool quoted = foam_take(file, '"');
    size_t length = strcspn(in->at, quoted ? "\"" : " \t\r\n;{}\"");
    if (quoted ? in->at[length] != '"' : length == 0)
        return UNEXPECTED(in, "a word");
    snprintf(word->text, sizeof word->text, "%.*s", (int)smaller((int64_t)length, sizeof word->text), in->at);
    in->at += length + quoted;
    return true;
}

bool foam_integer(FoamFile *file, int64_t *value)
{
    skip_blanks(&file->in);
    return scan_integer(&file->in, value);
}

/* Nested dictionaries are counted and not entered, so their depth has no limit. */
bool foam_entry(FoamFile *file, Word *key, Word *value)
{
    key->text[0] = value->text[0] = '\0';
    while (foam_take(file, ';'))
        continue;
    if (foam_take(file, '}'))
        return true;
    TRY(foam_word(file, key));
    bool is_dictionary = foam_take(file, '{');
    Word ignored;
    for (int64_t depth = is_dictionary;;) {
        if (foam_take(file, '{'))
            depth++;
        else if (depth && foam_take(file, '}'))
            depth--;
        else if (foam_take(file, ';'))
            is_dictionary |= depth == 0;
        else
            TRY(foam_word(file, value->text[0] ? &ignored : value));
        if (is_dictionary && depth == 0)
            return true;
    }
}

bool foam_open(Scanner in, FoamFile *file)
{
    *file = (FoamFile){.in = in, .label_bytes = 4, .scalar_bytes = 8};
    Word key, value;
    skip_blanks(&file->in);
    if (strncmp(file->in.at, "FoamFile", strlen("FoamFile")) != 0)
        return UNEXPECTED(&file->in, "the FoamFile header");
    TRY(foam_word(file, &key) && foam_expect(file, '{'));
    do {
        TRY(foam_entry(file, &key, &value));
        if (strcmp(key.text, "format") == 0)
            file->binary = strcmp(value.text, "binary") == 0;
        if (strcmp(key.text, "class") == 0 && strcmp(value.text, "decomposedBlockData") == 0)
            return SCAN_FAIL(&file->in,
                             "this is a collated, decomposed mesh. Run reconstructParMesh, and give the whole one");
        if (strcmp(key.text, "class") == 0)
            file->compact = strcmp(value.text, "faceCompactList") == 0;
        if (strcmp(key.text, "arch") == 0) {
            file->swapped = strstr(value.text, __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "MSB" : "LSB") != NULL;
            file->label_bytes = strstr(value.text, "label=64") ? 8 : 4;
            file->scalar_bytes = strstr(value.text, "scalar=32") ? 4 : 8;
        }
    } while (key.text[0]);
    return true;
}

typedef union {
    char bytes[8];
    int32_t narrow_label;
    int64_t wide_label;
    float narrow_scalar;
    double wide_scalar;
} Binary;

static Binary take_binary(FoamFile *file, int size)
{
    Binary value = {.wide_label = 0};
    if (file->swapped)
        for (int i = 0; i < size; i++)
            value.bytes[i] = file->in.at[size - 1 - i];
    else if (size == 4) /* a constant size makes the copy one load */
        memcpy(value.bytes, file->in.at, 4);
    else
        memcpy(value.bytes, file->in.at, 8);
    file->in.at += size;
    return value;
}

/* An empty binary list may have no brackets. */
static bool open_list(FoamFile *file, int64_t count, int bytes_each, const char *things)
{
    if (count == 0)
        return !foam_take(file, '(') || foam_expect(file, ')');
    return foam_expect(file, '(') && scanner_has_room(&file->in, count, bytes_each, things);
}

static bool close_list(FoamFile *file, int64_t count)
{
    return count == 0 || foam_expect(file, ')');
}

static bool take_labels(FoamFile *file, int64_t count, int64_t *labels)
{
    if (file->binary && file->label_bytes == 4 && !file->swapped) { /* by far the most common, in a loop of its own */
        const char *bytes = file->in.at;
        for (int64_t i = 0; i < count; i++) {
            int32_t label = 0;
            memcpy(&label, bytes + 4 * i, sizeof label);
            labels[i] = label;
        }
        file->in.at += 4 * count;
        return close_list(file, count);
    }
    for (int64_t i = 0; i < count; i++) {
        if (!file->binary) {
            TRY(foam_integer(file, &labels[i]));
            continue;
        }
        Binary value = take_binary(file, file->label_bytes);
        labels[i] = file->label_bytes == 4 ? value.narrow_label : value.wide_label;
    }
    return close_list(file, count);
}

/* Older versions do not state the width of their labels. It shows in where the list ends. */
static void notice_wide_labels(FoamFile *file, int64_t count)
{
    const char *at = file->in.at;
    if (file->binary && count > 0 && count < (file->in.end - at) / 8 && at[4 * count] != ')' && at[8 * count] == ')')
        file->label_bytes = 8;
}

bool foam_labels(Pool *pool, FoamFile *file, int64_t room, int64_t **labels, int64_t *count)
{
    int64_t only = 0;
    TRY(foam_integer(file, count));
    if (*count >= 0 && *count <= room && foam_take(file, '{')) { /* all the same */
        TRY(foam_integer(file, &only));
        ALLOCATE(pool, *labels, room);
        for (int64_t i = 0; i < *count; i++)
            (*labels)[i] = only;
        return foam_expect(file, '}');
    }
    TRY(open_list(file, *count, file->binary ? file->label_bytes : 2, "labels"));
    notice_wide_labels(file, *count);
    ALLOCATE(pool, *labels, larger(room, *count));
    return take_labels(file, *count, *labels);
}

static bool take_point(FoamFile *file, Vec *point)
{
    double x[3];
    TRY(file->binary || foam_expect(file, '('));
    for (int axis = 0; axis < 3; axis++) {
        if (file->binary) {
            Binary value = take_binary(file, file->scalar_bytes);
            x[axis] = file->scalar_bytes == 4 ? value.narrow_scalar : value.wide_scalar;
        } else {
            skip_blanks(&file->in);
            TRY(scan_real(&file->in, &x[axis]));
        }
    }
    *point = (Vec){x[0], x[1], x[2]};
    return file->binary || foam_expect(file, ')');
}

bool foam_points(Pool *pool, FoamFile *file, Vec **points, int64_t *count)
{
    TRY(foam_integer(file, count) && open_list(file, *count, file->binary ? 3 * file->scalar_bytes : 7, "points"));
    ALLOCATE(pool, *points, *count);
    for (int64_t i = 0; i < *count; i++)
        TRY(take_point(file, &(*points)[i]));
    return close_list(file, *count);
}

static bool take_compact_faces(Pool *pool, FoamFile *file, Lists *faces)
{
    int64_t starts = 0, items = 0;
    TRY(foam_labels(pool, file, 1, &faces->start, &starts) && foam_labels(pool, file, 0, &faces->items, &items));
    faces->count = larger(starts - 1, 0);
    bool valid = faces->start[0] == 0 && faces->start[faces->count] == items;
    for (int64_t face = 0; face < faces->count && valid; face++)
        valid =
            faces->start[face + 1] >= faces->start[face] && faces->start[face + 1] - faces->start[face] <= INT32_MAX;
    return valid || FAIL(STATUS_INPUT, "its offsets do not match its labels. Export the mesh again");
}

bool foam_faces(Pool *pool, FoamFile *file, Lists *faces)
{
    if (file->compact)
        return take_compact_faces(pool, file, faces);
    int64_t count = 0, length = 0, room = 0;
    TRY(foam_integer(file, &count) && open_list(file, count, 8, "faces") && lists_extend(pool, faces, count, 0));
    while (faces->count < count) {
        TRY(foam_integer(file, &length) &&
            open_list(file, length, file->binary ? file->label_bytes : 2, "points of a face"));
        if (faces->start[faces->count] + length > room) {
            room = 2 * room + 4 * count + length;
            RESIZE(pool, faces->items, room);
        }
        TRY(take_labels(file, length, lists_push(faces, length)));
    }
    return close_list(file, count);
}
