"""Ponente's CPU back end beside rhoCentralFoam, on the same cores. One of its steps counts as one of our stages."""

import argparse
import gzip
import shutil
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
import openfoam
from harness import (
    INVISCID_A,
    ROOT,
    VISCOSITY,
    VISCOUS_B,
    box_arguments,
    ponente,
    processor,
    time_run,
    write_vortex_case,
)

TUTORIAL = Path("/usr/share/doc/openfoam-examples/examples/compressible/rhoCentralFoam/forwardStep")
TETRAHEDRA = """SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 2 * Pi, 2 * Pi, 2 * Pi}; Mesh.MeshSizeMin = %g;
Mesh.MeshSizeMax = %g;
Physical Surface("sides") = {1:6}; Physical Volume("fluid") = {1}; Mesh.MshFileVersion = 2.2; Mesh 3; Save "box.msh";
"""
PEER_STEPS, OUR_STEPS = 6, 20  # ours take in one row of the history, as a real run does


def compare(name: str, peer: Path, arguments: list[str], cores: list[int], repeats: int) -> None:
    """Each solver's best mean over a run counts. The runs alternate, so both meet the same disturbances."""
    for count in cores:
        theirs, ours = [], []
        for _ in range(repeats):
            theirs.append(openfoam.step_seconds(openfoam.execute(peer, "rhoCentralFoam", ranks=count)).mean())
            ours.append(time_run(peer.parent / "ours", arguments, OUR_STEPS, threads=count))
        best, cost = min(run["ns_per_cell_stage"] for run in ours), 1e9 * min(theirs) / ours[0]["cells"]
        print(
            f"{name}, {ours[0]['cells']} cells, {count} core(s): rhoCentralFoam {cost:.0f} ns, "
            f"Ponente ({ours[0]['device']}) {best:.1f} ns: {cost / best:.1f} times the rate",
            flush=True,
        )


def hexahedra(folder: Path, cells: float, cores: list[int], repeats: int) -> None:
    n, peer = round(cells ** (1 / 3)), folder / "hexahedra"
    openfoam.create_box(peer, n, PEER_STEPS)
    if max(cores) > 1:
        openfoam.decompose(peer, max(cores))
    for name, settings, viscosity in (("inviscid Mode A", INVISCID_A, 0), ("viscous Mode B", VISCOUS_B, VISCOSITY)):
        openfoam.set_viscosity(peer, viscosity)
        compare(f"hexahedra, {name}", peer, box_arguments(n, settings), cores, repeats)


def tetrahedra(folder: Path, cells: float, cores: list[int], repeats: int) -> None:
    size, peer = 2 * np.pi * (4.55 / cells) ** (1 / 3), folder / "tetrahedra"
    (folder / "box.geo").write_text(TETRAHEDRA % (size, size))
    case = write_vortex_case(folder / "box.ini", folder / "box.geo", "[boundary.sides]\ntype = symmetry\n")
    ponente("mesh", case, "--output", folder / "box.h5")
    with h5py.File(folder / "box.h5") as mesh:
        centres = mesh["cells/centre"][:][np.argsort(mesh["cells/source_index"][:])]
    openfoam.create_from_gmsh(peer, folder / "box.msh", centres, PEER_STEPS)
    openfoam.set_viscosity(peer, 0)
    if max(cores) > 1:
        openfoam.decompose(peer, max(cores))
    compare(
        "Gmsh tetrahedra, inviscid Mode C",
        peer,
        [str(case), "--set=mesh.file=box.h5", "--set=scheme.mode=C", "--set=time.cfl=1.2"],
        cores,
        repeats,
    )


def forward_step(folder: Path, _cells: float, _cores: list[int], repeats: int) -> None:
    """From the case as shipped to its last result, on one core, without meshing."""
    peer, case = shutil.copytree(TUTORIAL, folder / "step"), ROOT / "cases/forward-step/forward-step.ini"
    for packed in peer.glob("**/*.gz"):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
        packed.unlink()
    if not (peer / "0").exists():
        shutil.copytree(peer / "0.orig", peer / "0")
    openfoam.execute(peer, "blockMesh")
    ponente("mesh", case)
    theirs, ours = [], []
    for _ in range(repeats):
        start = time.monotonic()
        openfoam.execute(peer, "rhoCentralFoam")
        middle = time.monotonic()
        ponente("run", case, "--backend=cpu", "--overwrite", f"--output={folder / 'ours'}")
        theirs.append(middle - start)
        ours.append(time.monotonic() - middle)
    print(
        f"forward step to t = 4, one core: rhoCentralFoam {min(theirs):.0f} s, "
        f"Ponente {min(ours):.1f} s: {min(theirs) / min(ours):.1f} times sooner"
    )


def main() -> None:
    parts = {"hexahedra": hexahedra, "tetrahedra": tetrahedra, "forward-step": forward_step}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(parts), action="append", help="default: all")
    parser.add_argument("--cells", type=float, default=1e6)
    parser.add_argument("--cores", type=int, default=2, help="timed beside one core (default 2)")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    print(f"double precision, {processor()}")
    for name in arguments.only or parts:
        with tempfile.TemporaryDirectory() as temporary:
            parts[name](Path(temporary), arguments.cells, sorted({1, arguments.cores}), arguments.repeats)


if __name__ == "__main__":
    main()
