"""Flows with shocks: the forward step, the RAE 2822 aerofoil and the ONERA M6 wing."""

import numpy as np
from common import MEASURED, SINGLE, Array, Rows, Validation, panels, reference

WING, WING_TAPS = "onera-m6/onera-m6.ini", "onera_m6/cp_exp_2308.csv"


def steepest_rise(x: Array, cp: Array, low: float, high: float) -> float:
    order = np.argsort(x)
    x, cp = x[order], cp[order]
    middles = (x[1:] + x[:-1]) / 2
    inside = (middles > low) & (middles < high) & (np.diff(x) > 0)
    return float(middles[inside][(np.diff(cp)[inside] / np.diff(x)[inside]).argmax()])


def forward_step(v: Validation) -> None:
    case = "forward-step/forward-step.ini"
    run = v.run("forward-step", case)
    energy = run.history["kinetic_energy"][-1]
    v.near("Forward step: mean kinetic energy at t = 4", energy, 2.60, 0.03)
    for what, name, low, high, published in (
        ("foot of the bow shock", "bottom", 0, 0.6, 0.32),
        ("Mach stem", "top", 0, 1.5, 0.62),
        ("reflection on the step", "step", 1, 2, 1.31),
    ):
        wall = run.table(f"surface_{name}")
        v.near(f"Forward step: x of the {what}", steepest_rise(wall["x"], wall["cp"], low, high), published, 2 / 80)
    v.within(
        "Forward step, single precision against double: energy",
        v.run("forward-step-single", case, SINGLE).history["kinetic_energy"][-1],
        energy,
        0.5,
    )


def rae2822(v: Validation) -> None:
    case = "rae2822/rae2822.ini"
    coarse = v.run(
        "rae2822-coarse", case, SINGLE, parameters={"on_side": 96, "in_wake": 24, "outward": 64}, time={"steps": 4000}
    )
    run = v.run("rae2822", case, SINGLE, initial={"from": coarse.folder})
    wall, history, measured = run.table("surface_aerofoil"), run.history, reference("rae2822/cp_exp_case6.csv")
    upper = wall[wall["y"] > 0.02]
    v.near("RAE 2822: Cl", history["cl"][-1], 0.743, 0.030)
    v.state("RAE 2822: Cd", f"{history['cd'][-1]:.5f}", "experiment 0.0127; SU2 0.01364 on its own mesh")
    # The measured pressure rises fastest between the taps at 0.525 and 0.55.
    v.near("RAE 2822: x of the shock", steepest_rise(upper["x"], upper["cp"], 0.3, 0.8), 0.5375, 0.03)
    figure, (axes,) = panels(1)
    axes.plot(wall["x"], wall["cp"], ".", markersize=3, label="Ponente")
    if measured is not None:
        axes.plot(measured["x_c"], measured["Cp"], **MEASURED, label="Cook, McDonald and Firmin")
    axes.set(xlabel="x / c", ylabel="Cp", ylim=(1.3, -1.5))
    v.save(figure, "rae2822")


def count_shocks(x_c: Array, cp: Array) -> int:
    """Separate places behind the suction peak where supersonic flow gains 0.2 in Cp within 8% of the chord."""
    sonic_cp, x = -0.328, np.arange(0.1, 0.85, 0.005)
    before, after = np.interp(x, x_c, cp), np.interp(x + 0.08, x_c, cp)
    rising = x[(after - before > 0.2) & (before < sonic_cp)]
    return int((np.diff(rising, prepend=-1) > 0.05).sum())


def tap_error(section: Rows, taps: Rows) -> float:
    errors = []
    for side, name in ((1, "upper"), (-1, "lower")):
        ours, theirs = section[section["side"] == side], taps[(taps["surface"] == name) & (taps["x_c"] > 0.02)]
        errors.append(np.abs(np.interp(theirs["x_c"], ours["x_c"], ours["cp"]) - theirs["Cp"]))
    return float(np.concatenate(errors).mean())


def onera_m6(v: Validation) -> None:
    run, measured = v.run("onera-m6", WING, SINGLE), reference(WING_TAPS)
    v.between("ONERA M6: CL", run.history["cl"][-1], 0.27, 0.30)
    figure, plots = panels(4)
    for axes, (station, limit, shocks) in zip(
        plots, ((20, 0.075, 0), (65, 0.06, 2), (80, 0.06, 0), (90, 0.06, 1)), strict=True
    ):
        section = run.table(f"section_eta{station}")
        if shocks:
            upper = section[section["side"] > 0]
            found = count_shocks(upper["x_c"], upper["cp"])
            v.holds(f"ONERA M6, {station}% span: shocks", str(found), str(shocks), found == shocks)
        for side in (1, -1):
            axes.plot(*(section[section["side"] == side][name] for name in ("x_c", "cp")), color="C0", linewidth=1)
        axes.set(xlabel="x / c", title=f"Cp at {station}% span", ylim=(0.9, -1.5))
        what = f"ONERA M6, {station}% span: mean error in Cp"
        if measured is None:
            v.skipped(what)
            continue
        taps = measured[np.isclose(measured["eta"], station / 100)]
        v.at_most(what, tap_error(section, taps), limit)
        axes.plot(taps["x_c"], taps["Cp"], **MEASURED, label="Schmitt and Charpin" if station == 20 else None)
    v.save(figure, "onera-m6")
