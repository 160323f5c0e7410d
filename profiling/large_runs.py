"""What large runs spend outside their steps: start-up, output, a checkpoint on a slow disk, and a wall's distances."""

import argparse
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from harness import BUILD, MPIRUN, ponente, processor, time_run
from preparation import write_box

DDES = {
    "scheme.mode": "B",
    "gas.viscosity": "1e-5",
    "turbulence.model": "sa-ddes",
    "means.start": "0",
    "boundary.sides.type": "wall",
    "boundary.sides.wall_function": "yes",
    "output.snapshot_time": "0",
}
FLAGS = [f"--set={key}={value}" for key, value in DDES.items()]


def timed(case: Path, ranks: int, steps: int, *flags: str, before: tuple[str, ...] = ()) -> dict[str, Any]:
    launcher = (*MPIRUN, str(ranks), *before)
    return dict(time_run(case.parent / "out", [str(case), *FLAGS, *flags], steps, launcher=launcher)["wall_seconds"])


def overhead(case: Path, cells: int) -> None:
    for ranks in (1, 2, 4):
        t = timed(case, ranks, 3)
        outside = t["start_up"] + t["output"] + t["checkpoints"]
        print(
            f"{cells} cells, {ranks} ranks: start-up {t['start_up']:.2f} s, output {t['output']:.2f} s, checkpoint "
            f"{t['checkpoints']:.2f} s: {outside / (t['steps'] / 3):.1f} steps, {1e6 * outside / cells:.2f} µs a cell",
            flush=True,
        )


def slow_disk(case: Path) -> None:
    """Each of two ranks needs six seconds for its half of a checkpoint, which is written after 20 of 39 steps."""
    seconds, size = 6, (case.parent / "out/checkpoint.h5").stat().st_size
    disk = ("env", f"LD_PRELOAD={BUILD}/tests/slow_disk.so", f"SLOW_DISK_RATE={size / 2 / seconds}")
    both, last = (timed(case, 2, 39, f"--set=checkpoint.steps={every}", before=disk) for every in (20, 0))
    held = both["checkpoints"] - last["checkpoints"]
    waited = both["output"] - last["output"]
    print(f"a checkpoint that takes {seconds} s holds the steps for {held:.2f} s, and the end for {waited:.2f} s more")


def mostly_wall(folder: Path, side: int) -> None:
    """Two layers of cells between walls. The work is processor time, since ranks may share cores."""
    geometry = Path(__file__).resolve().parent.parent / "cases/supersonic-channel"
    needs = {}
    for n in (8, side):
        arguments = [str(geometry / "reduced.ini"), "--set=turbulence.model=sa-ddes", "--set=initial.turbulence_rms=0"]
        arguments += [f"--set=mesh.parameters.{key}={value}" for key, value in (("nx", n), ("ny", 2), ("nz", n))]
        ponente("mesh", *arguments)
        for ranks in (1, 4):
            log = folder / f"{n}-{ranks}"
            meter = ("--mca", "mpi_yield_when_idle", "1", "/usr/bin/time", "-a", f"-o{log}", "-f%M %U %S")
            ponente("check", *arguments, launcher=(*MPIRUN, str(ranks), *meter))
            kilobytes, user, system = np.loadtxt(log, ndmin=2).T
            needs[n, ranks] = np.array([kilobytes.max() / 1e3, (user + system).max()])
    one, four = (needs[side, ranks] - needs[8, ranks] for ranks in (1, 4))
    print(f"{2 * side**2} wall faces: one rank needs {one[0]:.0f} MB and {one[1]:.1f} s to start")
    print(f"each of four needs at most {four[0] / one[0]:.0%} of that memory and {four[1] / one[1]:.0%} of that work")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, nargs="*", default=[100, 215], help="hexahedra along each side")
    arguments = parser.parse_args()
    print(processor())
    for n in arguments.n:
        with tempfile.TemporaryDirectory() as temporary:
            case = write_box(Path(temporary), n)
            ponente("mesh", case, threads=2)
            overhead(case, n**3)
            if n == arguments.n[0]:
                slow_disk(case)
    with tempfile.TemporaryDirectory() as temporary:
        mostly_wall(Path(temporary), 700)


if __name__ == "__main__":
    main()
