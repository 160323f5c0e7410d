"""Every released version of the prepared mesh and the checkpoint still opens, whole. formats/ has a file of each.

The files are never written again. `case.ini` made them, with `ponente mesh` and `ponente run`; `expected.npz`
holds what that run wrote and, from version 2 on, the velocity of an unbroken run at step 12.
"""

import shutil

import h5py
import numpy as np
import pytest
from scenarios import waves
from support import ROOT, run

VERSIONS = sorted((ROOT / "tests/formats").iterdir())


@pytest.mark.parametrize("folder", VERSIONS, ids=lambda folder: folder.name)
def test_released_files_open_whole_and_run_on(tmp_path, folder):
    (tmp_path / "out").mkdir()
    shutil.copy(folder / "checkpoint.h5", tmp_path / "out")
    opened, expected = run(folder / "case.ini", tmp_path / "out", "--restart"), np.load(folder / "expected.npz")
    assert "continuing from" in opened.done.stdout
    for name in ("density", "velocity", "pressure", "nu_tilde", "mean_velocity", "favre_stress", "wall_distance"):
        assert opened.field(name) == pytest.approx(expected[name], rel=1e-6, abs=1e-9)
    assert opened.table("surface_bottom.csv")["mean_cf"] == pytest.approx(expected["mean_cf"], rel=1e-6)
    later = run(folder / "case.ini", tmp_path / "out", "--restart", settings={"time.steps": 12}, ranks=2)
    assert later.summary["steps"] == 12
    if "later_velocity" in expected:
        assert later.field("velocity") == pytest.approx(expected["later_velocity"], abs=1e-6)


def test_the_versions_written_today_have_files_here(tmp_path):
    result = run(waves(tmp_path, "quad"), tmp_path / "out")
    for written, kept in (
        (result.summary["prepared_mesh"], "mesh.h5"),
        (result.folder / "checkpoint.h5", "checkpoint.h5"),
    ):
        with h5py.File(written) as new, h5py.File(VERSIONS[-1] / kept) as old:
            assert new.attrs["version"] == old.attrs["version"]
