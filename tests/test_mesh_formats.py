"""SU2, OpenFOAM, CGNS and Fluent meshes, good and bad, and `ponente init` on them."""

import re
import resource
import time

import h5py
import numpy as np
import pytest
from mesh_formats import Faces, blocks_of, write_cgns, write_fluent, write_su2
from meshes import SIDES, Box
from scenarios import VISCOUS, WAVES, open_channel
from support import CASES, DATA, boundaries, periodic, ponente, record, run, uniform_flow_error, write_case

CLOSED = {**boundaries("slip", *SIDES), "time": {"steps": 2}}


def solution(folder, mesh, sides):
    result = run(write_case(folder, mesh.name, WAVES, VISCOUS, sides), folder / "out", "--overwrite")
    return result.primitives()[np.lexsort(result.centres.round(8).T)]


@pytest.mark.parametrize("kind", ["mixed", "hex", "mixed2d", "quad"])
def test_one_mesh_in_every_format_gives_one_solution(tmp_path, kind):
    box = Box(kind, 5, jitter=0.15)
    meshes = [write_su2(box, tmp_path / "plain.su2"), write_su2(box, tmp_path / "untidy.SU2", untidy=True)]
    for style, container in (("sections", "hdf5"), ("families", "adf"), ("nodes", "hdf5"), ("polyhedra", "hdf5"))[
        : box.dimension + 1
    ]:
        meshes.append(write_cgns(box, tmp_path / f"{style}.cgns", style, container))
    meshes += [write_fluent(box, tmp_path / "fluent.msh"), write_fluent(box, tmp_path / "fluent.cas.gz", binary=3)]
    meshes.append(write_cgns(blocks_of(box, 2), tmp_path / "zones.cgns", "families"))
    if kind in ("hex", "quad"):
        meshes.append(write_cgns(blocks_of(box, 3), tmp_path / "blocks.cgns", "structured", "adf"))
    if box.dimension == 3:
        ways = [
            {},
            {"compact": True, "zipped": True},
            {"binary": True},
            {"binary": True, "compact": True, "label": "<i8"},
            {"binary": True, "compact": True, "label": ">i4", "scalar": ">f8"},
        ]
        meshes += [Faces(box).write(tmp_path / f"foam{i}", **way) for i, way in enumerate(ways)]
    expected = solution(tmp_path, box.write(tmp_path / "box.msh"), open_channel(kind))
    worst = max(np.abs(solution(tmp_path, mesh, open_channel(kind)) - expected).max() for mesh in meshes)
    record(f"{len(meshes) + 1} files of one {kind} mesh differ by", worst)
    assert worst < 1e-10


def test_empty_and_cyclic_patches_need_no_sections(tmp_path):
    mesh = Faces(Box("prism", (6, 5, 1), size=(1, 1, 0.1)))
    for name, keys in {
        "back": {"type": "empty"},
        "front": {"type": "empty"},
        "left": {"type": "cyclic", "neighbourPatch": "right"},
        "right": {"type": "cyclic", "neighbourPatch": "left"},
    }.items():
        mesh.patches[name] |= keys
    mesh.patches["unused"] = {"type": "cyclicAMI", "nFaces": 0}
    mesh.write(tmp_path / "case/constant/polyMesh")
    flat, walls = {"initial": {"u": "0.3 + 0.2 * sin(2 * pi * x)", "w": 0}}, boundaries("wall", "bottom", "top")
    expected = solution(
        tmp_path, Box("triangle", (6, 5)).write(tmp_path / "flat.msh"), {**flat, **walls, **periodic("x")}
    )
    for sections in (
        {},
        {
            **boundaries("periodic", "left", "right"),
            **boundaries("empty", "back"),
            **boundaries("slip", "unused", "front"),
        },
    ):
        assert np.abs(solution(tmp_path, tmp_path / "case", {**flat, **walls, **sections}) - expected).max() < 1e-10
    assert "is periodic with" in ponente("check", write_case(tmp_path, "case", CLOSED), status=2).stderr


def test_a_changed_polymesh_is_prepared_again(tmp_path):
    for n in (2, 3):
        Faces(Box("hex", n)).write(tmp_path / "polyMesh", binary=True, scalar="<f4")
        assert run(write_case(tmp_path, "polyMesh", CLOSED), tmp_path / "out", "--overwrite").summary["cells"] == n**3


def test_collapsed_hexahedra(tmp_path):
    box = Box("prism", 3)
    box.cells = [[a, b, c, c, d, e, f, f] for a, b, c, d, e, f in box.cells]
    assert uniform_flow_error(box.write(tmp_path / "box.msh"), tmp_path) < 1e-12


@pytest.mark.parametrize(
    ("script", "names"),
    [
        ("", {f"surface_{i}" for i in range(1, 7)}),
        ("Physical Surface(7) = {1:6}; Physical Volume(1) = {1}; Mesh.ElementOrder = 2;", {"group_7"}),
        ('Physical Surface("côté ]; x") = {1}; Mesh.SaveAll = 1;', {"côté ]; x", "unnamed"}),
        ('Physical Surface("a") = {1}; Mesh.SaveAll = 1; Mesh.MshFileVersion = 2.2;', None),
        ('Physical Surface("a") = {1:6}; Physical Volume(1) = {1}; Mesh.SaveParametric = 1; Mesh.Binary = 1;', {"a"}),
    ],
    ids=["no groups", "unnamed group of second order", "SaveAll", "SaveAll in format 2", "parametric binary"],
)
def test_gmsh_files_as_people_save_them(tmp_path, script, names):
    (tmp_path / "box.geo").write_text(
        f'SetFactory("OpenCASCADE");\nBox(1) = {{0, 0, 0, 1, 1, 1}};\n{script}\nMesh 3;\nSave "box.msh";\n'
    )
    ponente("init", tmp_path / "box.geo")
    assert uniform_flow_error(tmp_path / "box.msh", tmp_path) < 1e-12
    found = {
        name.strip('"')
        for name in re.findall(r"^\[boundary\.(.*)\]$", (tmp_path / "init.ini").read_text(), re.MULTILINE)
    }
    assert found == names or (names is None and found)


def test_missing_physical_volume_is_explained(tmp_path):
    (tmp_path / "box.geo").write_text(
        'SetFactory("OpenCASCADE");\nBox(1) = {0, 0, 0, 1, 1, '
        '1};\nPhysical Surface("a") = {1:6};\nMesh 3;\nSave "box.msh";\n'
    )
    ponente("init", tmp_path / "box.geo")
    assert "Physical Volume" in ponente("init", tmp_path / "box.msh", status=2).stderr


@pytest.mark.parametrize("name", sorted(path.name for path in DATA.glob("meshes/*")) or ["none"])
def test_meshes_of_other_projects_keep_a_uniform_flow(tmp_path, name):
    if name == "none":
        pytest.skip("PONENTE_DATA holds no meshes")
    assert uniform_flow_error(DATA / "meshes" / name, tmp_path) < 1e-11


def test_init_guesses_types_and_its_case_runs(tmp_path):
    def types(mesh):
        (tmp_path / "init.ini").write_text(text := ponente("init", mesh).stdout)
        assert (
            run(tmp_path / "init.ini", tmp_path / "out", "--overwrite", settings={"time.steps": 5}).summary["steps"]
            == 5
        )
        return dict(re.findall(r"^\[boundary\.(\w+)\]\n;.*\ntype = (\w+)", text, re.MULTILINE))

    names = ("Inlet", "outlet", "lowerWall", "sky", "periodic_a", "periodic_b")
    expected = ("inflow", "outflow", "wall", "farfield", "periodic", "periodic")
    assert types(Box("hex", 3).write(tmp_path / "my box.msh", names)) == dict(zip(names, expected, strict=True))
    assert types(write_cgns(Box("quad", 3), tmp_path / "box.cgns", "families"))["bottom"] == "slip"
    assert types(CASES / "flat-plate/flat-plate.geo")["symmetry"] == "symmetry"


def turn_a_face(mesh):
    mesh.faces[3].reverse()


def list_a_face_twice(mesh):
    for rows, added in ((mesh.faces, mesh.faces[0]), (mesh.owner, mesh.owner[0]), (mesh.neighbour, mesh.neighbour[-1])):
        rows.insert(0, added)


def lose_an_owner(mesh):
    mesh.owner[-1] = -1


def flatten_a_layer(mesh):
    mesh.points[:, 0] = np.maximum(mesh.points[:, 0], 1 / 3)


def lose_a_point(mesh):
    mesh.points[21, 1] = np.nan


def shift_a_periodic_point(mesh):
    mesh.patches["left"] |= {"type": "cyclic", "neighbourPatch": "right"}
    mesh.points[5, 1] += 0.1


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (turn_a_face, "is open"),
        (list_a_face_twice, "is open"),
        (lose_an_owner, "has no cell"),
        (flatten_a_layer, "has no"),
        (lose_a_point, "nan"),
        (shift_a_periodic_point, "do not match"),
    ],
)
def test_a_broken_polymesh_is_explained_with_a_place(tmp_path, damage, message, ranks):
    mesh = Faces(Box("hex", 3))
    damage(mesh)
    errors = run(
        write_case(tmp_path, mesh.write(tmp_path / "polyMesh").name, CLOSED), tmp_path / "out", status=2, ranks=ranks
    ).done.stderr
    assert errors.count(message) == 1
    assert re.search(r"polyMesh: .*\(-?[\d.]+, \S+, \S+\)", errors)


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda box: box.cells.pop(13), "close the hole"),
        (lambda box: box.cells.append(box.cells[13]), "3 cells share"),
        (lambda box: box.markers.append((0, [0, 21, 42])), "touches no cell"),
    ],
    ids=["hole", "three cells", "loose face"],
)
def test_a_broken_su2_mesh_is_explained_with_a_place(tmp_path, damage, message, ranks):
    box = Box("hex", 3)
    damage(box)
    errors = run(
        write_case(tmp_path, write_su2(box, tmp_path / "box.su2").name, CLOSED), tmp_path / "out", status=2, ranks=ranks
    ).done.stderr
    assert errors.count(message) == 1
    assert re.search(r" at \([\d.]+, [\d.]+, [\d.]+\)", errors)


def test_what_is_not_supported_is_refused_by_name(tmp_path):
    for message, keys in {
        "non-conformal interfaces": {"type": "cyclicAMI"},
        "overset": {"type": "overset"},
        "give the whole mesh": {"type": "processor"},
    }.items():
        mesh = Faces(Box("hex", 2))
        mesh.patches["left"] |= keys
        assert message in ponente("init", mesh.write(tmp_path / keys["type"]), status=2).stderr


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


def every_kind_of_file(folder):
    """Pairs of a mesh and the file in it to damage."""
    box = Box("mixed", 3)
    files = [box.write(folder / "box.msh"), write_su2(box, folder / "box.su2")]
    files += [write_fluent(box, folder / "text.cas"), write_fluent(box, folder / "binary.cas", binary=2)]
    files += [write_cgns(box, folder / f"{container}.cgns", "families", container) for container in ("hdf5", "adf")]
    ponente("mesh", write_case(folder, "box.msh", CLOSED), "--output", folder / "box.h5")
    pairs = [(file, file) for file in (*files, folder / "box.h5")]
    for name, way in {"text": {}, "binary": {"binary": True, "compact": True}, "zipped": {"zipped": True}}.items():
        pairs += [(folder / name, file) for file in sorted(Faces(box).write(folder / name, **way).iterdir())]
    return pairs


def test_truncated_files_are_refused_under_a_memory_cap(tmp_path):
    slowest = 0
    for mesh, file in every_kind_of_file(tmp_path):
        whole = file.read_bytes()
        for fraction in (0, 0.3, 0.7, 0.9) if mesh == file else (0.6, 0.97):
            file.write_bytes(whole[: int(fraction * len(whole))])
            began = time.monotonic()
            assert (
                mesh.name
                in ponente("check", write_case(tmp_path, mesh.name, CLOSED), status=2, preexec_fn=cap_memory).stderr
            )
            slowest = max(slowest, time.monotonic() - began)
        file.write_bytes(whole)
    record("slowest refusal of a truncated mesh, in seconds", slowest)


def test_a_count_is_checked_before_memory_is_taken(tmp_path):
    counts = {
        "box.msh": rb"(?<=\$Nodes\n)\d+",
        "box.su2": rb"(?<=NELEM= )\d+",
        "text.cas": rb"(?<=\(10 \(1 1 )\w+",
        "binary.cas": rb"(?<=2013 \(9 1 )\w+",
        "points": rb"\d+(?=\n\()",
        "faces": rb"\d+(?=\n\()",
        "owner": rb"\d+(?=\n\()",
    }
    for mesh, file in every_kind_of_file(tmp_path):
        if file.name in counts:
            whole = file.read_bytes()
            file.write_bytes(
                re.sub(counts[file.name], b"77359400" if file.suffix == ".cas" else b"2000000000", whole, count=1)
            )
            assert "announces 2000000000" in ponente("init", mesh, status=2, preexec_fn=cap_memory).stderr
            file.write_bytes(whole)


def test_a_cgns_file_that_announces_more_than_it_holds_is_refused(tmp_path):
    path = write_cgns(Box("hex", 2), tmp_path / "box.cgns", "families")
    with h5py.File(path, "r+") as file:
        node = file["Base/Block 1/GridCoordinates/CoordinateX"]
        del node[" data"]
        node.create_dataset(" data", (2_000_000_000,), "f8", chunks=(1000,))
    assert "announces 2000000000" in ponente("init", path, status=2, preexec_fn=cap_memory).stderr
