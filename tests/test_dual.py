"""The median dual of triangles, tetrahedra and mixed cells."""

import numpy as np
import pytest
from meshes import Box, axes_of, sides_of
from scenarios import VISCOUS, waves
from support import boundaries, periodic, ponente, record, run, write_case
from test_accuracy import order_of, vortex_error
from vtk_reading import open_in_vtk, sizes_of, volumes_within_faces

DUAL = {"mesh": {"cells": "dual"}}


@pytest.mark.parametrize("kind", ["triangle", "mixed2d", "tet", "prism", "mixed"])
def test_it_fills_the_box_keeps_its_edges_and_a_uniform_flow(tmp_path, kind):
    box = Box(kind, 5, size=(1, 2, 3), jitter=0.15)
    flow = {"freestream": {"u": 0.5}, "time": {"steps": 10}}
    sides = {**boundaries("slip", *sides_of(kind)[2:]), **periodic("x")}
    result = run(write_case(tmp_path, box.write(tmp_path / "box.msh").name, DUAL, flow, sides), tmp_path / "out")
    depth = 3 if box.dimension == 3 else 1
    assert result.summary["cells"] == len(box.points)
    assert result.volumes.sum() == pytest.approx(2 * depth, rel=1e-13)
    assert result.table("surface_top.csv")["area"].sum() == pytest.approx(depth)
    assert np.abs(result.primitives() - (1, 0.5, 0, 0, 1)).max() < 1e-12
    reader = open_in_vtk(result.folder / "final.vtkhdf")
    drawn = volumes_within_faces(reader) if box.dimension == 3 else sizes_of(reader)["Area"]
    assert drawn.sum() == pytest.approx(2 * depth, rel=1e-9)


def test_the_vortex_converges_on_jittered_triangles(tmp_path):
    errors = [vortex_error(tmp_path, "triangle", n, 0.25, "A", DUAL, field="velocity") for n in (32, 64, 128)]
    assert order_of("vortex, dual of jittered triangles", errors) >= 1.4


@pytest.mark.parametrize("kind", ["triangle", "tet"])
def test_mode_a_conserves_kinetic_energy(tmp_path, kind):
    flow = {
        "freestream": {"pressure": 1e4},
        "initial": {"u": "sin(2 * pi * x) * cos(2 * pi * y)", "v": "-cos(2 * pi * x) * sin(2 * pi * y)"},
        "scheme": {"mode": "A"},
        "time": {"end": 0.5, "cfl": 0.6},
        "output": {"snapshot_time": 0.5},
    }
    flow["initial"]["pressure"] = "1e4 + (cos(4 * pi * x) + cos(4 * pi * y)) / 4"
    mesh = Box(kind, 16 if kind == "triangle" else 8, jitter=0.15).write(tmp_path / "box.msh")
    result = run(write_case(tmp_path, mesh.name, DUAL, flow, periodic(*axes_of(kind))), tmp_path / "out")
    # The first field is not quite solenoidal on these cells, so a little of its energy is in sound.
    pressures = (result.field("pressure", name) for name in ("snapshots/step_000000000.vtkhdf", "final.vtkhdf"))
    energy = result.history["kinetic_energy"][[0, -1]] + [result.norm(p - 1e4) ** 2 / 2.8e4 for p in pressures]
    record(f"energy kept on the dual of {kind}", energy[-1] / energy[0])
    assert energy[-1] == pytest.approx(energy[0], rel=5e-4)


def test_couette_flow_between_walls_of_triangles(tmp_path):
    flow = {"gas": {"viscosity": 0.05}, "scheme": {"mode": "A"}, "time": {"end": 20}, "reference": {"velocity": 0.1}}
    sides = {**periodic("x"), **boundaries("wall", "bottom"), **boundaries("wall", "top", u=0.1)}
    mesh = Box("triangle", 10, jitter=0.15).write(tmp_path / "box.msh")
    result = run(write_case(tmp_path, mesh.name, DUAL, flow, sides), tmp_path / "out")
    assert result.field("velocity")[:, 0] == pytest.approx(0.1 * result.centres[:, 1], abs=2e-3)
    assert result.history["cd"][-1] == pytest.approx(0, abs=1e-3)
    assert result.table("forces_bottom.csv")["cd"][-1] == pytest.approx(1, rel=0.025)


def test_an_les_on_raw_tetrahedra_is_warned_of_and_init_asks_for_the_dual(tmp_path):
    case = waves(tmp_path, "tet", VISCOUS, {"turbulence": {"model": "vreman"}})
    assert "cells = dual" in ponente("check", case).stderr
    assert not ponente("check", case, "--set=mesh.cells=dual").stderr
    assert "\ncells = dual" in ponente("init", tmp_path / "box.msh", "--for=les").stdout


@pytest.mark.parametrize(("purpose", "model"), [("rans", "sa"), ("des", "sa-ddes"), ("les", "vreman")])
@pytest.mark.parametrize(("kind", "height"), [("tet", 1), ("hex", 1e-3)])
def test_what_init_recommends_runs(tmp_path, purpose, model, kind, height):
    names = ("inlet", "outlet", "wall", "far", "sym_a", "sym_b")
    mesh = Box(kind, 5, size=(1, height, 1)).write(tmp_path / "box.msh", names)
    (tmp_path / "case.ini").write_text(ponente("init", mesh, "--for", purpose).stdout)
    summary = run(tmp_path / "case.ini", tmp_path / "out", settings={"time.steps": 3}).summary
    assert summary["case"]["turbulence"]["model"] == model
    assert ("wall_model" in summary["case"]["boundary.wall"]) == (height == 1)
    assert (summary["method"] == "implicit") == (purpose == "rans" or height < 1)
