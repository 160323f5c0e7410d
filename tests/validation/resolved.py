"""Steady RANS on resolved walls, with implicit steps: the cases of NASA's Turbulence Modeling Resource."""

import numpy as np
from common import DATA, Validation
from plates import NASA_CF, TURBULENT, friction

IMPLICIT: dict[str, object] = {"method": "implicit"}
# CFL3D's, on its finest grids: lift and drag at each angle; the bump's lift, drag and friction; the plate's friction.
NACA = {
    "sa": {0: (0, 0.00819), 10: (1.0909, 0.01231), 15: (1.5461, 0.02124)},
    "sst": {0: (0, 0.00809), 10: (1.0778, 0.01236), 15: (1.5068, 0.02219)},
}
BUMP = {
    "sa": (0.02444, 0.003739, 0.006053, 3),
    "sst": (0.02452, 0.003678, 0.005696, 5),
}  # on 177 x 81 points; the last is the friction's margin
SST_PLATE = {"69x49": 0.002626, "137x97": 0.002665}  # on each of NASA's grids


def naca0012(v: Validation) -> None:
    for model, forces in NACA.items():
        for alpha, (lift, drag) in forces.items():
            run = v.run(
                f"naca0012-{model}-{alpha}",
                "naca0012/naca0012.ini",
                freestream={"alpha": alpha},
                turbulence={"model": model},
            )
            name, last = f"NACA 0012, {model}, {alpha}°", run.history[-1]
            if alpha:
                v.within(f"{name}: CL", last["cl"], lift, 1.5)
            v.within(f"{name}: CD", last["cd"], drag, 5)


def bump(v: Validation) -> None:
    for model, (lift, drag, crest, margin) in BUMP.items():
        run = v.run(f"bump-{model}", "bump/bump.ini", turbulence={"model": model})
        wall = np.sort(run.table("surface_bump"), order="x")
        v.within(f"Bump, {model}: CL", run.history["cl"][-1], lift, 3)
        v.within(f"Bump, {model}: CD", run.history["cd"][-1], drag, 6)
        v.within(f"Bump, {model}: Cf at x = 0.75", float(np.interp(0.75, wall["x"], wall["cf"])), crest, margin)


def implicit_plate(v: Validation) -> None:
    steps = IMPLICIT | {"force_tolerance": 1e-7}
    v.within(
        "Plate, sa, implicit: Cf at x = 0.97", friction(v.run("implicit-plate-sa", TURBULENT, time=steps)), NASA_CF, 3
    )
    for size, cf in SST_PLATE.items():
        mesh, what = (
            DATA / f"meshes/flatplate_turbulent_{size}.su2",
            f"Plate, sst, on NASA's {size} grid: Cf at x = 0.97",
        )
        if mesh.exists():
            run = v.run(
                f"implicit-plate-sst-{size}", TURBULENT, mesh={"file": mesh}, time=steps, turbulence={"model": "sst"}
            )
            v.within(what, friction(run), cf, 2)
        else:
            v.skipped(what)


def rae2822_resolved(v: Validation) -> None:
    mesh = DATA / "benchmarks/rae2822_hybrid.su2"
    if not mesh.exists():
        v.skipped("RAE 2822 on SU2's mesh")
        return
    run = v.run(
        "rae2822-su2",
        "rae2822/resolved.ini",
        mesh={"file": mesh},
    )
    v.within("RAE 2822 on SU2's mesh: Cd against SU2's", run.history["cd"][-1], 0.01364, 3)
    v.state("RAE 2822 on SU2's mesh: Cl", f"{run.history['cl'][-1]:.4f}", "SU2 0.7469; experiment 0.743")
