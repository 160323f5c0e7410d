"""Ponente's CPU back end beside rhoCentralFoam, on one core. One of its steps counts as one of our stages."""

import argparse
import os
import tempfile
from pathlib import Path

import openfoam
from harness import INVISCID_A, VISCOSITY, VISCOUS_B, processor, time_ponente


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, default=100, help="hexahedra along each side (default 100)")
    parser.add_argument("--repeats", type=int, default=3, help="the best time of each solver counts (default 3)")
    arguments = parser.parse_args()
    n = arguments.n
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print(f"{n**3} hexahedra, double precision, one core of {processor()}")
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        openfoam.create_case(folder / "peer", n, steps=4)
        for name, settings, viscosity in (("inviscid Mode A", INVISCID_A, 0), ("viscous Mode B", VISCOUS_B, VISCOSITY)):
            peer, ours = [], []
            for _ in range(arguments.repeats):
                peer.append(openfoam.ns_per_cell_step(folder / "peer", n, viscosity))
                ours.append(time_ponente(folder / "ours", n, 20, settings))
            best = min(timing.ns_per_cell_stage for timing in ours)
            print(
                f"{name}: rhoCentralFoam {min(peer):.0f} ns per cell and step, Ponente ({ours[0].device}) "
                f"{best:.1f} ns per cell and stage: {min(peer) / best:.1f} times the rate",
                flush=True,
            )


if __name__ == "__main__":
    main()
