"""Cylinders: laminar shedding, and URANS and DES at Re 1e6 on the reduced meshes."""

import numpy as np
from common import SINGLE, Run, Validation, panels
from signals import estimate, peak_frequency


def sampled(run: Run, table: str, column: str) -> tuple[np.ndarray, np.ndarray]:
    rows = run.table(table)
    late = rows[rows["time"] >= run.summary["means_start"]]
    return late["time"], late[column]


def base_suction(run: Run) -> float:
    wall = run.table("surface_cylinder")
    return float(-wall["mean_cp"][wall["x"] > wall["x"].max() - 1e-6].mean())


def laminar_cylinder(v: Validation) -> None:
    run = v.run("cylinder-re100", "cylinder/laminar.ini", SINGLE)
    v.near("Cylinder at Re 100: Strouhal number", peak_frequency(*sampled(run, "history", "cl")), 0.165, 0.005)
    v.near("Cylinder at Re 100: mean drag", estimate(*sampled(run, "history", "cd")).mean, 1.34, 0.05)
    steps: dict[str, object] = {"method": "implicit", "dt": "1 / (60 * 0.165)", "cfl": ""}
    run = v.run("cylinder-re100-implicit", "cylinder/laminar.ini", SINGLE, time=steps)
    v.near(
        "The same, 60 implicit steps a cycle: Strouhal number",
        peak_frequency(*sampled(run, "history", "cl")),
        0.165,
        0.005,
    )


def cylinder(v: Validation) -> None:
    urans, des = (v.run(f"cylinder-{name}", f"cylinder/{name}-reduced.ini", SINGLE) for name in ("urans", "des"))
    drag = estimate(*sampled(urans, "history", "cd"))
    v.between(
        f"Cylinder URANS, reduced: Cd (sampling error {drag.error:.3f})",
        drag.mean,
        0.24,
        0.42,
        "0.24 to 0.42; paper 0.28",
    )
    v.state("Cylinder URANS, reduced: -Cp at the base", f"{base_suction(urans):.2f}", "paper 0.35")

    centre, stress = des.field("centre"), des.field("reynolds_stress")
    wake = (centre[:, 0] > 1) & (centre[:, 0] < 3) & (np.abs(centre[:, 1]) < 0.5)
    v.between(
        "Cylinder DES, reduced: spanwise RMS velocity in the wake",
        np.sqrt(stress[wake, 2].mean()),
        0.02,
        1,
        "three-dimensional: over 0.02",
    )
    drag, base = estimate(*sampled(des, "history", "cd")), estimate(*sampled(des, "probes", "base_pressure"))
    v.state("Cylinder DES, reduced: Cd", f"{drag.mean:.3f} ± {drag.error:.3f}", "paper 0.35; experiment 0.24")
    v.state(
        "Cylinder DES, reduced: -Cp at the base",
        f"{base_suction(des):.3f} ± {2 * base.error:.3f}",
        "paper 0.44; experiment 0.33",
    )
    for signal, (time, values) in (
        ("lift", sampled(des, "history", "cl")),
        ("wake's cross flow", sampled(des, "probes", "wake_v")),
    ):
        v.state(
            f"Cylinder DES, reduced: Strouhal number of the {signal}",
            f"{peak_frequency(time, values):.2f} ± {0.5 / np.ptp(time):.2f}",
            "paper 0.31; experiment 0.22",
        )

    figure, (pressure, forces) = panels(2)
    for name, run in (("URANS", urans), ("DES", des)):
        wall = run.table("surface_cylinder")
        angles, groups = np.unique(np.degrees(np.arctan2(np.abs(wall["y"]), -wall["x"])).round(2), return_inverse=True)
        pressure.plot(angles, np.bincount(groups, wall["mean_cp"]) / np.bincount(groups), label=name)
        forces.plot(run.history["time"], run.history["cl"], label=name)
    pressure.set(xlabel="degrees from the front", ylabel="mean Cp")
    forces.set(xlabel="t u / D", ylabel="Cl", ylim=(-1, 1))
    v.save(figure, "cylinder")
