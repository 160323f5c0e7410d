"""The kinetic energy that rhoCentralFoam keeps of the inviscid Taylor-Green vortex on 32^3 cells, for `make
validate`."""

import argparse
import re
import tempfile
from pathlib import Path

import numpy as np
import openfoam
from harness import BUILD

N, STEPS, SAVED_EVERY = 32, 4080, 240
COURANT = 0.1  # at 0.2 its energy turns up again after t = 6


def energy(file: Path) -> float:
    raw = file.read_bytes()
    start = re.search(rb"List<vector>\s+\d+\s*\(", raw)
    if not start:
        raise ValueError(f"{file} holds no list of velocities")
    return float((np.frombuffer(raw, offset=start.end(), count=3 * N**3) ** 2).sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=BUILD / "validation")
    folder = parser.parse_args().folder
    with tempfile.TemporaryDirectory() as temporary:
        case = Path(temporary)
        openfoam.create_box(case, N, STEPS, SAVED_EVERY, COURANT)
        openfoam.set_viscosity(case, 0)
        openfoam.execute(case, "rhoCentralFoam")
        rows = np.array(sorted((float(file.parent.name), energy(file)) for file in case.glob("[0-9]*/U")))
    folder.mkdir(parents=True, exist_ok=True)
    np.savetxt(
        folder / "rhoCentralFoam-taylor-green.csv",
        rows / (1, rows[0, 1]),
        delimiter=",",
        header="time,kept",
        comments="",
    )


if __name__ == "__main__":
    main()
