"""Flat plates: laminar, with Spalart-Allmaras, with the wall function and the wall model, and under DES."""

import numpy as np
from common import DATA, MEASURED, Rows, Run, Validation, panels

NASA_CF = 0.00271
WALL_UNITS = 5e6 * np.sqrt(NASA_CF / 2)  # y+ of a unit length at x = 0.97
TURBULENT = "flat-plate/turbulent.ini"


def wall_of(run: Run) -> Rows:
    return np.sort(run.table("surface_wall"), order="x")


def friction(run: Run) -> float:
    wall = wall_of(run)
    return float(np.interp(0.97, wall["x"], wall["cf"]))


def laminar_plate(v: Validation) -> None:
    runs = {"own mesh": v.run("laminar-plate", "flat-plate/laminar.ini")}
    mesh = DATA / "meshes/flatplate_laminar_65x65.su2"
    if mesh.exists():
        removed: dict[str, object] = dict.fromkeys(("length", "height", "first", "along", "across"), "")
        runs["SU2's mesh"] = v.run(
            "laminar-plate-su2", "flat-plate/laminar.ini", mesh={"file": mesh}, parameters=removed
        )
    else:
        v.skipped("Laminar plate, SU2's mesh")
    figure, (axes,) = panels(1)
    for name, run in runs.items():
        wall = wall_of(run)
        ratio = wall["cf"] * np.sqrt(4.27e6 * wall["x"]) / 0.664
        v.at_most(
            f"Laminar plate, {name}: Cf off Blasius over the aft 80%, %",
            100 * np.abs(ratio[wall["x"] > 0.2 * 0.3048] - 1).max(),
            3,
        )
        axes.plot(wall["x"], ratio, label=name)
    axes.set(xlabel="x", ylabel="Cf over Blasius's", ylim=(0.9, 1.1))
    v.save(figure, "laminar-plate")


def plot_friction(v: Validation, runs: dict[str, Run], name: str) -> None:
    figure, (axes,) = panels(1)
    for label, run in runs.items():
        axes.plot(wall_of(run)["x"], wall_of(run)["cf"], label=label)
    axes.plot(0.97, NASA_CF, **MEASURED, label="NASA")
    axes.set(xlabel="x", ylabel="Cf", ylim=(0.001, 0.005))
    v.save(figure, name)


def turbulent_plate(v: Validation) -> None:
    runs = {"resolved wall": v.run("sa-plate", TURBULENT)}
    v.within("SA plate, resolved wall: Cf at x = 0.97", friction(runs["resolved wall"]), NASA_CF, 3)
    for y_plus in (10, 30, 150):
        mesh: dict[str, object] = {"first": f"{2 * y_plus / WALL_UNITS:.3g}", "along": 64, "across": 48}
        run = runs[f"y+ {y_plus}"] = v.run(
            f"sa-plate-{y_plus}", TURBULENT, parameters=mesh, boundary_wall={"wall_function": "yes"}
        )
        v.within(f"SA plate, wall function at y+ {y_plus}: Cf", friction(run), NASA_CF, 5)
        run = v.run(f"sa-plate-model-{y_plus}", TURBULENT, parameters=mesh, boundary_wall={"wall_model": "equilibrium"})
        v.within(f"SA plate, wall model at y+ {y_plus}: Cf", friction(run), NASA_CF, 5)
    plot_friction(v, runs, "turbulent-plate")


def des_plate(v: Validation) -> None:
    """Cells a tenth of the layer's thickness long bring the grid's length scale deep into it."""
    mesh: dict[str, object] = {"fine_spacing": 0.0016, "across": 48, "first": 8e-6}
    runs: dict[str, Run] = {}
    for model in ("sa", "sa-ddes", "sa-iddes", "sa-des", "sst", "sst-ddes"):
        rans = runs.get(model.partition("-")[0])
        runs[model] = v.run(
            f"fine-plate-{model}",
            TURBULENT,
            parameters=mesh,
            turbulence={"model": model},
            initial={"from": rans.folder} if rans else {},
            time={"method": "implicit", "steps": 300, "force_tolerance": 1e-6},
        )
    for model, rans_model in (("sa-iddes", "sa"), ("sst-ddes", "sst")):
        v.within(
            f"Plate, fine along the wall: Cf of {model} against {rans_model}",
            friction(runs[model]),
            friction(runs[rans_model]),
            3,
        )
    v.within("DDES plate, fine along the wall: Cf at x = 0.97", friction(runs["sa-ddes"]), NASA_CF, 5)
    v.between(
        "DES97 on that grid loses it: Cf", friction(runs["sa-des"]), 0, 0.95 * NASA_CF, f"below {0.95 * NASA_CF:.3g}"
    )
    plot_friction(v, runs, "des-plate")
