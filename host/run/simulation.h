/* A case, its mesh, this rank's share of it and the solver that advances it. All these functions are collective. */
#pragma once

#include "host/case/case.h"
#include "host/options.h"
#include "host/ranks/ranks.h"
#include "host/ranks/share.h"

typedef struct {
    Pool pool;
    const Options *options;
    Case setup;
    MeshFile mesh;
    const BoundarySetting **patch_setting;
    Share share;
    double imbalance;
    Device device;
    Solver *solver;
} Simulation;

/* In this order. The device is chosen, by device_choose(), some time before the solver is loaded. */
bool simulation_read_case(Simulation *sim);
bool simulation_prepare_mesh(Simulation *sim, const char *destination);
bool simulation_open_mesh(Simulation *sim, const char *path); /* called by the one above */
bool simulation_load_solver(Simulation *sim);
bool simulation_set_initial_state(Simulation *sim);

void simulation_close(Simulation *sim, bool succeeded);

SolverSetup simulation_solver_setup(const Simulation *sim, const Share *share);

/* The clock of a run that has not begun. */
Clock simulation_first_clock(const Simulation *sim);

/* Of the conserved variables' bits and their cells' numbers, summed so that the order does not matter. */
uint64_t checksum_cells(int64_t first_cell, int64_t count, const Conserved *cells);
bool simulation_checksum(Simulation *sim, uint64_t *checksum);

/* In guard.c. After HALT_NEGATIVE, redoes the step until it succeeds, and adds the cells that needed it. If it cannot,
 * the solver is left at the last good state, and the error is STATUS_DIVERGED. */
bool guard_redo_step(Simulation *sim, int64_t *guarded_cells);

/* In place.c. Where a cell is, and what is odd about it, for a message. Not collective. */
typedef struct {
    char text[600];
} Place;

bool describe_cell(const Simulation *sim, int32_t slot, Place *place);

/* The same for the cell that limits the time step, on every rank. Collective. */
bool describe_limiting_cell(const Simulation *sim, Place *place);
