"""What a run writes, read by VTK's own reader where it is meant for ParaView."""

import os
import pty
import re
import shutil
import subprocess

import numpy as np
import pytest
from meshes import PLANAR, SOLID, Box
from scenarios import WAVES, waves
from support import ENVIRONMENT, command, periodic, run, write_case
from vtk_reading import arrays_of, filtered, open_in_vtk, sizes_of
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkFiltersCore import vtkCellCenters

FIELDS = {"density", "velocity", "pressure", "temperature", "mach", "sensor"}


@pytest.mark.parametrize("kind", PLANAR + SOLID)
def test_vtk_reads_the_right_volumes_and_values(tmp_path, kind):
    box = Box(kind, 7, size=(1, 2, 3), jitter=0.15 if kind in ("tet", *PLANAR) else 0).shuffle()
    flow = {
        "initial": {"density": "1 + x", "u": "y", "v": 0.5, "pressure": 2},
        "gas": {"gas_constant": 4},
        "time": {"steps": 0},
    }
    case = write_case(tmp_path, box.write(tmp_path / "box.msh").name, flow, periodic(*"xyz"[: box.dimension]))
    result = run(case, tmp_path / "out", settings={"output.precision": "single"})
    reader = open_in_vtk(shutil.copy(result.folder / "final.vtkhdf", tmp_path / "alone.vtkhdf"))
    fields = arrays_of(reader.GetOutput())
    assert set(fields) == FIELDS
    assert fields["density"].dtype == np.float32
    sizes = sizes_of(reader)["Area" if kind in PLANAR else "Volume"]
    assert sizes == pytest.approx(result.volumes, rel=1e-10)

    x, y, _ = vtk_to_numpy(filtered(vtkCellCenters, reader).GetPoints().GetData()).T
    slack = 1e-6 if kind in ("triangle", "hex", "tet", "prism") else 0.03  # elsewhere VTK's centre is not the centroid
    assert fields["density"] == pytest.approx(1 + x, abs=slack)
    assert fields["velocity"][:, 0] == pytest.approx(y, abs=2 * slack)
    assert fields["temperature"] == pytest.approx(0.5 / fields["density"], rel=1e-6)
    assert fields["mach"] == pytest.approx(
        np.linalg.norm(fields["velocity"], axis=1) / np.sqrt(2.8 / fields["density"]), rel=1e-6
    )


def test_snapshots_are_a_time_series_with_one_copy_of_the_mesh(tmp_path):
    case = waves(
        tmp_path, "mixed", {"time": {"steps": None, "end": 0.3}, "output": {"snapshot_time": 0.1}}, counts=(6, 6, 6)
    )
    result = run(case, tmp_path / "written")
    final = result.field("velocity")
    folder = result.folder.rename(tmp_path / "moved")
    reader = open_in_vtk(folder / "snapshots.vtkhdf")
    times = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS())
    assert times == (0, 0.1, 0.2, 0.3)
    files = sorted(folder.glob("snapshots/step_*"))
    for time, file in zip(times, files, strict=True):
        reader.UpdateTimeStep(time)
        in_series, alone = arrays_of(reader.GetOutput()), open_in_vtk(file)
        assert reader.GetOutput().GetNumberOfCells() == alone.GetOutput().GetNumberOfCells() == len(final)
        assert all(np.array_equal(in_series[name], arrays_of(alone.GetOutput())[name]) for name in FIELDS)
        assert np.array_equal(in_series["velocity"], final) == (time == 0.3)
        assert file.stat().st_size < 8 * 8 * len(final) + 10000


def test_history_and_summary(tmp_path):
    case = waves(tmp_path, "quad", {"time": {"steps": 12}})
    result = run(case, tmp_path / 'a "quoted"\\folder', settings={"scheme.mode": "b"})
    assert result.text("history.csv").startswith("step,time,dt,mass,total_energy,kinetic_energy,enstrophy,residual\n")
    assert list(result.history["step"]) == [0, 5, 10, 12]
    summary = result.summary
    assert {
        key: summary[key] for key in ("status", "cells", "steps", "backend", "ranks", "threads", "guarded_cells")
    } == {
        "status": "finished",
        "cells": 324,
        "steps": 12,
        "backend": "cpu",
        "ranks": 1,
        "threads": 1,
        "guarded_cells": 0,
    }
    assert summary["time"] == result.history["time"][-1]
    assert summary["ns_per_cell_stage"] == pytest.approx(1e9 * summary["loop_seconds"] / (324 * 48))
    assert summary["case"]["scheme"]["mode"] == "b"
    assert summary["case"]["initial"]["u"] == WAVES["initial"]["u"]


def test_time_step_and_residual_follow_their_definitions(tmp_path):
    mesh = Box("quad", (10, 5)).write(tmp_path / "box.msh")
    flow = {"gas": {"viscosity": 0.01}, "freestream": {"u": 0.5, "v": -0.2}, "time": {"steps": 1}}
    case = write_case(tmp_path, mesh.name, flow, periodic("x", "y"))
    rate = (0.5 + 1.4**0.5) * 10 + (0.2 + 1.4**0.5) * 5 + 4 * 0.01 * 1.4 / 0.72 * (100 + 25)
    assert run(case, tmp_path / "uniform").history["dt"] == pytest.approx(1.2 / rate, rel=1e-13)
    result = run(case, tmp_path / "wave", settings={"initial.u": "0.1 * sin(2 * pi * x)"})
    assert result.history["residual"][1] == pytest.approx(
        result.norm(result.field("density") - 1) / result.history["dt"][1], rel=1e-10
    )


def test_divergence_says_where_and_saves_the_last_good_state(tmp_path):
    case = waves(tmp_path, "quad", {"time": {"cfl": 6, "steps": 1000}})
    result = run(case, tmp_path / "out", status=3)
    step = int(re.search(r"diverged at step (\d+), t = \S+: negative (density|pressure) at \(", result.done.stderr)[1])
    assert "diverged.vtkhdf" in result.done.stderr
    assert result.summary["status"] == "diverged"
    assert result.history["step"][-1] == result.summary["steps"] == step - 1
    before = run(case, tmp_path / "before", settings={"time.steps": step - 1})
    assert np.array_equal(result.primitives("diverged.vtkhdf"), before.primitives())
    assert not (result.folder / "final.vtkhdf").exists()


def test_progress_is_a_bar_on_a_terminal_and_lines_in_a_log(tmp_path):
    case = waves(
        tmp_path, "quad", {"time": {"steps": 10**9}, "gas": {"viscosity": 0.01}, "output": {"history_steps": 1000}}
    )
    log = run(case, tmp_path / "log", "--max-time=00:00:04", status=75).done.stdout
    assert re.search(r"^ +0%  step \d+ .* ns per cell and stage .* left$", log, re.MULTILINE)
    assert "\033" not in log
    screen, terminal = pty.openpty()
    arguments = command("run", case, "--output", tmp_path / "bar", "--max-time=00:00:02")
    subprocess.run(arguments, stdout=terminal, env=ENVIRONMENT, check=False, timeout=60)
    assert re.search(r"\r\[#-+\] +0% .* left .* ns/cell/stage", os.read(screen, 4096).decode())
