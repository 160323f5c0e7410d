/* Arithmetic in case files, through muParser. */
#pragma once

#include "host/case/ini.h"
#include "kernels/vec.h"

typedef struct Expression Expression;

/* The user's constants, and the owner of all expressions made with them. */
typedef struct {
    Pool *pool;
    const char **names;
    double *values;
    int count;
    Expression *newest;
    double time;    /* the value of t */
    bool uses_time; /* set by compiling a formula that has it */
} Scope;

/* Each constant may use those above it. */
bool scope_define(Scope *scope, Pool *pool, const Section *constants);
void scope_free(Scope *scope);

/* The wavenumber k is passed as the position's x. */
typedef enum { OF_NOTHING, OF_PLACE_AND_TIME, OF_WAVENUMBER } Variables;

/* `values` is 1, or 3 for a vector. An absent entry gives NULL. */
bool expression_compile(Scope *scope, const Entry *entry, Variables variables, int values, Expression **expression);
bool expression_value(Expression *expression, Vec position, double *value);
bool expression_vector(Expression *expression, Vec position, Vec *value);
const Entry *expression_entry(const Expression *expression);

bool expression_constant(Scope *scope, const Entry *entry, double *value);
