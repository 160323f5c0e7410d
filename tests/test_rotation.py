"""A turning frame, and periodic pairs that are rotations."""

import numpy as np
import pytest
from meshes import Box, sides_of
from scenarios import VISCOUS, sector, turning_case
from scipy.spatial import cKDTree
from support import boundaries, periodic, record, run, write_case

SPIN = {"rotation": {"axis": "z", "rate": 0.3}}


@pytest.mark.parametrize("mode", "ABC")
@pytest.mark.parametrize(("kind", "cells"), [("mixed2d", "original"), ("mixed", "original"), ("tet", "dual")])
def test_still_gas_stays_still(tmp_path, kind, cells, mode):
    mesh = Box(kind, 5, jitter=0.2).write(tmp_path / "box.msh")
    frame = {"rotation": {"axis": "z" if kind == "mixed2d" else "1, 2, 3", "rate": 0.3, "centre": "0.2, 0.1, 0"}}
    flow = {"mesh": {"cells": cells}, "scheme": {"mode": mode}, "time": {"steps": 50}}
    case = write_case(tmp_path, mesh.name, frame, flow, VISCOUS, boundaries("farfield", *sides_of(kind)))
    result = run(case, tmp_path / "out")
    assert np.abs(result.primitives() - (1, 0, 0, 0, 1)).max() < 1e-12
    axis = np.array([0, 0, 1]) if kind == "mixed2d" else np.array([1, 2, 3]) / np.sqrt(14)
    assert result.field("relative_velocity") == pytest.approx(np.cross(result.centres - (0.2, 0.1, 0), 0.3 * axis))


@pytest.mark.parametrize("frame", ["turning", "still", "implicit"])
def test_circular_couette_flow_in_a_sector(case, tmp_path, frame):
    settings = {
        "turning": {},
        "still": {"rotation.rate": 0, "boundary.inner.u": "-0.1 * y", "boundary.inner.v": "0.1 * x"},
        "implicit": {"time.method": "implicit", "time.cfl": "", "time.dt": 2},
    }[frame]
    result = run(case("couette"), tmp_path / "out", settings=settings)
    radius = np.hypot(*result.centres[:, :2].T)
    error = np.abs(np.cross(result.centres, result.field("velocity"))[:, 2] / radius - (4 / radius - radius) / 30).max()
    inner, outer = (result.table(f"forces_{wall}.csv")[-1] for wall in ("inner", "outer"))
    torque = 4 * np.pi * 0.01 * 0.1 * (4 / 3) / 12
    record(f"Couette flow, {frame}: speed and torque off by", (error / 0.1, -inner["torque"] / torque - 1))
    assert error < 0.01 * 0.1
    assert (inner["torque"], outer["torque"]) == pytest.approx((-torque, torque), rel=0.01)
    assert (inner["power"], outer["power"]) == pytest.approx((0 if frame == "still" else -0.1 * torque, 0), rel=0.01)


@pytest.mark.parametrize("kind", ["triangle", "hex"])
def test_a_sector_matches_the_whole_annulus(tmp_path, kind):
    swirl = "(0.2 + 0.1 * sin(6 * atan2(y, x) + x^2 + y^2))"
    flow = {
        "freestream": {"nu_tilde": 0.02},
        "initial": {"u": f"-y * {swirl}", "v": f"x * {swirl}", "pressure": f"1 + {swirl} * cos(2 * pi * z)"},
        "scheme": {"mode": "A"},
        "turbulence": {"model": "sa"},
        "time": {"steps": 30, "dt": 0.005},
    }
    walls = {**boundaries("wall", "left"), **boundaries("slip", "right"), **periodic(*"z" * (kind == "hex"))}
    results = []
    for degrees in (60, 360):
        box = sector(kind, (6, degrees // 10, 4)[: 2 + (kind == "hex")], degrees)
        if degrees == 360:
            box.markers = [(side, face) for side, face in box.markers if side // 2 != 1]
        mesh, seam = box.write(tmp_path / f"{degrees}.msh"), periodic("y") if degrees < 360 else {}
        results.append(run(write_case(tmp_path, mesh.name, flow, VISCOUS, SPIN, walls, seam), tmp_path / str(degrees)))
    part, whole = results
    same = cKDTree(whole.centres).query(part.centres)[1]
    assert np.abs(part.primitives() - whole.primitives()[same]).max() < 1e-11
    assert part.field("nu_tilde") == pytest.approx(whole.field("nu_tilde")[same], abs=1e-11)


def test_kinetic_energy_is_conserved(tmp_path):
    stream = "sin(pi * (sqrt(x^2 + y^2) - 1))^2 * sin(6 * atan2(y, x)) / 10"

    def slope(axis):
        return "(" + " - ".join(stream.replace(axis, f"({axis} {sign} 1e-5)") for sign in "+-") + ") / 2e-5"

    flow = {
        "freestream": {"pressure": 2000},
        "initial": {"u": slope("y"), "v": f"-{slope('x')}"},
        "rotation": {"rate": 1},
        "scheme": {"mode": "A"},
        "time": {"end": 3},
    }
    mesh = sector("quad", 24, 60).write(tmp_path / "box.msh")
    case = write_case(tmp_path, mesh.name, SPIN, flow, periodic("y"), boundaries("slip", "left", "right"))
    energy = run(case, tmp_path / "out").history["kinetic_energy"]
    record("energy kept in a turning frame", energy[-1] / energy[0])
    assert energy == pytest.approx(energy[0], rel=2e-3)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"freestream.u": 0.1}, "crosses the axis"),
        ({"rotation.centre": "0.5, 0, 0"}, "is periodic about the axis"),
        ({"acoustics.a.observer_b": "9, 9, 9"}, "cannot be used with [rotation]"),
    ],
)
def test_what_cannot_turn_is_refused(tmp_path, settings, message):
    assert message in run(turning_case(tmp_path), tmp_path / "out", settings=settings, status=2).done.stderr
