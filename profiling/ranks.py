"""What ranks cost on the CPU back end: speed beside threads, memory for each rank, and the quality of a large
partition."""

import argparse
import tempfile
from pathlib import Path

from harness import MPIRUN, VISCOUS_B, box_arguments, ponente, processor, time_run


def peak_megabytes(folder: Path, n: int, ranks: int) -> float:
    """The largest resident set of any rank, over a whole run with its output."""
    log = folder / f"memory-{n}-{ranks}"
    launcher = (*MPIRUN, str(ranks), "/usr/bin/time", "--append", f"--output={log}", "--format=%M")
    time_run(folder / "out", box_arguments(n, VISCOUS_B), 2, launcher=launcher)
    return max(int(line) for line in log.read_text().split()) * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, default=100, help="hexahedra along each side (default 100)")
    parser.add_argument("--large-n", type=int, default=204, help="the same, for the partition (default 204)")
    parser.add_argument("--repeats", type=int, default=3, help="the best time of each counts (default 3)")
    arguments = parser.parse_args()
    n, tiny = arguments.n, 4
    print(f"{n**3} hexahedra, viscous Mode B, {processor()}")
    for size in (n, tiny):
        ponente("mesh", *box_arguments(size, {}))

    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        threads, ranks = [], []
        for _ in range(arguments.repeats):
            threads.append(time_run(folder / "out", box_arguments(n, VISCOUS_B), 10, threads=2)["ns_per_cell_stage"])
            ranks.append(
                time_run(folder / "out", box_arguments(n, VISCOUS_B), 10, launcher=(*MPIRUN, "2"))["ns_per_cell_stage"]
            )
        print(
            f"two threads {min(threads):.1f}, two ranks {min(ranks):.1f} "
            f"ns: {min(threads) / min(ranks):.0%} of the rate"
        )

        # A run on almost no cells shows what MPI and the libraries take for themselves.
        one, four = (peak_megabytes(folder, n, count) - peak_megabytes(folder, tiny, count) for count in (1, 4))
        print(
            f"memory beyond the libraries': {one:.0f} MB on one rank, {four:.0f} MB on each of four: {four / one:.0%}"
        )

    report = ponente("check", *box_arguments(arguments.large_n, VISCOUS_B), "--ranks=64", threads=2)
    print("\n".join(line for line in report.splitlines() if line.startswith(("cells", "load", "halo", "memory"))))


if __name__ == "__main__":
    main()
