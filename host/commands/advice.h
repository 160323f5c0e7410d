/* The settings that `ponente init` recommends. docs/choosing.md gives the reasons. */
#pragma once

#include "host/format/format.h"

typedef enum { FOR_ANYTHING, FOR_RANS, FOR_DES, FOR_LES } Purpose;

typedef struct {
    Purpose purpose;
    bool dual, modelled_walls, solid;
} Advice;

Advice advice_for(const MeshFacts *facts, Purpose purpose);
/* The sections from [scheme] on, but for the boundaries. They use the constants L and U. */
void advice_print(Advice advice);
