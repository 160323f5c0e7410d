"""How mesh preparation scales, beside OpenFOAM's checkMesh on the same binary mesh, and whether cell order matters."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import openfoam
from harness import PONENTE, processor, time_run, write_vortex_case


def measure(case: Path, environment: dict[str, str], *command: object) -> tuple[float, float]:
    """Seconds, and the peak bytes of the largest process."""
    log = case / "time"
    os.sync()  # or this command would wait for the writes of the one before
    subprocess.run(
        ["/usr/bin/time", f"--output={log}", "--format=%e %M", *map(str, command)],
        cwd=case,
        env={**environment, "PWD": str(case)},
        stdout=subprocess.DEVNULL,
        check=True,
    )
    seconds, kilobytes = map(float, log.read_text().split())
    return seconds, 1024 * kilobytes


def prepare(case: Path, threads: int) -> tuple[float, float]:
    shutil.rmtree(case.parent / ".ponente", ignore_errors=True)
    return measure(case.parent, {**os.environ, "OMP_NUM_THREADS": str(threads)}, PONENTE, "mesh", case)


def write_box(folder: Path, n: int, shuffled: bool = False) -> Path:
    """A binary polyMesh of n^3 hexahedra. blockMesh would take far longer than what is being timed."""
    mesh, random = folder / "constant/polyMesh", np.random.default_rng(1)
    point = np.arange((n + 1) ** 3, dtype=np.int32).reshape(n + 1, n + 1, n + 1).T
    cell = (random.permutation(n**3) if shuffled else np.arange(n**3)).astype(np.int32).reshape(n, n, n).T
    inner, outer = [], []
    for axis in range(3):
        p, c = (np.transpose(array, np.roll((0, 1, 2), -axis)) for array in (point, cell))
        faces = np.stack([p[:, :-1, :-1], p[:, 1:, :-1], p[:, 1:, 1:], p[:, :-1, 1:]], axis=-1)
        inner.append(np.column_stack([c[:-1].ravel(), c[1:].ravel(), faces[1:-1].reshape(-1, 4)]))
        outer += [
            np.column_stack([c[end].ravel(), c[end].ravel(), faces[end, ..., ::way].reshape(-1, 4)])
            for end, way in ((0, -1), (-1, 1))
        ]
    rows = np.vstack(inner)
    turned = rows[:, 0] > rows[:, 1]
    rows[turned] = rows[turned][:, [1, 0, 5, 4, 3, 2]]
    count = len(rows)
    rows = np.vstack([rows[np.argsort(rows[:, 0].astype(np.int64) * n**3 + rows[:, 1])], *outer])

    def listed(values: np.ndarray, length: int) -> bytes:
        return f"{length}\n(".encode() + values.tobytes() + b")\n"

    points = 2 * np.pi / n * np.indices((n + 1,) * 3).reshape(3, -1)[::-1].T
    openfoam.write_settings(folder, 1, 1)
    openfoam.write(mesh, "points", listed(points, len(points)), "vectorField")
    starts = 4 * np.arange(len(rows) + 1, dtype=np.int32)
    openfoam.write(mesh, "faces", listed(starts, len(starts)) + listed(rows[:, 2:], 4 * len(rows)), "faceCompactList")
    openfoam.write(mesh, "owner", listed(rows[:, 0], len(rows)), "labelList")
    openfoam.write(mesh, "neighbour", listed(rows[:count, 1], count), "labelList")
    openfoam.write(
        mesh,
        "boundary",
        f"1(sides {{ type symmetry; startFace {count}; nFaces {len(rows) - count}; }})",
        "polyBoundaryMesh",
    )
    return write_vortex_case(folder / "box.ini", folder, "[boundary.sides]\ntype = symmetry\n")


def compare(n: int, threads: int, repeats: int) -> float:
    """Prints the best times of alternating runs, and returns that of one thread."""
    with tempfile.TemporaryDirectory() as temporary:
        case = write_box(Path(temporary), n)
        trials = np.array(
            [
                [prepare(case, 1), prepare(case, threads), measure(case.parent, openfoam.ENVIRONMENT, "checkMesh")]
                for _ in range(repeats)
            ]
        )
    (alone, shared, peer), peak = trials[:, :, 0].min(axis=0), trials[:, :2, 1].max()
    print(
        f"{n**3} cells: prepared in {alone:.1f} s on one thread and {shared:.1f} s on {threads}, "
        f"with {peak / n**3:.0f} bytes a cell; checkMesh takes {peer:.1f} s"
    )
    return float(alone)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, default=100, help="hexahedra along each side (default 100)")
    parser.add_argument("--large-n", type=int, default=215)
    parser.add_argument("--threads", type=int, default=2, help="to time beside one thread (default 2)")
    parser.add_argument("--repeats", type=int, default=3, help="the best time of each counts (default 3)")
    arguments = parser.parse_args()
    print(processor())
    seconds = [compare(n, arguments.threads, arguments.repeats) for n in (arguments.n, arguments.large_n)]
    print(f"on one thread, the larger takes {seconds[1] / seconds[0]:.1f} times as long")
    sys.stdout.flush()
    with tempfile.TemporaryDirectory() as temporary:
        cases = [write_box(Path(temporary) / name, arguments.n, name == "shuffled") for name in ("ordered", "shuffled")]
        flags = ["--set=scheme.mode=B", "--set=gas.viscosity=1e-3"]
        costs = np.min(
            [
                [time_run(case.parent / "out", [str(case), *flags], 10)["ns_per_cell_stage"] for case in cases]
                for _ in range(6)
            ],
            axis=0,
        )
    print(f"viscous Mode B: ordered {costs[0]:.1f} ns, shuffled {costs[1]:.1f} ns: {costs[1] / costs[0]:.2f} times")


if __name__ == "__main__":
    main()
