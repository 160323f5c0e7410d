"""What the benchmarks share: running Ponente on the Taylor-Green box, and describing the machine."""

import json
import os
import platform
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / os.environ.get("PONENTE_BUILD", "build")
PONENTE = BUILD / "bin/ponente"
MPIRUN = ("mpirun", "--oversubscribe", "--bind-to", "none", "-n")
MACH = 0.1
VISCOSITY = 1 / 1600

INVISCID_A = {"scheme.mode": "A"}
VISCOUS_B = {"scheme.mode": "B", "gas.viscosity": str(VISCOSITY)}

os.environ |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


def box_arguments(n: int, settings: dict[str, str]) -> list[str]:
    settings = {
        "mesh.parameters.n": str(n),
        "constants.M": str(MACH),
        "output.snapshot_time": "0",
        "output.history_steps": "",
        **settings,
    }
    return [
        str(ROOT / "cases/taylor-green/taylor-green.ini"),
        *(f"--set={key}={value}" for key, value in settings.items()),
    ]


def write_vortex_case(path: Path, mesh: Path, boundaries: str) -> Path:
    """The same flow on another mesh."""
    text = (ROOT / "cases/taylor-green/taylor-green.ini").read_text().replace("M = 0.01", f"M = {MACH}")
    path.write_text(
        f"{text[: text.index('[mesh]')]}[mesh]\nfile = "
        f"{mesh}\n{text[text.index('[gas]') : text.index('[boundary')]}{boundaries}"
    )
    return path


def ponente(*arguments: object, threads: int = 1, launcher: tuple[str, ...] = ()) -> str:
    command = [*launcher, str(PONENTE), *map(str, arguments)]
    return subprocess.check_output(command, env={**os.environ, "OMP_NUM_THREADS": str(threads)}, text=True)


def time_run(
    folder: Path, arguments: list[str], steps: int, threads: int = 1, launcher: tuple[str, ...] = ()
) -> dict[str, Any]:
    """Returns the summary, whose times are of the whole time loop."""
    ponente(
        "run",
        *arguments,
        f"--set=time.steps={steps}",
        "--backend=cpu",
        "--overwrite",
        f"--output={folder}",
        threads=threads,
        launcher=launcher,
    )
    return dict(json.loads((folder / "summary.json").read_text()))


def bench(*flags: str, threads: int = 1) -> dict[str, Any]:
    return {
        result["mode"]: result for result in json.loads(ponente("bench", "--json", *flags, threads=threads))["results"]
    }


def processor() -> str:
    for line in Path("/proc/cpuinfo").read_text().splitlines():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.machine()
