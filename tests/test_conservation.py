"""What must hold to rounding error."""

import numpy as np
import pytest
from meshes import Box, axes_of, sides_of
from scenarios import KINDS_OF_RUN, VISCOUS, open_channel, waves
from support import boundaries, periodic, record, run, write_case


@pytest.mark.parametrize("mode", "ABC")
@pytest.mark.parametrize("kind", ["mixed2d", "mixed"])
@pytest.mark.parametrize("sides", ["periodic", "farfield"])
def test_uniform_flow_stays_uniform(tmp_path, mode, kind, sides):
    mesh = Box(kind, 8, jitter=0.2).write(tmp_path / "box.msh")
    flow = {"freestream": {"u": 0.5, "v": -0.3, "w": 0.2}, "scheme": {"mode": mode}, "time": {"steps": 100}}
    sections = periodic(*axes_of(kind)) if sides == "periodic" else boundaries(sides, *sides_of(kind))
    result = run(write_case(tmp_path, mesh.name, flow, VISCOUS if mode == "B" else {}, sections), tmp_path / "out")
    error = np.abs(result.primitives() - (1, 0.5, -0.3, 0.2, 1)).max()
    record("uniform flow", error)
    assert error < 1e-12


def assert_conserved(result):
    for column in ("mass", "total_energy"):
        drift = np.abs(result.history[column] / result.history[column][0] - 1).max()
        record(column, drift)
        assert drift < 1e-12


@pytest.mark.parametrize("mode", "ABC")
def test_periodic_box_keeps_mass_momentum_and_energy(tmp_path, mode):
    case = waves(
        tmp_path,
        "mixed",
        VISCOUS,
        {"scheme": {"mode": mode}, "time": {"steps": 300}, "output": {"snapshot_steps": 300}},
    )
    result = run(case, tmp_path / "out")
    assert_conserved(result)
    before, after = (result.primitives(file) for file in ("snapshots/step_000000000.vtkhdf", "final.vtkhdf"))
    assert np.abs(after - before).max() > 0.05
    assert result.volumes * after[:, 0] @ after[:, 1:4] == pytest.approx(
        result.volumes * before[:, 0] @ before[:, 1:4], abs=1e-13
    )
    energy = after[:, 4] / 0.4 + after[:, 0] * (after[:, 1:4] ** 2).sum(axis=1) / 2
    assert result.history["total_energy"][-1] == pytest.approx(result.volumes @ energy, rel=1e-13)


def test_closed_box_keeps_mass_and_energy(tmp_path):
    sides = {
        **boundaries("wall", "left", "top"),
        **boundaries("slip", "right", "back"),
        **boundaries("symmetry", "bottom", "front"),
    }
    assert_conserved(run(waves(tmp_path, "mixed", VISCOUS, {"time": {"steps": 200}}, sides=sides), tmp_path / "out"))


def test_guard_conserves_and_is_counted(tmp_path):
    result = run(KINDS_OF_RUN["guarded"](tmp_path), tmp_path / "out")
    assert result.summary["guarded_cells"] > 0
    assert "first-order flux" in result.done.stdout
    assert_conserved(result)


@pytest.mark.parametrize("kind", KINDS_OF_RUN)
def test_threads_do_not_change_the_bits(tmp_path, kind):
    case = KINDS_OF_RUN[kind](tmp_path)
    results = [
        run(case, tmp_path / str(n), env={"OMP_NUM_THREADS": str(n), "OMP_WAIT_POLICY": "passive"}) for n in (1, 2, 3)
    ]
    assert [result.summary["threads"] for result in results] == [1, 2, 3]
    assert len({(result.checksum, result.text("history.csv")) for result in results}) == 1


def test_checksum_sees_the_last_bit(tmp_path):
    case = waves(tmp_path, "quad", {"time": {"steps": 0}, "initial": {"density": 1}})
    nudged = {"initial.density": "x < 0.06 && y < 0.06 ? 1 + 2^-52 : 1"}
    assert run(case, tmp_path / "a").checksum != run(case, tmp_path / "b", settings=nudged).checksum


@pytest.mark.parametrize("instructions", ["avx512", "avx2"])
@pytest.mark.parametrize(("precision", "tolerance"), [("double", 1e-12), ("single", 2e-5)])
def test_instruction_sets_agree(tmp_path, instructions, precision, tolerance):
    case = waves(
        tmp_path,
        "mixed",
        VISCOUS,
        {"gas": {"viscosity_law": "power"}, "scheme": {"threshold": 0, "floor": 1}},
        sides=open_channel("mixed"),
    )
    vector = run(case, tmp_path / "vector", f"--precision={precision}", env={"PONENTE_CPU": instructions}, status=None)
    if "PONENTE_CPU" in vector.done.stderr:
        pytest.skip(f"this processor has no {instructions}")
    assert vector.summary["device"] == instructions
    for portable_precision in {precision, "double"}:
        portable = run(
            case, tmp_path / portable_precision, f"--precision={portable_precision}", env={"PONENTE_CPU": "portable"}
        )
        assert np.abs(vector.primitives() - portable.primitives()).max() < tolerance
