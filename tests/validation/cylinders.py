"""Cylinders: laminar shedding and its tone, URANS and DES at Re 1e6, and DES of a square one."""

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


def cylinder_tone(v: Validation) -> None:
    run = v.run("cylinder-sound", "cylinder/sound.ini", SINGLE)
    period = 1 / peak_frequency(*sampled(run, "history", "cl"))
    time = np.linspace(run.summary["time"] - 4 * period - 5, run.summary["time"] - 5, 400, endpoint=False)

    def level(times: np.ndarray, pressure: np.ndarray) -> float:
        return float(
            20
            * np.log10(
                abs(np.mean(np.interp(time, times, pressure - pressure.mean()) * np.exp(2j * np.pi * time / period)))
            )
        )

    direct = level(*sampled(run, "probes", "above_pressure"))
    for surface in ("wall", "box"):
        rows = run.table(f"acoustics_{surface}")
        rows = rows[rows["observer"] == "observer_above"]
        v.near(
            f"Cylinder's tone 40 diameters above it, from the {surface}: dB over the probe's",
            level(rows["time"], rows["pressure"]) - direct,
            0,
            1,
        )


def square_cylinder(v: Validation) -> None:
    time, lift = sampled(run := v.run("square", "square-cylinder/square-cylinder.ini", SINGLE), "history", "cl")
    drag = estimate(*sampled(run, "history", "cd"))
    v.between(f"Square cylinder: Cd (sampling error {drag.error:.2f})", drag.mean, 2.0, 2.35, "2.0 to 2.35; DNS 2.18")
    v.between("Square cylinder: Strouhal number", peak_frequency(time, lift), 0.125, 0.14, "0.125 to 0.14; DNS 0.132")
    v.between("Square cylinder: RMS lift", float(lift.std()), 1.2, 1.8, "1.2 to 1.8; DNS 1.71")


def cylinder(v: Validation) -> None:
    """The shedding has all but died by t = 50, so the rest of the paper's 270 takes longer steps."""
    case = "cylinder/urans.ini"
    start: dict[str, object] = {
        "from": v.run("cylinder-urans", case, SINGLE, time={"end": 50}).folder,
        "u": "",
        "v": "",
    }

    finer = v.run(
        "cylinder-urans-finer",
        case,
        SINGLE,
        parameters={"first": 0.0021},
        initial=start,
        time={"end": 40, "dt": 0.1},
        means={"start": 25},
    )
    late = v.run("cylinder-urans-late", case, SINGLE, initial=start, time={"end": 220, "dt": 0.25})
    drag = estimate(*sampled(late, "history", "cd"))
    v.between(
        f"Cylinder URANS: Cd (sampling error {drag.error:.3f})", drag.mean, 0.24, 0.42, "0.24 to 0.42; paper 0.28"
    )
    v.state("Cylinder URANS: -Cp at the base", f"{base_suction(late):.2f}", "paper 0.35")
    v.within(
        "Cylinder URANS: Cd with wall cells half as high",
        estimate(*sampled(finer, "history", "cd")).mean,
        drag.mean,
        25,
    )


def cylinder_des(v: Validation) -> None:
    des = v.run("cylinder-des", "cylinder/des-reduced.ini", SINGLE)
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
    v.between(
        f"Cylinder DES, reduced: Cd (sampling error {drag.error:.3f})", drag.mean, 0.2, 0.45, "0.2 to 0.45; paper 0.35"
    )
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
    wall = des.table("surface_cylinder")
    angles, groups = np.unique(np.degrees(np.arctan2(np.abs(wall["y"]), -wall["x"])).round(2), return_inverse=True)
    pressure.plot(angles, np.bincount(groups, wall["mean_cp"]) / np.bincount(groups))
    forces.plot(des.history["time"], des.history["cl"])
    pressure.set(xlabel="degrees from the front", ylabel="mean Cp")
    forces.set(xlabel="t u / D", ylabel="Cl", ylim=(-1, 1))
    v.save(figure, "cylinder")
