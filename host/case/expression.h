/* Arithmetic in case files, through muParser. */
#pragma once

#include "host/base/vec.h"
#include "host/case/ini.h"

typedef struct Expression Expression;

/* The user's constants, and the owner of all expressions made with them. */
typedef struct {
    Pool *pool;
    const char **names;
    double *values;
    int count;
    Expression *newest;
} Scope;

/* Each constant may use those above it. */
bool scope_define(Scope *scope, Pool *pool, const Section *constants);
void scope_free(Scope *scope);

/* For a value that may use x, y and z. An absent entry gives NULL. */
bool expression_compile(Scope *scope, const Entry *entry, Expression **expression);
bool expression_value(Expression *expression, Vec position, double *value);
const Entry *expression_entry(const Expression *expression);

/* For a value that may not. */
bool expression_constant(Scope *scope, const Entry *entry, double *value);
