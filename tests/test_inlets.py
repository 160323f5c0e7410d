"""Profiles, synthetic turbulence and mass flows."""

import numpy as np
import pytest
from meshes import Box
from support import boundaries, periodic, record, run, write_case

SUPERSONIC = {"freestream": {"u": 3}, "scheme": {"floor": 0.5}, "time": {"end": 1}}


def duct(folder, inlet, *layers):
    """So fast that every cell soon has the inlet's state."""
    mesh = Box("quad", (4, 10), size=(0.1, 1)).write(folder / "box.msh")
    sides = {
        **boundaries("inflow", "left", **inlet),
        **boundaries("outflow", "right"),
        **boundaries("slip", "bottom", "top"),
    }
    return write_case(folder, mesh.name, SUPERSONIC, sides, *layers)


@pytest.mark.parametrize(
    "content",
    [
        b"y,u\n0,3\n0.5,3.25\n1,3.5\n",
        "Inlet of the rig;;\r\nU [m/s];note;Y (m)\r\n3,5;top;1\r\n3;;0\r\n;;\r\n".encode("utf-8-sig"),
        '"Points:1"\t"U:0"\r\n0\t3\r\n1\t3.5'.encode("utf-16"),
        b"# y u\n 0.0  3d0\n 1.0  3.5E+00\n",
        b"y,z,u\n0,-1,3\n0,1,3\n1,-1,3.5\n1,1,3.5\n",
    ],
)
def test_profiles_as_people_save_them(tmp_path, content):
    (tmp_path / "inlet.csv").write_bytes(content)
    result = run(duct(tmp_path, {"profile": "inlet.csv"}), tmp_path / "out")
    assert result.field("velocity")[:, 0] == pytest.approx(3 + 0.5 * result.centres[:, 1], abs=1e-6)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("y,u\n0,3\n0.5,3\n", "does not cover the inlet's face at"),
        ("y,speed\n0,3\n1,3\n", "needs a column u, v or w"),
        ("y,u\n0,3\n1,3O\n", "inlet.csv:3"),
        ("y,u\n0,3\n#DIV/0!,3\n1,3\n", "inlet.csv:3"),
        ("y,u\n0,3,1\n1,3,2\n", "line 2 has 3 values"),
        ("y,u\n0,3\n1,3\n1,4\n", "same place as line 3"),
    ],
)
def test_a_bad_profile_is_refused(tmp_path, content, message):
    (tmp_path / "inlet.csv").write_text(content)
    assert (
        run(duct(tmp_path, {"profile": "inlet.csv"}), tmp_path / "out", status=2, ranks=2).done.stderr.count(message)
        == 1
    )


def test_a_profile_from_another_run(tmp_path):
    first = run(duct(tmp_path, {"u": "3 + y^2"}), tmp_path / "first")
    second = run(duct(tmp_path, {"profile": "first", "profile_offset": "0.1, 0, 0"}), tmp_path / "second")
    assert second.primitives() == pytest.approx(first.primitives(), abs=1e-6)
    beyond = duct(tmp_path, {"profile": "first", "profile_offset": "0, 0.5, 0"})
    assert "does not cover" in run(beyond, tmp_path / "third", status=2).done.stderr


def test_synthetic_turbulence_has_the_stresses_asked_for(tmp_path):
    stresses = np.array([4, 2, 3, -1.2, 0, 0]) * 1e-3
    (tmp_path / "inlet.csv").write_text("y,u,uu,vv,ww,uv\n0,3,4e-3,2e-3,3e-3,-1.2e-3\n1,3,4e-3,2e-3,3e-3,-1.2e-3\n")
    inlet = boundaries("inflow", "left", profile="inlet.csv", turbulence="synthetic", eddy_size=0.4)
    flow = {"freestream": {"u": 3}, "scheme": {"mode": "A"}, "time": {"end": 12, "cfl": 2}, "means": {"start": 0.1}}
    mesh = Box("hex", (2, 12, 12), size=(0.02, 1, 1)).write(tmp_path / "box.msh")
    case = write_case(tmp_path, mesh.name, flow, inlet, boundaries("outflow", "right"), periodic("y", "z"))
    result = run(case, tmp_path / "out", "--precision=single")
    assert result.field("reynolds_stress").mean(axis=0) == pytest.approx(stresses, rel=0.1, abs=1e-4)
    assert result.field("mean_velocity").mean(axis=0) == pytest.approx([3, 0, 0], abs=5e-3)


FROM_INLET = {"boundary.outlet.mass_flow": "", "boundary.outlet.pressure": 95000, "boundary.inlet.total_pressure": ""}
ENDS = {
    "outlet": {},
    "total inlet": FROM_INLET | {"boundary.inlet.mass_flow": 55},
    "inlet": FROM_INLET
    | {"boundary.inlet.mass_flow": 55, "boundary.inlet.type": "inflow", "boundary.inlet.total_temperature": ""},
}
METHODS = {
    "implicit": {},
    "explicit": {"time.method": "explicit", "time.steps": 30000, "scheme.floor": 0.1, "time.residual_drop": 1e-5},
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("end", ENDS)
def test_a_nozzle_holds_its_mass_flow(case, tmp_path, end, method):
    result = run(case("nozzle"), tmp_path / "out", settings=ENDS[end] | METHODS[method])
    inlet, outlet = (result.table(f"flow_{name}.csv")[-1] for name in ("inlet", "outlet"))
    record(f"nozzle from its {end}, {method}", (inlet["mass_flow"], outlet["mass_flow"], result.summary["steps"]))
    assert (inlet["mass_flow"], outlet["mass_flow"]) == pytest.approx((55, 55), rel=1e-3)
    assert outlet["total_pressure"] == pytest.approx(inlet["total_pressure"], rel=5e-3)
    assert not result.summary["warnings"]


@pytest.mark.parametrize("method", METHODS)
def test_a_nozzle_that_chokes_says_so(case, tmp_path, method):
    settings = METHODS[method] | {"boundary.outlet.mass_flow": 80} | ({"time.steps": 8000} if METHODS[method] else {})
    result = run(case("nozzle"), tmp_path / "out", settings=settings)
    assert "the flow chokes" in result.done.stderr
    sonic = 0.3 * 1e5 * np.sqrt(1.4 / (287.058 * 300)) / 1.2**3
    assert result.table("flow_inlet.csv")["mass_flow"][-1] == pytest.approx(sonic, rel=0.01)
