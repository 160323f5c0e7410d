"""Meshes that are valid but unusual, and those that would give a wrong result without a word."""

import re
import shutil

import numpy as np
import pytest
from mesh_formats import Faces, blocks_of, write_cgns, write_su2
from meshes import SIDES, Box
from scenarios import VISCOUS, WAVES
from support import DATA, boundaries, ponente, run, uniform_flow_error, write_case

BOX = (24, 2, {"inlet": 6, "outlet": 6, "bottom": 8, "top": 8, "back": 12, "front": 12})
STRIP = (24, 2, {"inlet": 4, "outlet": 4, "bottom": 6, "top": 6})
SAMPLES = {
    "cgns-face-range-no-location/a.cgns": BOX,
    "cgns-version-4/a.cgns": BOX,
    "cgns3-mixed-64bit/a.cgns": BOX,
    "cgns-hex-with-polyhedra/a.cgns": BOX,
    "cgns-parent-elements/a.cgns": BOX,
    "msh22-cells-in-two-groups/a.msh": BOX,
    "msh-preamble/a.msh": STRIP,
    "msh-preamble/a2.msh": STRIP,
    "fluent-msh/a.msh": STRIP,
    "unmerged-joint/a.su2": (24, 2, {}),
    "collapsed-unmerged/a.su2": (24, 1.75, {"inlet": 0}),
    "su2-high-order/a.su2": (6, 2, {"farfield": 10}),
    "foam-mesh-in-time-folder/a.case": (96, 2, {}),
    "foam-decomposed-or-region/a.case": (16, 2, {}),
}
FAR = boundaries("farfield", *SIDES[:4])


def facts_of(case):
    text = ponente("check", case).stdout
    faces = {name: int(count) for name, count in re.findall(r"^boundary (.*): (\d+) faces", text, re.MULTILINE)}
    return int(re.search(r"cells +(\d+)", text)[1]), float(re.findall(r"\nvolume\D+(\S+)", text)[-1]), faces


def sample(name, folder):
    if not (DATA / "inputs" / name).exists():
        pytest.skip("PONENTE_DATA does not hold this sample")
    return shutil.copytree(DATA / "inputs" / name, folder / name)


@pytest.mark.parametrize("name", SAMPLES)
def test_samples_have_their_cells_volume_and_boundaries(tmp_path, name):
    sample(name.partition("/")[0], tmp_path)
    assert uniform_flow_error(tmp_path / name, tmp_path) < 1e-11
    cells, volume, faces = facts_of(tmp_path / "init.ini")
    assert (cells, volume) == pytest.approx(SAMPLES[name][:2])
    assert SAMPLES[name][2].items() <= faces.items()


def test_samples_of_cases_that_went_wrong_silently(tmp_path):
    folder = sample("wall-inside-fluid", tmp_path)
    walled = run(folder / "a.ini", folder / "out")
    assert len(walled.table("surface_plate.csv")) == 4
    assert walled.history["cd"][-1] > 0
    folder = sample("gauge-pressure", tmp_path)
    assert re.search("^warning: .*absolute", run(folder / "a.ini", folder / "out").done.stderr, re.MULTILINE)
    folder = sample("initial-from-no-overlap", tmp_path)
    run(folder / "source.ini", folder / "source.out")
    assert "Check the units" in run(folder / "a.ini", folder / "out").done.stderr
    folder = sample("unmerged-joint", tmp_path)
    assert re.search(r"non-conformal.* at \(", ponente("init", folder / "a2.su2", status=2).stderr)


def glued(first, second):
    """Two boxes as one mesh, with no point in common."""
    shift = len(first.points)
    first.points = [*first.points, *second.points]
    first.cells += [[n + shift for n in cell] for cell in second.cells]
    first.markers += [(side, [n + shift for n in face]) for side, face in second.markers]
    return first


def in_order(result):
    return result.primitives()[np.lexsort(result.centres.round(8).T)]


@pytest.mark.parametrize("kind", ["mixed2d", "mixed"])
def test_a_crack_is_joined_with_a_note_that_the_cache_repeats(tmp_path, kind):
    box = Box(kind, 4, jitter=0.1)
    sides = boundaries("farfield", *SIDES[: 2 * box.dimension])
    whole = run(write_case(tmp_path, box.write(tmp_path / "a.msh").name, WAVES, sides), tmp_path / "whole")
    case = write_case(tmp_path, write_su2(glued(*blocks_of(box, 2)), tmp_path / "b.su2").name, WAVES, sides)
    for name in ("first", "cached"):
        cracked = run(case, tmp_path / name)
        assert "were joined" in cracked.done.stdout
        assert "were joined" in cracked.summary["mesh_notes"][0]
    assert in_order(cracked) == pytest.approx(in_order(whole), abs=1e-12)


def test_zones_that_do_not_match_are_refused_with_the_place(tmp_path):
    zones = [blocks_of(Box("hex", (4, n, 3)), 2)[i] for i, n in enumerate((3, 4))]
    errors = ponente("init", write_cgns(zones, tmp_path / "a.cgns", "structured"), status=2).stderr
    assert re.search(r"non-conformal: the face at \(0.5, ", errors)


def test_named_sides_of_a_joint_that_does_not_match_are_no_far_field(tmp_path):
    first, second = Box("quad", (2, 3)), Box("quad", (2, 4))
    second.points = [p + np.array([1, 0, 0]) for p in second.points]
    mesh = glued(first, second).write(tmp_path / "a.msh")
    (tmp_path / "init.ini").write_text(ponente("init", mesh).stdout)
    for case in (tmp_path / "init.ini", write_case(tmp_path, mesh.name, WAVES, FAR)):
        assert "non-conformal" in ponente("check", case, status=2).stderr


@pytest.mark.parametrize("cells", ["original", "dual"])
def test_a_wall_inside_the_fluid_has_two_sides_and_holds_back_the_gas(tmp_path, cells):
    box = Box("triangle", 6)
    box.markers = [(min(side, 2), face) for side, face in box.markers]
    box.markers += [(3, list(box.node[3, j : j + 2])) for j in range(6)]
    mesh = box.write(tmp_path / "a.msh", ("left", "right", "sides", "dam"))
    flow = {"mesh": {"cells": cells}, "time": {"steps": 30}, "initial": {"pressure": "x < 0.5 ? 2 : 1"}}
    outer = boundaries("slip", "left", "right", "sides")
    held = run(write_case(tmp_path, mesh.name, flow, VISCOUS, outer, boundaries("slip", "dam")), tmp_path / "held")
    assert np.abs(held.field("velocity")).max() < 1e-12
    assert held.table("surface_dam.csv")["area"].sum() == pytest.approx(2)
    assert held.table("forces_dam.csv")["cd"][-1] == pytest.approx(1 / 0.7)
    passed = run(write_case(tmp_path, mesh.name, flow, outer), tmp_path / "passed")
    assert "the flow passes through" in passed.done.stdout
    assert np.abs(passed.field("velocity")).max() > 0.1


def test_the_latest_openfoam_mesh_and_a_lone_region_are_taken(tmp_path):
    closed = {**boundaries("slip", *SIDES), "time": {"steps": 0}}
    for place, n in (("a/constant", 2), ("a/2", 3), ("a/10", 4), ("b/constant/air", 3)):
        Faces(Box("hex", n)).write(tmp_path / place / "polyMesh")
    assert facts_of(write_case(tmp_path, "a", closed))[0] == 64
    assert "10/polyMesh" in ponente("check", tmp_path / "case.ini").stdout
    assert facts_of(write_case(tmp_path, "b", closed))[0] == 27
    Faces(Box("hex", 2)).write(tmp_path / "b/constant/steel/polyMesh")
    assert "2 regions: air, steel" in ponente("check", tmp_path / "case.ini", status=2).stderr


@pytest.mark.parametrize("preamble", ["\ufeff", "\r\n\n", "$Comments\nfrom a mesher\n$EndComments\n"])
def test_text_before_a_gmsh_header(tmp_path, preamble):
    mesh = Box("quad", 3).write(tmp_path / "a.msh")
    mesh.write_text(preamble + mesh.read_text())
    assert facts_of(write_case(tmp_path, mesh.name, WAVES, FAR))[0] == 9


def test_su2_zones_are_listed_and_one_is_chosen(tmp_path):
    zones = [f"IZONE= {n - 1}\n" + write_su2(Box("quad", n), tmp_path / "a.su2").read_text() for n in (2, 3)]
    (tmp_path / "a.su2").write_text("NZONE= 2\n" + "".join(zones))
    assert "zone 1 has 4 cells, zone 2 has 9" in ponente("init", tmp_path / "a.su2", status=2).stderr
    (tmp_path / "init.ini").write_text(ponente("init", tmp_path / "a.su2", "--zone=2").stdout)
    assert facts_of(tmp_path / "init.ini")[0] == 9


def test_su2_halo_cells_are_dropped(tmp_path):
    box = Box("quad", (4, 3))
    box.markers = [(side, [n - 4 * (side == 1) for n in face]) for side, face in box.markers]
    text = write_su2(box, tmp_path / "a.su2").read_text().replace("NMARK= 4", "NMARK= 6")
    for direction, column, transformation in ((1, 1, 1), (-1, 4, 2)):
        rows = "".join(f"1 {n} {transformation}\n" for n in box.node[column])
        text += f"MARKER_TAG= SEND_RECEIVE\nMARKER_ELEMS= 4\nSEND_TO= {direction}\n{rows}"
    (tmp_path / "a.su2").write_text(text)
    faces = dict.fromkeys(SIDES[:4], 3)
    assert facts_of(write_case(tmp_path, "a.su2", WAVES, FAR)) == (9, 0.75, faces)
