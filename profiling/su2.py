"""Writes and runs SU2's cases: Spalart-Allmaras, Roe's flux with MUSCL, and FGMRES with ILU."""

import os
import shutil
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

COMMON = {
    "SOLVER": "RANS",
    "KIND_TURB_MODEL": "SA",
    "FREESTREAM_TEMPERATURE": 300,
    "REYNOLDS_LENGTH": 1,
    "REF_AREA": 1,
    "REF_DIMENSIONALIZATION": "FREESTREAM_PRESS_EQ_ONE",
    "NUM_METHOD_GRAD": "GREEN_GAUSS",
    "CONV_NUM_METHOD_FLOW": "ROE",
    "MUSCL_FLOW": "YES",
    "SLOPE_LIMITER_FLOW": "NONE",
    "TIME_DISCRE_FLOW": "EULER_IMPLICIT",
    "CONV_NUM_METHOD_TURB": "SCALAR_UPWIND",
    "MUSCL_TURB": "NO",
    "LINEAR_SOLVER": "FGMRES",
    "LINEAR_SOLVER_PREC": "ILU",
    "LINEAR_SOLVER_ERROR": 0.05,
    "LINEAR_SOLVER_ITER": 10,
    "HISTORY_OUTPUT": "(ITER, RMS_RES, AERO_COEFF, WALL_TIME)",
    "OUTPUT_FILES": "(RESTART)",
    "OUTPUT_WRT_FREQ": 100000,
}
STEADY = {"CFL_NUMBER": 25, "CFL_ADAPT": "YES", "CFL_ADAPT_PARAM": "(0.5, 1.1, 10, 1000)", "CONV_RESIDUAL_MINVAL": -16}


@dataclass
class History:
    columns: dict[str, NDArray[np.float64]]
    seconds: NDArray[np.float64]  # when each row was printed, from when the iterations began


def execute(folder: Path, settings: dict[str, object]) -> History:
    program = shutil.which("SU2_CFD")
    if not program:
        raise SystemExit("SU2_CFD is not on the PATH. conda-forge has it as su2")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "case.cfg").write_text("".join(f"{key}= {value}\n" for key, value in (COMMON | settings).items()))
    times: list[float] = []
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}
    command = ["stdbuf", "-oL", program, "case.cfg"]
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as process:
        began = 0.0
        for line in process.stdout or ():
            if "Begin Solver" in line:
                began = time.monotonic()
            elif began and line.startswith("|") and line.split("|")[1].strip().isdigit():
                times.append(time.monotonic() - began)
    if process.returncode:
        raise SystemExit(f"SU2 failed on {folder / 'case.cfg'}")
    (path,) = folder.glob("history*.csv")
    names = [name.strip().strip('"') for name in path.read_text().partition("\n")[0].split(",")]
    rows = np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)
    return History(dict(zip(names, rows.T, strict=True)), np.array(times))
