#include "host/commands/advice.h"

#include <stdio.h>

Advice advice_for(const MeshFacts *facts, Purpose purpose)
{
    enum { THINNEST_MODELLED = 100 }; /* in aspect ratio: cells that resolve a wall are far thinner */
    return (Advice){purpose, purpose >= FOR_DES && is_mostly_simplices(facts),
                    purpose != FOR_ANYTHING && facts->aspect_ratio.value < THINNEST_MODELLED, facts->dimension == 3};
}

static void print_time(Advice advice)
{
    puts("[time]");
    if (advice.purpose == FOR_ANYTHING)
        puts("steps = 1000                ; or an end time: end = 0.1\n"
             "stepping = global           ; local is far quicker for steady flow\n"
             "method = explicit           ; implicit for steady flow, or with a dt for resolved walls. See `ponente "
             "check`");
    else if (advice.purpose == FOR_RANS)
        puts("method = implicit\nstepping = local\nsteps = 1000\nresidual_drop = 1e-6");
    else
        puts(advice.modelled_walls ? "end = 100 * L / U\ncfl = 2                     ; `ponente check` says whether "
                                     "implicit steps would be cheaper"
                                   : "end = 100 * L / U\nmethod = implicit           ; the mesh has thin cells\n"
                                     "dt = 0.01 * L / U           ; `ponente check` suggests one for this mesh");
}

void advice_print(Advice advice)
{
    static const char *const models[] = {"none", "sa", "sa-ddes", "vreman"};
    printf("[scheme]\nmode = %c                    ; A: resolved smooth flow. B: LES, DES or RANS without shocks. C: "
           "shocks\n"
           "gradient_precision = single ; a third less to send between ranks\n%s\n",
           advice.purpose == FOR_ANYTHING ? 'C' : 'B',
           advice.purpose == FOR_DES ? "blending = des              ; diffusion outside the resolved eddies\n" : "");
    printf("[turbulence]\nmodel = %-20s; sa, sst, sa-ddes, sa-iddes, sst-ddes, sst-iddes, vreman, wale, none\n%s\n",
           models[advice.purpose], advice.purpose == FOR_DES ? "length_scale = shear-layer\n" : "");
    print_time(advice);
    if (advice.purpose >= FOR_DES)
        puts("\n[means]\nstart = 30 * L / U");
    if (advice.purpose >= FOR_DES && advice.solid)
        puts("\n[isosurface.eddies]\nfield = q_criterion\nvalue = (U / L)^2");
}
