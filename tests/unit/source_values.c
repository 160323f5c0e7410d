/* Prints the Spalart-Allmaras source for each line of input: 0, 1 or 2 for RANS, DES or DDES, density, viscosity,
 * nu_tilde, du/dy, dv/dx, the x derivatives of density and nu_tilde, the wall distance and the filter width. */
#include "kernels/physics/spalart_allmaras.h"

#include <stdio.h>
#include <stdlib.h>

static real next_number(char **rest)
{
    return splat(strtod(*rest, rest));
}

int main(void)
{
    char line[1024];
    while (fgets(line, sizeof line, stdin)) {
        char *rest = line;
        Model model = {.gas.gamma = 1.4, .corrects_low_reynolds = true};
        model.turbulence = (TurbulenceModel)(TURBULENCE_SA + strtol(rest, &rest, 10));
        Physics physics = physics_of(&model);
        Primitive q = {0};
        Gradients g = {0};
        q.density = next_number(&rest);
        q.viscosity = next_number(&rest);
        q.nu_tilde = next_number(&rest);
        g.u.y = next_number(&rest);
        g.v.x = next_number(&rest);
        g.density.x = next_number(&rest);
        g.nu_tilde.x = next_number(&rest);
        g.eddy_viscosity = sa_eddy_viscosity(q);
        real wall_distance = next_number(&rest), filter_width = next_number(&rest);
        printf("%.17g\n",
               sa_source(&physics, q, g, (CellLengths){wall_distance, filter_width, splat(0), splat(0)}).gain[0]);
    }
    return 0;
}
