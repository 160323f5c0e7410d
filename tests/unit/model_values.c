/* Prints what the kernels' formulas give for the numbers after a model's name. See tests/test_model_values.py. */
#include "kernels/iddes_mesh.h"
#include "kernels/physics/blending.h"
#include "kernels/physics/shear_layer.h"
#include "kernels/physics/spalart_allmaras.h"
#include "kernels/physics/sst.h"
#include "kernels/physics/wall_model.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char **words;

static real next(void)
{
    return splat(*words ? strtod(*words++, NULL) : 0);
}

static Vec3 next_vector(void)
{
    real x = next(), y = next();
    return vec3(x, y, next());
}

static void print(real a, real b, real c)
{
    printf("%.17g %.17g %.17g\n", a[0], b[0], c[0]);
}

static void iddes(Gradients g)
{
    Physics physics = physics_of(&(Model){.turbulence = TURBULENCE_IDDES, .corrects_low_reynolds = true});
    Primitive q = {.density = splat(1), .viscosity = next()};
    q.nu_tilde = next();
    g.eddy_viscosity = sa_eddy_viscosity(q);
    real distance = next(), widest = next();
    IddesCell cell = iddes_cell(distance[0], widest[0], next()[0]);
    Hybrid hybrid = sa_length(
        &physics, q, g, (CellLengths){distance, splat(cell.filter_width), splat(cell.near_wall), splat(cell.boost)});
    print(sa_psi(&physics, sa_damping(q, g.eddy_viscosity)), 1 - hybrid.les_share, hybrid.length);
}

static void sst(Gradients g)
{
    Physics physics = physics_of(&(Model){.turbulence = (TurbulenceModel)(TURBULENCE_SST + (int)next()[0])});
    Vec3 gas = next_vector(), lengths = next_vector();
    Primitive q = {.density = gas.x, .viscosity = gas.y, .nu_tilde = gas.z, .omega = lengths.x};
    IddesCell cell = iddes_cell(lengths.y[0], lengths.z[0], 0);
    g.nu_tilde = next_vector();
    g.omega = next_vector();
    g = sst_completed(q, g, lengths.y);
    CellLengths widths = {lengths.y, physics.improved ? splat(cell.filter_width) : lengths.z, splat(cell.near_wall),
                          splat(cell.boost)};
    SstSource source = sst_source(&physics, q, g, widths);
    print(g.eddy_viscosity, source.gain.of_k, source.gain.of_omega);
}

/* Of air, in SI units. */
static void wall(void)
{
    const Gas air = {.gamma = 1.4,
                     .gas_constant = 287,
                     .prandtl = 0.72,
                     .viscosity_law = VISCOSITY_SUTHERLAND,
                     .viscosity = 1.716e-5,
                     .reference_temperature = 273.15,
                     .sutherland_temperature = 110.4};
    Physics physics = physics_of(&(Model){.gas = air, .turbulent_prandtl = 0.9});
    Vec3 outer = next_vector();
    real height = next(), wall_temperature = next(), sound = root(1.4 * 287 * outer.y);
    Primitive q = {.density = outer.z / (287 * outer.y),
                   .pressure = outer.z,
                   .sound = sound,
                   .viscosity = viscosity_at(&physics, sound)};
    WallLayer layer =
        equilibrium_layer(&physics, q, outer.x, height, less(splat(0), wall_temperature), 3.5 * 287 * wall_temperature);
    print(layer.stress, layer.wall_enthalpy / (3.5 * 287), layer.heat_flux);
}

int main(int argc, char **argv)
{
    if (argc < 2)
        return 2;
    words = argv + 2;
    if (strcmp(argv[1], "wall") == 0) {
        wall();
        return 0;
    }
    Gradients g = {0};
    g.u = next_vector();
    g.v = next_vector();
    g.w = next_vector();
    if (strcmp(argv[1], "shear") == 0) {
        Physics physics = physics_of(&(Model){.reference_rate = 1});
        Vec3 sizes = next_vector();
        print(vortex_tilting(g), des_blend(&physics, g, next(), sizes.x),
              width_across_vorticity(g, vec3(square(sizes.x), square(sizes.y), square(sizes.z)), zero3()));
    } else {
        (strcmp(argv[1], "iddes") == 0 ? iddes : sst)(g);
    }
    return 0;
}
