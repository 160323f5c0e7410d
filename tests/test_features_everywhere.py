"""Wall models, hybrid models, the dual, inlets, sound and rotation: on each back end, on any ranks, and across a
restart."""

import functools

import h5py
import numpy as np
import pytest
from scenarios import FEATURES
from support import PONENTE, STANDIN, run

IMPLICIT = {"time.method": "implicit", "time.dt": 0.02, "time.inner_iterations": 3}


def every_file(result):
    files = {path.name: path.read_text() for path in result.folder.glob("*.csv")}
    for path in result.folder.glob("**/*.vtkhdf"):
        if path.parent.name != "earlier":
            with h5py.File(path) as file:
                names = []
                file["VTKHDF"].visit(names.append)
                tables = [file["VTKHDF"][name] for name in names]
                files[path.name] = [table[:].tobytes() for table in tables if isinstance(table, h5py.Dataset)]
    return result.checksum, files


@pytest.mark.parametrize(
    ("program", "method", "precision"),
    [
        (PONENTE, "explicit", "single"),
        (PONENTE, "implicit", "double"),
        (STANDIN, "explicit", "double"),
        (STANDIN, "implicit", "single"),
    ],
    ids=["cpu explicit", "cpu implicit", "stand-in explicit", "stand-in implicit"],
)
@pytest.mark.parametrize("feature", FEATURES)
def test_same_bits(tmp_path, feature, program, method, precision):
    steps = 4 if method == "implicit" else 8 if program == STANDIN else 44
    settings = {"time.steps": steps, **(IMPLICIT if method == "implicit" else {})}
    go = functools.partial(run, FEATURES[feature](tmp_path))
    flags = ("--restart", f"--precision={precision}")
    whole = go(tmp_path / "whole", *flags, settings=settings, program=program)
    go(tmp_path / "parts", *flags, settings=settings | {"time.steps": steps // 2 + 1}, program=program, ranks=3)
    parts = go(tmp_path / "parts", *flags, settings=settings, program=program, ranks=2)
    assert every_file(parts) == every_file(whole)
    if program == STANDIN:
        difference = np.abs(whole.primitives() - go(tmp_path / "cpu", *flags, settings=settings).primitives()).max()
        assert difference < (1e-10 if precision == "double" else 1e-4)
