"""Gmsh files as they come, good and bad, and the cache of prepared meshes."""

import shutil

import numpy as np
import pytest
from meshes import SIDES, Box
from scenarios import WAVES
from support import CASES, PONENTE, boundaries, periodic, ponente, run, write_case

CLOSED_SQUARE = {**boundaries("slip", *SIDES[:4]), "time": {"steps": 2}}


def test_every_msh_format_gives_the_solution_of_the_geo(tmp_path):
    formats = [(version, binary) for version in (2.2, 4.1) for binary in (0, 1)]
    shutil.copy(CASES / "periodic-box.geo", tmp_path)
    (tmp_path / "box.geo").write_text(
        'n = 6; prisms = 1;\nInclude "periodic-box.geo";\nMesh 3;\n'
        + "".join(f'Mesh.MshFileVersion = {v}; Mesh.Binary = {b};\nSave "{v}-{b}.msh";\n' for v, b in formats)
    )
    solutions = []
    for name in ["box.geo", *(f"{v}-{b}.msh" for v, b in formats)]:
        result = run(write_case(tmp_path, name, WAVES, periodic(*"xyz")), tmp_path / f"{name}.out")
        solutions.append(result.primitives()[np.lexsort(result.centres.round(8).T)])
    assert np.abs(solutions[1:] - solutions[0]).max() < 1e-11


def test_mesh_is_prepared_again_only_when_something_changed(tmp_path):
    shutil.copy(CASES / "periodic-box.geo", tmp_path)
    (tmp_path / "box.geo").write_text('Include "periodic-box.geo";\n')
    case = write_case(tmp_path, "box.geo", periodic(*"xyz"), {"mesh.parameters": {"n": 3}, "time": {"steps": 1}})

    def prepares(*flags):
        return "preparing" in ponente("mesh", case, *flags).stdout

    assert prepares()
    assert not prepares("--set=time.steps=5")
    assert "preparing" not in run(case, tmp_path / "out").done.stdout
    assert prepares("--set=mesh.scale=2")
    assert prepares("--set=mesh.parameters.n=4")
    assert not prepares()
    with (tmp_path / "periodic-box.geo").open("a") as included:
        included.write("// changed\n")
    assert prepares()
    for cached in (tmp_path / ".ponente").iterdir():
        cached.write_bytes(cached.read_bytes()[:500])
    assert prepares()


def test_prepared_mesh_runs_without_its_source_or_gmsh(tmp_path):
    source = Box("quad", 6).write(tmp_path / "box.msh")
    case = write_case(tmp_path, source.name, WAVES, CLOSED_SQUARE)
    expected = run(case, tmp_path / "first").checksum
    ponente("mesh", case, "--output", tmp_path / "box.h5")
    source.unlink()
    alone = shutil.copy(PONENTE, tmp_path)
    assert (
        run(case, tmp_path / "second", settings={"mesh.file": "box.h5"}, program=alone, backend="cpu").checksum
        == expected
    )


def test_scale_sparse_tags_odd_names_and_another_plane(tmp_path):
    box = Box("mixed2d", 5, jitter=0.1)
    box.points = [p[[0, 2, 1]] for p in box.points]
    names = ("in let", "sortie é", "../a;b", "Top")
    mesh = box.write(tmp_path / "my mesh #1.msh", names=names, tag=lambda node: 7 * node + 1000)
    sides = boundaries("slip", "in let", "sortie é", "../a;b", "top")
    result = run(
        write_case(tmp_path, f'"{mesh.name}"', sides, {"mesh": {"scale": 3}, "time": {"steps": 1}}), tmp_path / "out"
    )
    assert result.volumes.sum() == pytest.approx(9)
    assert len(result.table("surface_..%2Fa;b.csv")) == 5


@pytest.mark.parametrize("thickness", [1, 2])
def test_thin_periodic_direction_gives_the_planar_flow(tmp_path, thickness):
    flow = {"initial": {"u": "0.2 * sin(2 * pi * (x + y))", "w": 0}, "time": {"dt": 0.005}, "gas": {"viscosity": 0.01}}
    flat = {"initial": {"density": 1}}
    results = []
    for kind, counts, axes in (("quad", (8, 8), "xy"), ("hex", (8, 8, thickness), "xyz")):
        mesh = Box(kind, counts).write(tmp_path / f"{kind}.msh")
        results.append(run(write_case(tmp_path, mesh.name, WAVES, flat, flow, periodic(*axes)), tmp_path / kind))
    assert results[1].history["kinetic_energy"] == pytest.approx(results[0].history["kinetic_energy"], rel=1e-12)


def repeat_cell(box):
    box.cells.append(box.cells[5])


def fold(box):
    box.points[box.node[2, 2]] += (0.7, 0.7, 0)


def lose_point(box):
    box.points[box.node[2, 2]][0] = np.nan


def add_loose_face(box):
    box.markers.append((0, [box.node[0, 0], box.node[2, 2]]))


def put_face_in_two_groups(box):
    box.markers.append((3, box.markers[0][1]))


def remove_cells(box):
    box.cells.clear()


def bend(box):
    box.points[box.node[2, 2]][2] = 0.1


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (repeat_cell, "3 cells share the face at ("),
        (fold, "folded"),
        (lose_point, "nan"),
        (add_loose_face, "touches no cell"),
        (put_face_in_two_groups, "is in both boundaries"),
        (remove_cells, "holds no cells"),
        (bend, "not in a coordinate plane"),
    ],
)
def test_broken_mesh_is_explained(tmp_path, damage, message):
    box = Box("quad", 4)
    damage(box)
    case = write_case(tmp_path, box.write(tmp_path / "box.msh").name, CLOSED_SQUARE)
    errors = run(case, tmp_path / "out", status=2).done.stderr
    assert "box.msh" in errors
    assert message in errors
    assert not (tmp_path / "out").exists()


def test_unmatched_periodic_sides_are_explained_once_on_three_ranks(tmp_path):
    box = Box("quad", 4)
    box.points[box.node[4, 2]][1] += 0.1
    case = write_case(tmp_path, box.write(tmp_path / "box.msh").name, WAVES, periodic("x", "y"))
    assert run(case, tmp_path / "out", status=2, ranks=3).done.stderr.count("do not match: the face at (0, ") == 1


@pytest.mark.parametrize("fraction", [0, 0.05, 0.4, 0.9])
def test_truncated_msh_is_refused(tmp_path, fraction):
    mesh = Box("quad", 6).write(tmp_path / "box.msh")
    mesh.write_bytes(mesh.read_bytes()[: int(fraction * mesh.stat().st_size)])
    assert "box.msh" in ponente("check", write_case(tmp_path, mesh.name, CLOSED_SQUARE), status=2).stderr


def test_geo_error_names_its_line(tmp_path):
    (tmp_path / "bad.geo").write_text("Point(1) = {0, 0, 0};\nLine(1) = {1, ;\n")
    assert "line 2" in ponente("check", write_case(tmp_path, "bad.geo", CLOSED_SQUARE), status=2).stderr


def test_msh_and_its_neighbours_are_never_run_as_scripts(tmp_path):
    script = f'Printf("ran") > "{tmp_path}/ran";\n'
    (tmp_path / "script.msh").write_text(script)
    (tmp_path / "box.msh.opt").write_text(script)
    ponente("check", write_case(tmp_path, "script.msh", CLOSED_SQUARE), status=2)
    ponente("check", write_case(tmp_path, Box("quad", 3).write(tmp_path / "box.msh").name, CLOSED_SQUARE))
    assert not (tmp_path / "ran").exists()


def test_damaged_prepared_mesh_never_gives_a_wrong_result(tmp_path):
    case = write_case(tmp_path, Box("quad", 20).write(tmp_path / "box.msh").name, WAVES, CLOSED_SQUARE)
    ponente("mesh", case, "--output", tmp_path / "good.h5")
    expected = run(case, tmp_path / "out", settings={"mesh.file": "good.h5"}).checksum
    good = (tmp_path / "good.h5").read_bytes()
    statuses = set()
    for at in np.random.default_rng(1).integers(0, len(good), 25):
        (tmp_path / "bad.h5").write_bytes(good[:at] + bytes([good[at] ^ 16]) + good[at + 1 :])
        result = run(case, tmp_path / "out", "--overwrite", settings={"mesh.file": "bad.h5"}, status=None)
        statuses.add(result.done.returncode)
        assert "bad.h5" in result.done.stderr if result.done.returncode else result.checksum == expected
    assert statuses - {0} == {2}
