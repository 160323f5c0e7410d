"""Writes valid files for the fuzzers to start from. Usage: seeds.py FOLDER"""

import shutil
import sys
import tempfile
from pathlib import Path

import h5py
from mesh_formats import Faces, blocks_of, write_cgns, write_fluent, write_su2
from meshes import Box
from support import CASES


def as_words(name, node):
    """A node of a CGNS file in HDF5, as tests/fuzz/cgns.c takes it."""
    kind, values = node.attrs["type"].decode()[0], node[" data"][...].ravel() if " data" in node else []
    children = [as_words(key, child) for key, child in node.items() if key[0] != " "]
    data = [bytes(values).decode().replace(" ", "_")] if kind == "C" else map(str, values)
    label = node.attrs["label"].decode().replace(" ", "_")
    return (
        " ".join([name.replace(" ", "_"), label, kind, str(len(values)), str(len(children)), *data, *children]) + "\n"
    )


corpus = {
    name: Path(sys.argv[1]) / f"{name}.corpus" for name in ("su2", "openfoam", "msh", "fluent", "cgns", "csv", "case")
}
for folder in corpus.values():
    folder.mkdir(parents=True, exist_ok=True)

for kind in ("mixed2d", "hex", "tet", "prism", "pyramid"):
    box = Box(kind, 2 if kind == "mixed2d" else (2, 1, 1))
    box.write(corpus["msh"] / kind)
    write_su2(box, corpus["su2"] / kind, untidy=kind == "hex")
    for binary in (0, 2, 3):
        write_fluent(box, corpus["fluent"] / f"{kind}{binary}", binary)
    styles = ["sections", "families", "nodes", *["polyhedra"] * (box.dimension == 3), *["structured"] * (kind == "hex")]
    for style in styles:
        path = corpus["cgns"] / f"{kind}-{style}"
        with h5py.File(write_cgns(box if style == "polyhedra" else blocks_of(box, 1), path, style)) as file:
            text = as_words("root", file)
        path.write_text(f"tree {text}")
    for way in [] if box.dimension == 2 else [{}, {"binary": True, "compact": True}]:
        mesh = Faces(box)
        mesh.patches["left"] |= {"type": "cyclic", "neighbourPatch": "right"}
        for side in ("back", "front"):
            mesh.patches[side]["type"] = "empty"
        with tempfile.TemporaryDirectory() as temporary:
            folder = mesh.write(Path(temporary), **way)
            files = [(folder / name).read_bytes() for name in ("points", "faces", "owner", "neighbour", "boundary")]
        (corpus["openfoam"] / f"{kind}{len(way)}").write_bytes(b"=====".join(files))

(corpus["csv"] / "plain").write_text("# y u\n0 1\n1 2d-1\n")
(corpus["csv"] / "sheet").write_text('Inlet;;\r\n"y (m)";U [m/s];uu\r\n0,5;1;\r\n1;\u22122;3\r\n')

for path in CASES.glob("*/*.ini"):
    shutil.copy(path, corpus["case"] / f"{path.parent.name}-{path.name}")
