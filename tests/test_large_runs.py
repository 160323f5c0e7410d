"""What large runs need: results in parts, isosurfaces, writing in the background, and honest estimates."""

import re
import subprocess

import numpy as np
import pytest
from meshes import SIDES, Box
from scenarios import VISCOUS, walled_case, waves
from support import BUILD, ENVIRONMENT, boundaries, ponente, record, run, write_case
from test_restart import ENDLESS, assert_same_run, rows_in, started, wait_until
from vtk_reading import OLD_PYTHON, open_in_vtk, sizes_of, survey


@pytest.mark.parametrize("python", [None, OLD_PYTHON], ids=["newest VTK", "VTK 9.3"])
def test_polyhedra_open_whole_and_in_pieces(tmp_path, python):
    if python and not python.exists():
        pytest.skip("VTK 9.3 could not be installed")
    layer = {"mesh": {"cells": "dual"}, "time": {"steps": 2}, "output": {"parts": 8, "snapshot_steps": 1}}
    result = run(waves(tmp_path, "tet", layer, counts=(12, 12, 12)), tmp_path / "out", ranks=3)
    for name in ("final.vtkhdf", "snapshots.vtkhdf", "snapshots/step_000000002.vtkhdf"):
        cells, volume, mass, in_piece = survey(result.folder / name, python)
        assert (cells, volume) == pytest.approx((13**3, 1), rel=1e-9)
        assert mass == pytest.approx(result.history["mass"][-1], rel=1e-3)
        assert in_piece == pytest.approx(cells / 4, rel=0.1)


def test_preparing_threads_never_enter_hdf5_together(tmp_path):
    """The library is not safe for that, and even the name of one of its types is a call."""
    guard = {"LD_PRELOAD": str(BUILD / "tests/hdf5_guard.so"), "OMP_NUM_THREADS": "3"}
    box = [BUILD / "libexec/ponente-box", "60", tmp_path / "box.h5", "12"]
    assert subprocess.run(box, env=ENVIRONMENT | guard, check=False).returncode == 0


@pytest.mark.parametrize(("kind", "n", "cells"), [("hex", 32, "original"), ("tet", 24, "dual")])
def test_the_isosurface_of_a_sphere_has_its_area_on_any_ranks(tmp_path, kind, n, cells):
    flow = {
        "mesh": {"cells": cells},
        "initial": {"density": "1 + sqrt((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2)", "u": "0.1 * y"},
        "time": {"steps": 0},
        "isosurface.ball": {"field": "density", "value": 1.4},
    }
    case = write_case(
        tmp_path, Box(kind, n, jitter=0.1).write(tmp_path / "box.msh").name, flow, boundaries("outflow", *SIDES)
    )
    areas = []
    for ranks in (1, 3):
        reader = open_in_vtk(run(case, tmp_path / str(ranks), ranks=ranks).folder / "isosurface_ball.vtkhdf")
        areas.append(sizes_of(reader)["Area"].sum())
    record(f"a sphere's area on {kind}", areas[0] / (4 * np.pi * 0.16))
    assert areas[0] == areas[1] == pytest.approx(4 * np.pi * 0.16, rel=0.01)
    grid = reader.GetOutput()
    heights, speeds = np.array(
        [(grid.GetPoint(i)[1], grid.GetPointData().GetArray("velocity").GetTuple(i)[0]) for i in range(500)]
    ).T
    assert speeds == pytest.approx(0.1 * heights, abs=1e-6)


def test_four_billion_cells_are_dealt_evenly_to_4096_ranks():
    least, most = map(int, subprocess.check_output([BUILD / "tests/huge_partition", str(4 * 10**9), "4096"]).split())
    assert 0.99 * most < least > 4e9 / 4096


@pytest.mark.parametrize("ranks", [1, 2])
def test_steps_go_on_while_a_checkpoint_is_written_and_a_kill_then_loses_nothing(tmp_path, ranks):
    case, folder, gate = walled_case(tmp_path), tmp_path / "out", tmp_path / "gate"
    run(case, folder, settings={"time.steps": 10})
    before = (folder / "checkpoint.h5").read_bytes()
    gate.touch()
    disk = {"LD_PRELOAD": str(BUILD / "tests/slow_disk.so"), "SLOW_DISK_GATE": str(gate)}
    with started(case, folder, ENDLESS | {"checkpoint.steps": 200}, ranks, disk) as process:
        wait_until(lambda: rows_in(folder) > 390 / 5, process)
        assert (folder / "checkpoint.h5.part").exists()
    assert (folder / "checkpoint.h5").read_bytes() == before
    assert_same_run(run(case, folder, "--restart"), run(case, tmp_path / "whole"))


@pytest.mark.parametrize(("kind", "cells"), [("hex", "original"), ("tet", "dual")])
def test_check_foretells_the_files_and_the_summary_accounts_for_the_time(tmp_path, kind, cells):
    layer = {"mesh": {"cells": cells}, "means": {"start": 0}, "output": {"snapshot_steps": 20, "precision": "double"}}
    case = waves(tmp_path, kind, VISCOUS, layer, counts=(20, 20, 20))
    foretold, result = ponente("check", case, "--ranks=4").stdout, run(case, tmp_path / "out", ranks=2)
    for label, name in (
        ("checkpoint", "checkpoint.h5"),
        ("final.vtkhdf", "final.vtkhdf"),
        ("snapshot", "snapshots/step_000000000.vtkhdf"),
    ):
        size = (result.folder / name).stat().st_size / 1e6
        assert float(re.search(rf"{label} +([\d.]+) MB", foretold)[1]) == pytest.approx(size, rel=0.1, abs=0.06)
    spent = result.summary["wall_seconds"]
    assert min(spent[part] for part in ("start_up", "steps", "halos", "output", "checkpoints")) > 0
    assert spent["halos"] < spent["steps"] + spent["start_up"] + spent["output"]
    assert "wall time: start-up" in result.done.stdout
