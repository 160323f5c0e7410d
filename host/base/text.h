/* Small jobs on strings. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Strips white space from both ends, in place. */
char *text_trim(char *text);

bool text_is_word_character(char c);
bool text_has_word(const char *text, const char *word);

/* The index of `word` among `names`, in another letter case if need be, or -1. */
int text_find(const char *word, const char *const *names, int count);

typedef struct {
    char text[768];
} Hint;

/* For a word that is not among `names`: `did you mean "b"? (LABEL: a, b, c)`, with no question where nothing is near.
 */
Hint text_suggest(const char *word, const char *const *names, int count, const char *label);

/* Writes `text` as a JSON string, quotes included. Bytes that are not UTF-8 are taken as Latin-1. */
void text_write_json(FILE *stream, const char *text);

/* Unescapes, in place, the string that text_write_json() wrote for `key`. NULL if there is none. */
char *text_json_string(char *json, const char *key);

/* Seconds as "42 s", "3 min 05 s" or "2 h 07 min". */
Hint text_duration(double seconds);

/* Seconds on a clock that never goes back. */
double wall_seconds(void);

#ifdef __cplusplus
}
#endif
