"""Writes valid files for the fuzzers to start from. Usage: seeds.py FOLDER"""

import shutil
import sys
import tempfile
from pathlib import Path

from mesh_formats import Faces, write_su2
from meshes import Box
from support import CASES

corpus = {name: Path(sys.argv[1]) / f"{name}.corpus" for name in ("su2", "openfoam", "msh", "case")}
for folder in corpus.values():
    folder.mkdir(parents=True, exist_ok=True)

for kind in ("mixed2d", "hex", "tet", "prism", "pyramid"):
    box = Box(kind, 2 if kind == "mixed2d" else (2, 1, 1))
    box.write(corpus["msh"] / kind)
    write_su2(box, corpus["su2"] / kind, untidy=kind == "hex")
    for way in [] if box.dimension == 2 else [{}, {"binary": True, "compact": True}]:
        mesh = Faces(box)
        mesh.patches["left"] |= {"type": "cyclic", "neighbourPatch": "right"}
        for side in ("back", "front"):
            mesh.patches[side]["type"] = "empty"
        with tempfile.TemporaryDirectory() as temporary:
            folder = mesh.write(Path(temporary), **way)
            files = [(folder / name).read_bytes() for name in ("points", "faces", "owner", "neighbour", "boundary")]
        (corpus["openfoam"] / f"{kind}{len(way)}").write_bytes(b"=====".join(files))

for path in CASES.glob("*/*.ini"):
    shutil.copy(path, corpus["case"] / f"{path.parent.name}-{path.name}")
