"""Ratios between runs of `ponente bench`: single against double precision, DDES against laminar flow, and large
against small."""

import argparse
from typing import Any

from harness import bench, processor

COST = "ns_per_cell_stage"


def fastest(trials: list[dict[str, Any]]) -> dict[str, Any]:
    return {mode: min((trial[mode] for trial in trials), key=lambda result: result[COST]) for mode in trials[0]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", default="1e6")
    parser.add_argument("--large", default="1e7")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--repeats", type=int, default=3, help="the best time of each counts (default 3)")
    arguments = parser.parse_args()
    print(f"{processor()}, {arguments.threads} thread(s), {arguments.cells} hexahedra; ns per cell and stage")
    # The precisions alternate, so that both meet the same disturbances.
    trials = [
        bench(
            f"--cells={arguments.cells}",
            f"--precision={precision}",
            "--modes=A,B,C,DDES,IDDES",
            threads=arguments.threads,
        )
        for precision in ("double", "single") * arguments.repeats
    ]
    double, single = fastest(trials[::2]), fastest(trials[1::2])
    for mode, result in double.items():
        kernels = ", ".join(f"{name} {kernel['ns']:.1f}" for name, kernel in result["kernels"].items() if kernel["ns"])
        print(
            f"{mode}: double {result[COST]:.1f} ({kernels}; {result['fraction_of_stream']:.0%} "
            f"of stream; {result['memory_bytes_per_cell']:.0f} B a cell), "
            f"single {single[mode][COST]:.1f}: {result[COST] / single[mode][COST]:.2f} times as fast",
            flush=True,
        )
    print(
        f"DDES with wall functions and means costs {double['DDES'][COST] / double['B'][COST]:.2f} times laminar Mode B",
        flush=True,
    )
    print(f"IDDES with the blend and the wall model costs {double['IDDES'][COST] / double['B'][COST]:.2f} times")
    large = bench(f"--cells={arguments.large}", "--modes=B", threads=arguments.threads)["B"]
    print(
        f"Mode B on {large['cells']} cells: {large[COST]:.1f}, or "
        f"{large[COST] / double['B'][COST]:.2f} times the smaller mesh's"
    )


if __name__ == "__main__":
    main()
