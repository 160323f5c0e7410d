/* Another run's state, on any mesh. */
#pragma once

#include "host/base/pool.h"
#include "kernels/model.h"

typedef struct Donor Donor;

/* What the run did not have is NaN. */
typedef struct {
    Vec centre;
    State state;
    double stress[6], eddy_viscosity; /* the first in the order of kernels/means.h */
} DonorCell;

/* `path` is one of its .vtkhdf files, or its folder, of which the newest state is taken. With `averaged`, cells give
 * their means where there are some. Close it even if this fails. */
bool donor_open(Pool *pool, const char *path, bool averaged, Donor **donor);
bool donor_nearest(Donor *donor, Vec position, DonorCell *cell);
const char *donor_path(const Donor *donor);
Box donor_bounds(const Donor *donor); /* of its cells' centres */
void donor_close(Donor *donor);
