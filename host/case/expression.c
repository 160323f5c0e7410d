#include "host/case/expression.h"

#include "host/base/text.h"

#include <ctype.h>
#include <muParserDLL.h>
#include <string.h>

enum { LONGEST_EXPRESSION = 4000 }; /* muParser's own limit is a little above */

struct Expression {
    muParserHandle_t parser;
    const Entry *entry;
    Vec position;
    Expression *older;
};

/* Rewrites Fortran's and Python's spellings (1.d-5, x**2), and refuses what muParser would silently misread. */
static bool normalise(const Entry *entry, char *text)
{
    bool in_name = false;
    for (char *c = text; *c; c++) {
        bool after_number = !in_name && c > text && (isdigit((unsigned char)c[-1]) || c[-1] == '.');
        if (after_number && tolower((unsigned char)*c) == 'd' &&
            isdigit((unsigned char)c[1 + (c[1] == '-' || c[1] == '+')]))
            *c = 'e';
        else
            in_name = text_is_word_character(*c) && (in_name || !isdigit((unsigned char)*c));
        if (c[0] == '*' && c[1] == '*') {
            c[0] = '^';
            c[1] = ' ';
        }
        if (c[0] == '=' && c[1] != '=' && (c == text || !strchr("<>=!", c[-1])))
            return FAIL(STATUS_INPUT, "%s: \"%s\" has a second \"=\". To compare, write ==", entry->place, entry->key);
    }
    return true;
}

static bool parser_failed(const Scope *scope, const Expression *e, bool positional)
{
    const char *token = mupGetErrorToken(e->parser);
    char name[64];
    int length = 0;
    while (length < (int)sizeof name - 1 && text_is_word_character(token[length]))
        length++;
    snprintf(name, sizeof name, "%.*s", length, token);
    enum { UNASSIGNABLE_TOKEN = 1 };
    if (mupGetErrorCode(e->parser) != UNASSIGNABLE_TOKEN || !isalpha((unsigned char)name[0]))
        return FAIL(STATUS_INPUT, "%s: cannot evaluate \"%.200s\": %s Write a number or a formula, without units",
                    e->entry->place, e->entry->value, mupGetErrorMsg(e->parser));
    if (!positional && length == 1 && strchr("xyzt", name[0]))
        return FAIL(STATUS_INPUT, "%s: \"%s\" cannot depend on %s. Only [initial] and boundary values may",
                    e->entry->place, e->entry->key, name);
    return FAIL(
        STATUS_INPUT, "%s: unknown name \"%s\" in \"%.200s\"; %s. Define it in [constants], above its first use there",
        e->entry->place, name, e->entry->value, text_suggest(name, scope->names, scope->count, "constants").text);
}

static bool compile(Scope *scope, const Entry *entry, Variables variables, int values, Expression **compiled)
{
    if (strlen(entry->value) > LONGEST_EXPRESSION)
        return FAIL(STATUS_INPUT, "%s: the formula is over %d characters. Move parts of it to [constants]",
                    entry->place, LONGEST_EXPRESSION);
    char *text = pool_print(scope->pool, "%s", entry->value);
    TRY(text && normalise(entry, text));
    Expression *e = NULL;
    ALLOCATE(scope->pool, e, 1);
    *e = (Expression){.parser = mupCreate(muBASETYPE_FLOAT), .entry = entry, .older = scope->newest};
    if (!e->parser)
        return FAIL(STATUS_SYSTEM, "muParser could not start");
    *compiled = scope->newest = e;
    for (int i = 0; i < scope->count; i++)
        if (variables != OF_WAVENUMBER || strcmp(scope->names[i], "k") != 0)
            mupDefineConst(e->parser, scope->names[i], scope->values[i]);
    if (variables == OF_WAVENUMBER)
        mupDefineVar(e->parser, "k", &e->position.x);
    if (variables == OF_PLACE_AND_TIME) {
        mupDefineVar(e->parser, "t", &scope->time);
        mupDefineVar(e->parser, "x", &e->position.x);
        mupDefineVar(e->parser, "y", &e->position.y);
        mupDefineVar(e->parser, "z", &e->position.z);
    }
    int results = 0;
    mupSetExpr(e->parser, text);
    mupEvalMulti(e->parser, &results);
    if (mupError(e->parser))
        return parser_failed(scope, e, variables == OF_PLACE_AND_TIME);
    scope->uses_time |= variables == OF_PLACE_AND_TIME && text_has_word(text, "t");
    if (results != values && values == 3)
        return FAIL(STATUS_INPUT, "%s: \"%s\" needs x, y and z, such as: 1.5, 0, 0. Write decimals with a point",
                    entry->place, entry->key);
    if (results != values)
        return FAIL(STATUS_INPUT,
                    "%s: \"%.200s\" has a comma. Write decimals with a point, as in 1.4, and one value for each key",
                    entry->place, entry->value);
    return true;
}

bool expression_compile(Scope *scope, const Entry *entry, Variables variables, int values, Expression **expression)
{
    *expression = NULL;
    return !entry || compile(scope, entry, variables, values, expression);
}

static bool not_finite(const Expression *e)
{
    char where[100] = "";
    if (mupGetExprVarNum(e->parser) > 0)
        snprintf(where, sizeof where, " at " VEC_FORMAT, VEC_PARTS(e->position));
    return FAIL(STATUS_INPUT, "%s: \"%.200s\" is not a finite number%s. Look for a division by zero or a negative root",
                e->entry->place, e->entry->value, where);
}

bool expression_value(Expression *e, Vec position, double *value)
{
    e->position = position;
    *value = mupEval(e->parser);
    return (isfinite(*value) && !mupError(e->parser)) || not_finite(e);
}

bool expression_vector(Expression *e, Vec position, Vec *value)
{
    int count = 0;
    e->position = position;
    const double *parts = mupEvalMulti(e->parser, &count);
    if (mupError(e->parser) || count != 3)
        return not_finite(e);
    *value = (Vec){parts[0], parts[1], parts[2]};
    return isfinite(vec_norm(*value)) || not_finite(e);
}

const Entry *expression_entry(const Expression *expression)
{
    return expression->entry;
}

bool expression_constant(Scope *scope, const Entry *entry, double *value)
{
    Expression *expression = NULL;
    return compile(scope, entry, OF_NOTHING, 1, &expression) && expression_value(expression, (Vec){0, 0, 0}, value);
}

static bool check_name(const Entry *entry)
{
    static const char *const reserved[] = {"x", "y", "z", "t", "pi"};
    bool valid = isalpha((unsigned char)entry->key[0]) && strlen(entry->key) < 64;
    for (const char *c = entry->key; *c; c++)
        valid &= text_is_word_character(*c);
    for (int i = 0; i < COUNT_OF(reserved); i++)
        valid &= strcmp(entry->key, reserved[i]) != 0;
    return valid || FAIL(STATUS_INPUT,
                         "%s: \"%s\" cannot name a constant. Use letters, digits and _, start with a letter, and avoid "
                         "x, y, z, t and pi",
                         entry->place, entry->key);
}

bool scope_define(Scope *scope, Pool *pool, const Section *constants)
{
    int count = constants ? constants->count : 0;
    *scope = (Scope){.pool = pool, .count = 1};
    ALLOCATE(pool, scope->names, count + 1);
    ALLOCATE(pool, scope->values, count + 1);
    scope->names[0] = "pi";
    scope->values[0] = M_PI;
    for (int i = 0; i < count; i++) {
        const Entry *entry = &constants->entries[i];
        TRY(check_name(entry) && expression_constant(scope, entry, &scope->values[scope->count]));
        scope->names[scope->count++] = entry->key;
    }
    return true;
}

void scope_free(Scope *scope)
{
    for (; scope->newest; scope->newest = scope->newest->older)
        mupRelease(scope->newest->parser);
}
