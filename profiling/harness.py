"""What the benchmarks share: running Ponente on the Taylor-Green box, and describing the machine."""

import json
import os
import platform
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PONENTE = Path(os.environ.get("PONENTE", ROOT / "build/bin/ponente"))
CASE = ROOT / "cases/taylor-green/taylor-green.ini"
MACH = 0.1
VISCOSITY = 1 / 1600

INVISCID_A = {"scheme.mode": "A"}
VISCOUS_B = {"scheme.mode": "B", "gas.viscosity": str(VISCOSITY)}


@dataclass
class Timing:
    ns_per_cell_stage: float
    device: str


def box_arguments(n: int, settings: dict[str, str]) -> list[str]:
    settings = {"mesh.parameters.n": str(n), "constants.M": str(MACH), "output.snapshot_time": "0", **settings}
    return [str(CASE), *(f"--set={key}={value}" for key, value in settings.items())]


def time_ponente(
    folder: Path,
    n: int,
    steps: int,
    settings: dict[str, str],
    threads: int = 1,
    launcher: tuple[str, ...] = (),
    flags: tuple[str, ...] = ("--backend=cpu",),
) -> Timing:
    """Times the whole time loop, with the default rate of history rows."""
    arguments = box_arguments(n, {**settings, "time.steps": str(steps), "output.history_steps": ""})
    subprocess.run(
        [*launcher, str(PONENTE), "run", *arguments, *flags, "--overwrite", f"--output={folder}"],
        env={**os.environ, "OMP_NUM_THREADS": str(threads)},
        stdout=subprocess.DEVNULL,
        check=True,
    )
    summary = json.loads((folder / "summary.json").read_text())
    return Timing(summary["ns_per_cell_stage"], summary["device"])


def processor() -> str:
    for line in Path("/proc/cpuinfo").read_text().splitlines():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.machine()
