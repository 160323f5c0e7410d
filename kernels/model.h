/* What is solved: the gas, the scheme and the boundary conditions, in double precision. */
#pragma once

#include "host/base/vec.h"
#include "kernels/everywhere.h"

#include <stdbool.h>

typedef enum { VISCOSITY_NONE, VISCOSITY_CONSTANT, VISCOSITY_SUTHERLAND, VISCOSITY_POWER } ViscosityLaw;

typedef struct {
    double gamma, gas_constant, prandtl;
    ViscosityLaw viscosity_law;
    double viscosity, reference_temperature, sutherland_temperature, viscosity_exponent;
} Gas;

typedef enum { MODE_A, MODE_B, MODE_C } Mode;

typedef struct {
    Gas gas;
    Mode mode;
    double threshold, floor;
    double reference_rate; /* u0 / L0, below which the sensor is deaf */
    double reference_mach;
    /* Pressure and energy are stored relative to this, so that small differences keep their digits. */
    double base_pressure;
} Model;

static inline bool is_viscous(const Model *model)
{
    return model->gas.viscosity_law != VISCOSITY_NONE;
}

/* Pressure is absolute here. */
typedef struct {
    double density;
    Vec velocity;
    double pressure;
} State;

typedef enum {
    BOUNDARY_SYMMETRY,
    BOUNDARY_SLIP,
    BOUNDARY_ADIABATIC_WALL,
    BOUNDARY_ISOTHERMAL_WALL,
    BOUNDARY_FARFIELD,
    BOUNDARY_INFLOW,
    BOUNDARY_OUTFLOW,
    BOUNDARY_PRESSURE_OUTFLOW
} BoundaryKind;

EVERYWHERE bool is_closed(BoundaryKind kind)
{
    return kind <= BOUNDARY_ISOTHERMAL_WALL;
}

EVERYWHERE bool is_no_slip(BoundaryKind kind)
{
    return kind == BOUNDARY_ADIABATIC_WALL || kind == BOUNDARY_ISOTHERMAL_WALL;
}

/* Part of a body, whose force is counted. */
EVERYWHERE bool is_solid(BoundaryKind kind)
{
    return kind == BOUNDARY_SLIP || is_no_slip(kind);
}

/* One face's condition. A wall takes its velocity and temperature from `given`. */
typedef struct {
    BoundaryKind kind;
    State given;
} Condition;
