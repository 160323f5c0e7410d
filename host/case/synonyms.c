/* What OpenFOAM, SU2 and Fluent call our keys and values. */
#include "host/case/keys.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

/* Theirs are in lower case, with only their letters and digits. Ours is suggested where it is allowed, and else the
 * advice is given, if there is any. */
static const struct {
    const char *theirs, *ours, *advice;
} SYNONYMS[] = {
    {"velocityinlet inlet fixedvalue markerinlet supersonicinlet markersupersonicinlet inflowvelocity", "inflow", NULL},
    {"pressureinlet totalpressure stagnationinlet inlettotal totalconditions", "total_inflow", NULL},
    {"massflowinlet flowrateinletvelocity", "inflow", NULL},
    {"pressureoutlet outlet zerogradient inletoutlet markeroutlet supersonicoutlet markersupersonicoutlet "
     "massflowoutlet wavetransmissive exit",
     "outflow", NULL},
    {"pressurefarfield freestream freestreamvelocity freestreampressure markerfar far riemann characteristic",
     "farfield", NULL},
    {"noslip markerheatflux markerisothermal heatflux isothermal adiabatic movingwallvelocity viscouswall", "wall",
     NULL},
    {"markereuler euler eulerwall slipwall inviscidwall freeslip", "slip", NULL},
    {"symmetryplane markersym sym wedge", "symmetry", NULL},
    {"cyclic markerperiodic shadow", "periodic", NULL},
    {"neighbourpatch", "partner", NULL},
    {"spalartallmaras saneg", "sa", NULL},
    {"komegasst kwsst komega sstkomega", "sst", NULL},
    {"spalartallmarasdes des des97", "sa-des", NULL},
    {"spalartallmarasddes ddes", "sa-ddes", NULL},
    {"spalartallmarasiddes iddes", "sa-iddes", NULL},
    {"komegasstddes", "sst-ddes", NULL},
    {"komegasstiddes", "sst-iddes", NULL},
    {"laminar dns", "none", NULL},
    {"kindturbmodel rasmodel lesmodel turbulencemodel simulationtype", "model", "it is model in [turbulence]"},
    {"re reynolds reynoldsnumber", "reynolds", "it is reynolds in [freestream]"},
    {"reynoldslength reflength lref chord", "length", "it is length in [reference]"},
    {"refarea aref", "area", "it is area in [reference]"},
    {"cofr reforiginmoment", "moment_centre", "it is moment_centre in [reference]"},
    {"machnumber ma m", "mach", NULL},
    {"aoa angleofattack incidence angle", "alpha", "it is alpha in [freestream]"},
    {"velocity speed magu uinf maguinf freestreamvelocity velocitymagnitude ux", "u", NULL},
    {"p pinf staticpressure gaugepressure freestreampressure backpressure operatingpressure", "pressure", NULL},
    {"t tinf statictemperature freestreamtemperature walltemperature", "temperature", NULL},
    {"rho rhoinf freestreamdensity", "density", NULL},
    {"p0 pt stagnationpressure gaugetotalpressure", "total_pressure", "it belongs to type = total_inflow"},
    {"t0 tt stagnationtemperature", "total_temperature", "it belongs to type = total_inflow"},
    {"massflowrate mdot flowrate", "mass_flow", NULL},
    {"mu muconstant muref dynamicviscosity viscosity", "viscosity", "it is viscosity in [gas]"},
    {"nu kinematicviscosity", "", "give the dynamic one, as viscosity in [gas]"},
    {"viscositymodel transport", "viscosity_law", NULL},
    {"pr prandtllam", "prandtl", NULL},
    {"gammavalue specificheatratio", "gamma", NULL},
    {"r specificgasconstant", "gas_constant", NULL},
    {"nutilda nutilde", "nu_tilde", NULL},
    {"turbulentintensity turbulenceintensity freestreamturbulenceintensity", "intensity",
     "it is intensity in [turbulence]"},
    {"viscosityratio turbulentviscosityratio freestreamturb2lamviscratio", "eddy_viscosity_ratio",
     "it is eddy_viscosity_ratio in [turbulence]"},
    {"endtime maxtime tend finaltime stoptime", "end", "it is end in [time]"},
    {"deltat timestep timestepsize", "dt", "it is dt in [time]"},
    {"maxco cflnumber courant courantnumber co", "cfl", "it is cfl in [time]"},
    {"iter extiter timeiter iterations maxiter nsteps", "steps", "it is steps in [time]"},
    {"inneriter noutercorrectors", "inner_iterations", NULL},
    {"convresidualminval residualcontrol", "residual_drop", NULL},
    {"steady steadystate localeuler lts", "local", "it is stepping = local in [time]"},
    {"unsteady transient", "global", NULL},
    {"backward eulerimplicit dualtime", "implicit", NULL},
    {"writeinterval", "snapshot_time", "it is snapshot_time or snapshot_steps in [output]"},
    {"outputwrtfreq", "snapshot_steps", "it is snapshot_steps in [output]"},
    {"meshfilename filename path", "file", NULL},
    {"converttometers", "scale", NULL},
    {"restartsol startfrom", "", "run with --restart, or give from in [initial]"},
    {"omega rotationrate rpm", "rate", NULL},
    {"origin motionorigin", "centre", NULL},
};

Hint keys_suggest(const char *word, const char *const *names, int count, const char *label)
{
    char plain[64];
    size_t length = 0;
    for (const char *c = word; *c && length < sizeof plain - 1; c++)
        if (isalnum((unsigned char)*c))
            plain[length++] = (char)tolower((unsigned char)*c);
    plain[length] = '\0';
    const char *advice = NULL;
    for (int i = 0; i < COUNT_OF(SYNONYMS); i++) {
        if (!text_has_word(SYNONYMS[i].theirs, plain))
            continue;
        if (text_find(SYNONYMS[i].ours, names, count) >= 0)
            return text_suggest(SYNONYMS[i].ours, names, count, label);
        advice = advice ? advice : SYNONYMS[i].advice;
    }
    Hint hint = text_suggest(advice ? "" : word, names, count, label), advised;
    snprintf(advised.text, sizeof advised.text, "%.100s %.660s", advice ? advice : "", hint.text);
    return advice ? advised : hint;
}
