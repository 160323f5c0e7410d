#include "host/base/text.h"

#include "host/base/pool.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

char *text_trim(char *text)
{
    while (isspace((unsigned char)*text))
        text++;
    for (size_t length = strlen(text); length > 0 && isspace((unsigned char)text[length - 1]); length--)
        text[length - 1] = '\0';
    return text;
}

int text_find(const char *word, const char *const *names, int count)
{
    int found = -1;
    for (int i = 0; i < count; i++) {
        if (strcmp(word, names[i]) == 0)
            return i;
        if (found < 0 && strcasecmp(word, names[i]) == 0)
            found = i;
    }
    return found;
}

static bool is_same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* The letters to add, drop, change or swap, over the first letters of two words. */
static int64_t edit_distance(const char *a, const char *b)
{
    enum { COMPARED = 64 };
    const int length_a = (int)strnlen(a, COMPARED), length_b = (int)strnlen(b, COMPARED);
    int d[COMPARED + 1][COMPARED + 1] = {{0}};
    for (int i = 0; i <= length_a; i++) {
        for (int j = 0; j <= length_b; j++) {
            d[i][j] = !i || !j ? i + j
                               : (int)smaller(d[i - 1][j - 1] + !is_same_letter(a[i - 1], b[j - 1]),
                                              smaller(d[i - 1][j], d[i][j - 1]) + 1);
            if (i > 1 && j > 1 && is_same_letter(a[i - 1], b[j - 2]) && is_same_letter(a[i - 2], b[j - 1]))
                d[i][j] = (int)smaller(d[i][j], d[i - 2][j - 2] + 1);
        }
    }
    return d[length_a][length_b];
}

Hint text_suggest(const char *word, const char *const *names, int count, const char *label)
{
    Hint hint = {""};
    int nearest = -1;
    int64_t least = INT_MAX;
    for (int i = 0; i < count; i++) {
        int64_t distance = edit_distance(word, names[i]), shorter = (int64_t)strnlen(word, strlen(names[i]));
        bool within = shorter >= 3 && (strncasecmp(word, names[i], (size_t)shorter) == 0 || strcasestr(names[i], word));
        if (distance > smaller(3, (shorter + 2) / 3) && !within)
            continue;
        if (distance < least && distance < shorter + within * distance) {
            least = distance;
            nearest = i;
        }
    }
    if (count == 0) {
        snprintf(hint.text, sizeof hint.text, "(%s: none)", label);
        return hint;
    }
    size_t used =
        nearest < 0 ? 0 : (size_t)snprintf(hint.text, sizeof hint.text, "did you mean \"%.200s\"? ", names[nearest]);
    used += (size_t)snprintf(hint.text + used, sizeof hint.text - used, "(%.100s", label);
    int listed = 0;
    for (; listed < count && used + strlen(names[listed]) + 12 < sizeof hint.text; listed++)
        used += (size_t)snprintf(hint.text + used, sizeof hint.text - used, "%s %s", listed ? "," : ":", names[listed]);
    snprintf(hint.text + used, sizeof hint.text - used, "%s)", listed < count ? ", ..." : "");
    return hint;
}

/* The length of the well-formed UTF-8 sequence of two or more bytes that starts here, or 0. */
static int multibyte_length(const unsigned char *text)
{
    int lead = text[0], length = lead > 0xf4 ? 0 : lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : lead >= 0xc2 ? 2 : 0;
    int lowest = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
    int highest = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
    for (int i = 1; i < length; i++)
        if (text[i] < (i == 1 ? lowest : 0x80) || text[i] > (i == 1 ? highest : 0xbf))
            return 0;
    return length;
}

void text_write_json(FILE *stream, const char *text)
{
    fputc('"', stream);
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        int length = multibyte_length(c);
        if (length) {
            fwrite(c, 1, (size_t)length, stream);
            c += length - 1;
        } else if (*c == '"' || *c == '\\') {
            fprintf(stream, "\\%c", *c);
        } else if (*c < ' ' || *c > '~') {
            fprintf(stream, "\\u%04x", *c);
        } else {
            fputc(*c, stream);
        }
    }
    fputc('"', stream);
}

char *text_json_string(char *json, const char *key)
{
    char mark[100];
    size_t length = (size_t)snprintf(mark, sizeof mark, "\"%.90s\": \"", key);
    char *start = strstr(json, mark), *to = start;
    for (const char *c = start ? start + length : ""; *c; c++) {
        if (*c == '"') {
            *to = '\0';
            return start;
        }
        bool numbered = c[0] == '\\' && c[1] == 'u' && strnlen(c, 6) == 6;
        c += numbered ? 5 : *c == '\\' && c[1];
        *to++ = numbered ? (char)strtol((char[]){c[-1], c[0], '\0'}, NULL, 16) : *c;
    }
    return NULL;
}

Hint text_duration(double seconds)
{
    Hint duration;
    long long whole = seconds < 1e12 ? (long long)(seconds + 0.5) : (long long)1e12;
    if (whole < 10)
        snprintf(duration.text, sizeof duration.text, "%.1f s", seconds);
    else if (whole < 60)
        snprintf(duration.text, sizeof duration.text, "%lld s", whole);
    else if (whole < 3600)
        snprintf(duration.text, sizeof duration.text, "%lld min %02lld s", whole / 60, whole % 60);
    else
        snprintf(duration.text, sizeof duration.text, "%lld h %02lld min", whole / 3600, whole / 60 % 60);
    return duration;
}

double wall_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool text_has_word(const char *text, const char *word)
{
    size_t length = strlen(word);
    for (const char *at = text; length && (at = strstr(at, word)); at++)
        if ((at == text || !text_is_word_character(at[-1])) && !text_is_word_character(at[length]))
            return true;
    return false;
}

bool text_is_word_character(char c)
{
    return isalnum((unsigned char)c) || c == '_';
}
