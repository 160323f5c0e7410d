"""Local time steps, their accelerator, and stopping when the flow is steady."""

import numpy as np
import pytest
from meshes import Box
from support import boundaries, periodic, record, run, write_case


def couette(folder, *layers):
    """Cells 25 times as long as they are high, where sound limits a plain step."""
    mesh = Box("quad", (4, 10), size=(10, 1)).write(folder / "box.msh")
    sides = {
        **periodic("x"),
        **boundaries("wall", "bottom", temperature=1),
        **boundaries("wall", "top", temperature=1, u=0.2),
    }
    flow = {"gas": {"viscosity": 1e-3}, "reference": {"velocity": 0.2}, "scheme": {"mode": "A"}}
    return write_case(
        folder, mesh.name, flow, sides, {"time": {"stepping": "local", "steps": 40000, "window": 100}}, *layers
    )


def test_accelerator_reaches_the_same_steady_state_in_a_fifth_of_the_steps(tmp_path):
    case = couette(
        tmp_path,
        {"time": {"force_tolerance": 1e-12, "steps": 20000}},
        boundaries("wall", "top", temperature=1.01, u=0.2),
    )
    results = [run(case, tmp_path / name, settings={"time.accelerator": name}) for name in ("none", "preconditioner")]
    settled = []
    for result in results:
        forces = result.table("forces_bottom.csv")
        settled.append(forces["step"][np.abs(forces["cd"] / 0.1 - 1) > 1e-3].max())
        assert result.field("velocity")[:, 0] == pytest.approx(0.2 * result.centres[:, 1], abs=1e-5)
    record("steps to 0.1% in Couette flow, plain and preconditioned", settled)
    assert settled[1] < settled[0] / 5


def test_laminar_plate_stops_by_itself_at_blasius_friction(case, tmp_path):
    settings = {
        "mesh.parameters.along": 32,
        "mesh.parameters.across": 40,
        "time.force_tolerance": "",
        "time.residual_drop": 1e-4,
    }
    result = run(case("flat-plate/laminar"), tmp_path / "out", settings=settings)
    history, wall = result.history, result.table("surface_wall.csv")
    assert result.summary["steady"]
    assert history["residual"][-1] < 1e-4 * history["residual"].max() < history["residual"][-26]
    aft = wall[wall["x"] > 0.2 * 0.3048]
    assert aft["cf"] == pytest.approx(0.664 / np.sqrt(4.27e6 * aft["x"]), rel=0.03)


def test_a_steady_run_stays_finished_until_more_is_asked(tmp_path):
    case = couette(
        tmp_path,
        {"time": {"force_tolerance": 1e-4}},
        boundaries("symmetry", "top"),
        {"boundary.top": {"temperature": None, "u": None}, "freestream": {"u": 0.2}},
    )
    steps = run(case, tmp_path / "out").summary["steps"]
    assert 100 < steps < 40000
    assert run(case, tmp_path / "out", "--restart").summary["steps"] == steps
    tighter = {"time.force_tolerance": 1e-6}
    assert (
        run(case, tmp_path / "out", "--restart", settings=tighter).checksum
        == run(case, tmp_path / "whole", settings=tighter).checksum
    )


@pytest.mark.parametrize("layer", [{"time": {"end": 1}}, {"forcing": {"mass_flux": 1}}, {"boundary.top": {"u": "t"}}])
def test_what_needs_one_time_is_refused(tmp_path, layer):
    assert "no one time" in run(couette(tmp_path, layer), tmp_path / "out", status=2).done.stderr
