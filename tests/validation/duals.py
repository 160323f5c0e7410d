"""The median dual, beside the cells that it is made from and beside hexahedra."""

import numpy as np
from common import SINGLE, Validation, panels, reference
from plates import wall_of
from shocks import WING, WING_TAPS, tap_error

DUAL: dict[str, object] = {"cells": "dual"}


def dual_vortex(v: Validation) -> None:
    if (spectral := reference("tgv/re1600_spectral512.csv")) is None:
        v.skipped("Taylor-Green on the dual")
        return
    meshes: dict[str, tuple[dict[str, object], dict[str, object]]] = {
        "hexahedra": ({"n": 32}, {}),
        "tetrahedra": ({"n": 19, "tetrahedra": 1}, {}),
        "dual": ({"n": 34, "tetrahedra": 1}, DUAL),
    }
    errors, (figure, (axes,)) = {}, panels(1)
    for name, (sizes, cells) in meshes.items():
        run = v.run(
            f"vortex-{name}",
            "taylor-green/re1600.ini",
            SINGLE,
            parameters=sizes,
            mesh=cells,
            turbulence={"model": "wale"},
            time={"cfl": 2},
        )
        time, energy = run.history["time"], run.history["kinetic_energy"]
        errors[name] = 100 * np.abs(energy / np.interp(time, spectral["t"], spectral["kinetic_energy"]) - 1).max()
        v.state(
            f"Taylor-Green LES, {name}, {run.summary['cells']:,} cells: largest error in K", f"{errors[name]:.1f}%", ""
        )
        axes.plot(time, energy, label=name)
    v.at_most("Taylor-Green LES: the dual's error over the hexahedra's", errors["dual"] / errors["hexahedra"], 1.5)
    axes.plot(spectral["t"], spectral["kinetic_energy"], "k--", label="spectral, 512³")
    axes.set(xlabel="t", ylabel="K", xlim=(0, 10))
    v.save(figure, "dual-vortex")


def dual_plate(v: Validation) -> None:
    steps: dict[str, object] = {"method": "implicit", "steps": 300}
    run = v.run(
        "dual-plate",
        "flat-plate/laminar.ini",
        mesh=DUAL | {"file": "prisms.geo"},
        parameters={"across": 36},
        time=steps,
    )
    wall = wall_of(run)
    aft = wall[wall["x"] > 0.2 * 0.3048]
    # A boundary cell has one value, and a face on each side of its point.
    strip = np.digitize(aft["x"], np.linspace(0.2, 1, 17)[1:-1] * 0.3048)
    ratio = np.bincount(strip, aft["area"] * aft["cf"] * np.sqrt(4.27e6 * aft["x"]) / 0.664) / np.bincount(
        strip, aft["area"]
    )
    v.at_most(
        "Laminar plate, dual of prisms and tetrahedra: Cf off Blasius in 16 strips, %", 100 * np.abs(ratio - 1).max(), 3
    )


def dual_wing(v: Validation) -> None:
    if (taps := reference(WING_TAPS)) is None:
        v.skipped("ONERA M6 on the dual")
        return
    run = v.run("onera-m6-dual", WING, SINGLE, mesh=DUAL)
    for station, of_tetrahedra in ((20, 0.0681), (65, 0.0527), (80, 0.0570), (90, 0.0525)):
        error = tap_error(run.table(f"section_eta{station}"), taps[np.isclose(taps["eta"], station / 100)])
        v.at_most(f"ONERA M6, dual of the same mesh, {station}% span: mean error in Cp", error, of_tetrahedra)
