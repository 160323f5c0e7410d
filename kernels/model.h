/* What is solved: the gas, the scheme and the boundary conditions, in double precision. */
#pragma once

#include "kernels/everywhere.h"
#include "kernels/vec.h"

#include <stdbool.h>

typedef enum { VISCOSITY_NONE, VISCOSITY_CONSTANT, VISCOSITY_SUTHERLAND, VISCOSITY_POWER } ViscosityLaw;

typedef struct {
    double gamma, gas_constant, prandtl;
    ViscosityLaw viscosity_law;
    double viscosity, reference_temperature, sutherland_temperature, viscosity_exponent;
} Gas;

typedef enum { MODE_A, MODE_B, MODE_C } Mode;

typedef enum {
    TURBULENCE_NONE,
    TURBULENCE_SA,
    TURBULENCE_DES,
    TURBULENCE_DDES,
    TURBULENCE_WALE,
    TURBULENCE_VREMAN,
    TURBULENCE_IDDES,
    TURBULENCE_SST,
    TURBULENCE_SST_DDES,
    TURBULENCE_SST_IDDES
} TurbulenceModel;

typedef enum { STEPPING_GLOBAL, STEPPING_LOCAL, STEPPING_PRECONDITIONED } Stepping;

/* Pressure is absolute here. */
typedef struct {
    double density;
    Vec velocity;
    double pressure, nu_tilde, k, omega;
} State;

typedef struct {
    Gas gas;
    Mode mode;
    double threshold, floor;
    bool smooth_diffusion; /* see kernels/physics/ausm.h */
    bool rounds_gradients; /* to single precision, so that they travel between ranks in half the bytes */
    double reference_rate; /* u0 / L0, below which the sensor is deaf */
    double reference_mach;
    /* Pressure and energy are stored relative to this, so that small differences keep their digits. */
    double base_pressure;

    TurbulenceModel turbulence;
    bool corrects_low_reynolds;
    bool linear_wall_gradient; /* beside a wall function, in place of the law's slope */
    bool shear_layer;          /* the length scale of kernels/physics/shear_layer.h */
    bool blends;               /* see kernels/physics/blending.h */
    double subgrid_constant;   /* of WALE or Vreman's model */
    double turbulent_prandtl;
    Stepping stepping;
    bool implicit;

    bool rotating;
    Vec spin; /* the frame's angular velocity */

    bool stirred;       /* by a synthetic inlet */
    bool wide_boundary; /* see boundary_width() */
    bool has_sponge, has_means;
    State sponge_target;

    Vec drive_direction;
    double momentum_unit; /* tiles count their momentum along it in whole units; 0 if the flow is not driven */
} Model;

static inline bool is_viscous(const Model *model)
{
    return model->gas.viscosity_law != VISCOSITY_NONE;
}

static inline bool has_nu_tilde(const Model *model)
{
    return (model->turbulence >= TURBULENCE_SA && model->turbulence <= TURBULENCE_DDES) ||
           model->turbulence == TURBULENCE_IDDES;
}

static inline bool has_omega(const Model *model)
{
    return model->turbulence >= TURBULENCE_SST;
}

static inline bool needs_wall_distance(const Model *model)
{
    return has_nu_tilde(model) || has_omega(model);
}

static inline bool is_iddes(const Model *model)
{
    return model->turbulence == TURBULENCE_IDDES || model->turbulence == TURBULENCE_SST_IDDES;
}

static inline bool is_averaged(const Model *model)
{
    return model->turbulence == TURBULENCE_SA || model->turbulence == TURBULENCE_SST;
}

/* Whether cells are marked once a step: see kernels/blocks/marks.h. */
static inline bool has_marks(const Model *model)
{
    return model->blends || model->shear_layer;
}

static inline bool is_detached_eddy(const Model *model)
{
    return needs_wall_distance(model) && !is_averaged(model);
}

typedef enum {
    BOUNDARY_SYMMETRY,
    BOUNDARY_SLIP,
    BOUNDARY_ADIABATIC_WALL,
    BOUNDARY_ISOTHERMAL_WALL,
    BOUNDARY_ADIABATIC_WALL_FUNCTION,
    BOUNDARY_ISOTHERMAL_WALL_FUNCTION,
    BOUNDARY_ADIABATIC_WALL_MODEL,
    BOUNDARY_ISOTHERMAL_WALL_MODEL,
    BOUNDARY_FARFIELD,
    BOUNDARY_INFLOW,
    BOUNDARY_TOTAL_INFLOW,
    BOUNDARY_MASS_INFLOW,
    BOUNDARY_TOTAL_MASS_INFLOW,
    BOUNDARY_OUTFLOW,
    BOUNDARY_PRESSURE_OUTFLOW
} BoundaryKind;

EVERYWHERE bool is_closed(BoundaryKind kind)
{
    return kind < BOUNDARY_FARFIELD;
}

EVERYWHERE bool is_no_slip(BoundaryKind kind)
{
    return is_closed(kind) && kind >= BOUNDARY_ADIABATIC_WALL;
}

EVERYWHERE bool is_isothermal(BoundaryKind kind)
{
    return kind == BOUNDARY_ISOTHERMAL_WALL || kind == BOUNDARY_ISOTHERMAL_WALL_FUNCTION ||
           kind == BOUNDARY_ISOTHERMAL_WALL_MODEL;
}

EVERYWHERE bool has_wall_function(BoundaryKind kind)
{
    return kind == BOUNDARY_ADIABATIC_WALL_FUNCTION || kind == BOUNDARY_ISOTHERMAL_WALL_FUNCTION;
}

EVERYWHERE bool has_wall_model(BoundaryKind kind)
{
    return kind == BOUNDARY_ADIABATIC_WALL_MODEL || kind == BOUNDARY_ISOTHERMAL_WALL_MODEL;
}

EVERYWHERE bool is_total_inflow(BoundaryKind kind)
{
    return kind == BOUNDARY_TOTAL_INFLOW || kind == BOUNDARY_TOTAL_MASS_INFLOW;
}

/* Part of a body, whose force is counted. */
EVERYWHERE bool is_solid(BoundaryKind kind)
{
    return kind == BOUNDARY_SLIP || is_no_slip(kind);
}

/* Energy excludes base_pressure / (gamma - 1). A model uses the first state_width() of these numbers. */
typedef struct {
    double density;
    Vec momentum;
    double energy;
    double turbulence;  /* rho nu_tilde, or rho k */
    double drift;       /* what a local time step needs from the step before */
    double dissipation; /* rho omega */
} Conserved;

static inline int state_width(const Model *model)
{
    return has_omega(model)                                         ? 8
           : model->stepping != STEPPING_GLOBAL && !model->implicit ? 7
           : has_nu_tilde(model)                                    ? 6
                                                                    : 5;
}

static inline Conserved conserved_from_state(const Model *model, State state)
{
    double kinetic = 0.5 * state.density * vec_dot(state.velocity, state.velocity);
    Conserved cell = {state.density,
                      vec_scale(state.density, state.velocity),
                      (state.pressure - model->base_pressure) / (model->gas.gamma - 1) + kinetic,
                      has_nu_tilde(model) ? state.density * state.nu_tilde
                      : has_omega(model)  ? state.density * state.k
                                          : 0,
                      0,
                      has_omega(model) ? state.density * state.omega : 0};
    return cell;
}
