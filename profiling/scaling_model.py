"""A MODEL of strong scaling to 1,024 GPUs in viscous Mode B. Only the partitions and their halos are real.

A mesh small enough to prepare here is cut into as many parts as there are GPUs, and its halos are enlarged by the
ratio of surfaces to those of the mesh asked for.
"""

import argparse
import re

from harness import VISCOUS_B, box_arguments, ponente

EXCHANGED_BYTES = (64, 64)  # a stage sends gradients in single precision, then primitive variables


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, default=204, help="hexahedra along each side of the mesh that is cut")
    parser.add_argument("--cells", type=float, default=4e8, help="of the mesh that is modelled")
    parser.add_argument(
        "--ns", type=float, default=1.0, help="for a cell and stage on one GPU; take it from `ponente bench`"
    )
    parser.add_argument("--network", type=float, default=12.5e9, help="bytes a second for each GPU, each way")
    parser.add_argument("--latency", type=float, default=30e-6, help="seconds for one exchange or reduction")
    arguments = parser.parse_args()
    growth = (arguments.cells / arguments.n**3) ** (2 / 3)
    print(
        "| GPUs | Real halo cells, most | Real imbalance | Modelled ms a step "
        "| Modelled efficiency | Without overlap |\n|---|---|---|---|---|---|"
    )
    for gpus in (8, 64, 256, 1024):
        report = ponente("mesh", *box_arguments(arguments.n, VISCOUS_B), f"--ranks={gpus}", threads=2)
        halo, imbalance = (
            float(re.findall(pattern, report)[0]) for pattern in (r"at most (\d+), from", r"imbalance +([\d.]+)%")
        )
        cells = arguments.cells / gpus
        ideal = 1e-9 * arguments.ns * cells
        work, border = (
            ideal * (1 + imbalance / 100),
            min(1, 6 * halo * growth / cells),
        )  # a tile is about six cells deep
        network = sum(arguments.latency + size * halo * growth / arguments.network for size in EXCHANGED_BYTES)
        step, plain = (
            4 * stage + arguments.latency
            for stage in (work * border + max(work * (1 - border), network), work + network)
        )
        print(
            (
                f"| {gpus} | {halo:.0f} | {imbalance:.1f}% | {1e3 * step:.3g} "
                f"| {4 * ideal / step:.0%} | {4 * ideal / plain:.0%} |"
            ),
            flush=True,
        )


if __name__ == "__main__":
    main()
