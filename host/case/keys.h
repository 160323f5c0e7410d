/* Which sections and keys exist, and typed access to their values. A getter leaves the default where a key is absent.
 */
#pragma once

#include "host/base/text.h"
#include "host/case/expression.h"

/* Refuses unknown sections and keys. Boundary sections are checked by their type, through keys_check_section(). */
bool keys_check(const Ini *ini);

/* `valid` ends with NULL. */
bool keys_check_section(const Section *section, const char *const *valid);

/* In synonyms.c. As text_suggest(), but it knows the words of other solvers. */
Hint keys_suggest(const char *word, const char *const *names, int count, const char *label);

typedef enum { ANY_NUMBER, POSITIVE, NOT_NEGATIVE, FRACTION, ABOVE_ONE } Range;

bool get_number(Scope *scope, const Section *section, const char *key, Range range, double *value);
bool get_count(Scope *scope, const Section *section, const char *key, int64_t lowest, int64_t *value);

bool get_vector(Scope *scope, const Section *section, const char *key, Vec *value);

/* An axis's letter or a vector; gives a unit vector. */
bool get_direction(Scope *scope, const Section *section, const char *key, Vec *direction);

bool get_switch(const Section *section, const char *key, bool *on);
bool need_key(const Section *section, const char *key, const char *example);

/* Gives the index of the value among `words`, which end with NULL. */
bool get_choice(const Section *section, const char *key, const char *const *words, int *choice);

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
