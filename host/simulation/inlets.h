/* Inlets that take more than formulas: profiles, mass flows and synthetic turbulence. */
#pragma once

#include "host/simulation/distance.h"
#include "host/simulation/simulation.h"

/* Collective, once the solver has its tiles. `walls` is needed only for synthetic turbulence. */
bool inlets_load(Simulation *sim, DistanceTree *walls);

/* What synthetic turbulence needs to know of a face. */
typedef struct {
    int64_t face;
    Vec mean;
    double stress[6]; /* in the order of kernels/means.h */
    /* Wavenumbers: where the energy peaks, where viscosity ends it, and the most that the mesh can carry. */
    double peak, viscous, cut_off;
} StirredFace;

/* In synthetic.c. The second is collective, takes the faces of one inlet, and adds to `block` those that it fills. */
int32_t synthetic_block_count(const Simulation *sim);
bool synthetic_load(Simulation *sim, PatchSetting inlet, const StirredFace *faces, int64_t count, int32_t *block);
