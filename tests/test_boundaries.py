"""Each boundary condition does what it is for."""

import numpy as np
import pytest
from meshes import Box
from scenarios import VISCOUS
from support import boundaries, periodic, run, write_case

SOUND = np.sqrt(1.4)


def tube(folder, *layers, n=100):
    mesh = Box("quad", (n, 1)).write(folder / "tube.msh")
    return run(write_case(folder, mesh.name, periodic("y"), *layers), folder / "out")


@pytest.mark.parametrize("mach", [0, 0.5, -0.5, 2, -2])
def test_pulse_leaves_through_the_far_field(tmp_path, mach):
    pulse = "1e-3 * exp(-200 * (x - 0.5)^2)"
    flow = {"freestream": {"u": mach * SOUND}, "initial": {"pressure": f"1 + {pulse}", "density": f"1 + {pulse} / 1.4"}}
    result = tube(
        tmp_path, flow, {"time": {"end": 4}, "scheme": {"floor": 0.05}}, boundaries("farfield", "left", "right"), n=200
    )
    assert np.abs(result.field("pressure") - 1).max() < 1e-5


def test_subsonic_inflow_and_outflow_hold_their_values(tmp_path):
    sides = {**boundaries("inflow", "left", u=0.4, density=1.2), **boundaries("outflow", "right", pressure=0.9)}
    result = tube(tmp_path, sides, {"time": {"end": 150}, "scheme": {"floor": 0.3}, "gas": {"viscosity": 0.05}}, n=20)
    assert np.abs(result.primitives() - (1.2, 0.4, 0, 0, 0.9)).max() < 1e-4


def test_supersonic_outflow_ignores_its_pressure(tmp_path):
    sides = {**boundaries("inflow", "left", u=3, pressure=1.3), **boundaries("outflow", "right", pressure=0.2)}
    result = tube(tmp_path, sides, {"freestream": {"u": 2.5}, "time": {"end": 6}, "scheme": {"floor": 0.3}}, n=40)
    assert np.abs(result.primitives() - (1, 3, 0, 0, 1.3)).max() < 1e-6


def test_outflow_into_a_near_vacuum_chokes(tmp_path):
    sides = {**boundaries("slip", "left"), **boundaries("outflow", "right", pressure=1e-3)}
    result = tube(tmp_path, sides, {"time": {"end": 0.5}}, n=200)
    sonic_flow = SOUND * (2 / 2.4) ** 6
    assert 1 - result.history["mass"][-1] == pytest.approx(0.5 * sonic_flow, rel=0.01)


def test_backflow_fills_a_closed_tube_to_the_outlet_pressure(tmp_path):
    sides = {**boundaries("slip", "left"), **boundaries("outflow", "right", pressure=2)}
    result = tube(tmp_path, sides, {"time": {"end": 150}, "gas": {"viscosity": 0.05}}, n=20)
    assert result.field("pressure") == pytest.approx(2, rel=1e-3)
    assert result.summary["guarded_cells"] == 0


@pytest.mark.parametrize("mode", "ABC")
def test_symmetry_plane_is_an_exact_mirror(tmp_path, mode):
    flow = {
        "initial": {
            "u": "0.3 * cos(2 * pi * y) * sin(2 * pi * x)",
            "v": "-0.5 * sin(2 * pi * y)",
            "pressure": "1 + 0.2 * cos(2 * pi * y) * cos(2 * pi * x)",
        },
        "scheme": {"mode": mode},
        "time": {"steps": 60, "dt": 0.005},
    }
    states = []
    for name, rows, sides in (("half", 8, boundaries("symmetry", "bottom", "top")), ("whole", 16, periodic("y"))):
        mesh = Box("quad", (16, rows), (1, rows / 16)).write(tmp_path / f"{name}.msh")
        result = run(write_case(tmp_path, mesh.name, flow, VISCOUS, periodic("x"), sides), tmp_path / name)
        states.append(result.primitives()[np.lexsort(result.centres.round(9).T)][: 16 * 8])
    assert np.abs(states[0] - states[1]).max() < 1e-12


def test_oblique_shock_on_a_slip_wall(tmp_path):
    """Mach 2 turned by 10 degrees: the pressure ratio is 1.7066 (NACA Report 1135)."""
    mesh = Box("quad", (80, 40), (2, 1)).write(tmp_path / "box.msh")
    sides = {**boundaries("inflow", "left", "top"), **boundaries("outflow", "right"), **boundaries("slip", "bottom")}
    flow = {"freestream": {"mach": 2, "alpha": -10}, "reference": {"area": 2}, "time": {"end": 3}}
    result = run(write_case(tmp_path, mesh.name, flow, sides), tmp_path / "out")
    wall, expected = result.table("surface_bottom.csv"), 0.7066 / 2.8
    assert 1 + 2.8 * wall["cp"][wall["x"] > 0.5].mean() == pytest.approx(1.7066, rel=0.005)
    angle = np.radians(10)
    assert (result.history["cl"][-1], result.history["cd"][-1]) == pytest.approx(
        (-expected * np.cos(angle), expected * np.sin(angle)), rel=0.02
    )


def test_floor_damps_what_the_sensor_cannot_see(tmp_path):
    mesh = Box("quad", (32, 1)).write(tmp_path / "box.msh")
    flow = {
        "freestream": {"u": 0.5},
        "initial": {"density": "1 + 0.1 * sin(16 * pi * x)"},
        "scheme": {"mode": "A"},
        "time": {"end": 0.5, "cfl": 0.5},
    }
    case = write_case(tmp_path, mesh.name, flow, periodic("x", "y"))
    plain, damped = (
        run(case, tmp_path / str(f), settings={"scheme.floor": f}).field("density").std() for f in (0, 0.2)
    )
    assert plain == pytest.approx(0.1 / np.sqrt(2), rel=1e-3)
    assert damped < 0.5 * plain
