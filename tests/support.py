"""Runs Ponente as a user would, and reads what it writes."""

import json
import os
import re
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / os.environ.get("PONENTE_BUILD", "build")
PONENTE = BUILD / "bin/ponente"
STANDIN = BUILD / "tests/ponente-standin"
CASES = ROOT / "cases"
DATA = ROOT / os.environ.get("PONENTE_DATA", "../shared")

ENVIRONMENT = {
    **{name: value for name, value in os.environ.items() if not name.startswith("SLURM_")},
    "OMP_NUM_THREADS": "1",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
}

GAS = {"gas": {"gamma": 1.4, "gas_constant": 1}, "freestream": {"density": 1, "pressure": 1}}


def command(*arguments, program=PONENTE, ranks=1):
    return [*(["mpirun", "-n", str(ranks)] if ranks > 1 else []), str(program), *map(str, arguments)]


def ponente(*arguments, program=PONENTE, ranks=1, status=0, env=None, prefix=(), **options):
    done = subprocess.run(
        [*prefix, *command(*arguments, program=program, ranks=ranks)],
        env={**ENVIRONMENT, **(env or {})},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=400,
        check=False,
        **options,
    )
    assert status is None or done.returncode == status, f"status {done.returncode}\n{done.stdout}\n{done.stderr}"
    return done


def write_case(folder, mesh, *layers, name="case.ini"):
    """Later layers add to and override the sections of earlier ones."""
    sections = {"mesh": {"file": mesh}}
    for layer in (GAS, *layers):
        for section, keys in layer.items():
            sections[section] = {**sections.get(section, {}), **keys}
    path = Path(folder) / name
    path.write_text(
        "".join(
            f"[{section}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items() if value is not None)
            for section, keys in sections.items()
        )
    )
    return path


def settings_flags(settings):
    return [f"--set={key}={value}" for key, value in (settings or {}).items()]


def run(case, output, *flags, settings=None, backend=None, program=PONENTE, **options):
    backend = backend or ("cpu" if program == PONENTE else "cuda")
    flags = [*flags, *settings_flags({"output.precision": "double", **(settings or {})})]
    done = ponente("run", case, "--output", output, "--backend", backend, *flags, program=program, **options)
    return Result(Path(output), done)


class Result:
    def __init__(self, folder, done=None):
        self.folder = folder
        self.done = done

    @property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text())

    @property
    def checksum(self):
        return self.summary["state_checksum"]

    @property
    def history(self):
        return self.table("history.csv")

    def table(self, name):
        return np.atleast_1d(np.genfromtxt(self.folder / name, delimiter=",", names=True))

    def text(self, name):
        return (self.folder / name).read_text()

    def field(self, name, file="final.vtkhdf"):
        with h5py.File(self.folder / file) as h5:
            return h5["VTKHDF/CellData"][name][:]

    def primitives(self, file="final.vtkhdf"):
        return np.column_stack([self.field(name, file) for name in ("density", "velocity", "pressure")])

    def mesh(self, name):
        with h5py.File(self.summary["prepared_mesh"]) as h5:
            return h5[name][:]

    @property
    def centres(self):
        return self.mesh("cells/centre")

    @property
    def volumes(self):
        return self.mesh("cells/size")[:, 0]

    def norm(self, values):
        squares = values**2 if values.ndim == 1 else (values**2).sum(axis=1)
        return np.sqrt(np.average(squares, weights=self.volumes))


def periodic(*axes):
    pairs = {"x": ("left", "right"), "y": ("bottom", "top"), "z": ("back", "front")}
    return {f"boundary.{pairs[axis][0]}": {"type": "periodic", "partner": pairs[axis][1]} for axis in axes}


def boundaries(kind, *names, **keys):
    return {f"boundary.{name}": {"type": kind, **keys} for name in names}


def uniform_flow_error(mesh, folder):
    """Takes the case that `ponente init` writes, with a far field on every boundary that is not periodic."""
    text = ponente("init", mesh).stdout
    text = re.sub(r"^type = (?!periodic|empty).*(\npressure = .*)?", "type = farfield", text, flags=re.MULTILINE)
    (folder / "init.ini").write_text(text)
    result = run(
        folder / "init.ini", folder / "uniform", "--overwrite", settings={"time.steps": 20, "freestream.alpha": 10}
    )
    start = result.primitives()[0]
    scale = np.array([start[0], *[np.linalg.norm(start[1:4])] * 3, start[4]])
    assert scale[1] / np.sqrt(1.4 * start[4] / start[0]) == pytest.approx(0.2, rel=1e-9)
    return np.abs((result.primitives() - start) / scale).max()


def record(name, value):
    """Prints a figure that the documentation quotes; `make test PYTEST_FLAGS=-rP` shows them."""
    print(f"figure: {name}: {value}")
