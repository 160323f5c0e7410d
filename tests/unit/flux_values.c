/* Prints f_C, f_AUSM and p_AUSM for a face with n = (1, 0, 0). Arguments: two states (density u v w p), and a Mach
 * number. */
#include "kernels/physics/face.h"

#include <stdio.h>
#include <stdlib.h>

static Primitive state_from(const Physics *physics, char **words)
{
    real value[5];
    for (int i = 0; i < 5; i++)
        value[i] = splat(strtod(words[i], NULL));
    return (Primitive){value[0],
                       {value[1], value[2], value[3]},
                       value[4] - physics->base_pressure,
                       root(physics->gamma * value[4] / value[0]),
                       splat(0),
                       splat(0),
                       splat(0)};
}

static void print(Amounts flux)
{
    printf("%.17g %.17g %.17g %.17g %.17g\n", flux.mass[0], flux.momentum.x[0], flux.momentum.y[0], flux.momentum.z[0],
           flux.energy[0]);
}

int main(int argc, char **argv)
{
    if (argc != 12)
        return 2;
    /* A base pressure and an area that are not 1, since neither may change the result. */
    Model model = {.gas.gamma = 1.4, .reference_mach = strtod(argv[11], NULL), .base_pressure = 0.6};
    Physics physics = physics_of(&model);
    Vec3 area = {splat(4), splat(0), splat(0)};
    Primitive owner = state_from(&physics, argv + 1), neighbour = state_from(&physics, argv + 6);
    Amounts nothing = {0}, central = central_flux(&physics, owner, neighbour, area);
    central.momentum.x -= mean(owner.pressure, neighbour.pressure) * area.x;
    AusmFace face = ausm_face(&physics, owner, neighbour, area, splat(0));
    print(add_weighted(nothing, 1 / area.x, central));
    print(add_weighted(nothing, 1 / area.x, ausm_convection(&physics, face)));
    printf("%.17g\n", ausm_pressure(&physics, face)[0]);
    return 0;
}
