"""Runs OpenFOAM's tools, and times rhoCentralFoam at its best on the same Taylor-Green box as Ponente."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np
from harness import MACH, MPIRUN

SIDES = {
    "left": ("right", "0 4 7 3"),
    "right": ("left", "1 2 6 5"),
    "bottom": ("top", "0 1 5 4"),
    "top": ("bottom", "3 7 6 2"),
    "back": ("front", "0 3 2 1"),
    "front": ("back", "4 5 6 7"),
}
PRESSURE = 1 / (1.4 * MACH**2)
WARM_UP_STEPS = 2

# glibc's defaults return every temporary field to the kernel, which costs the peer up to 3.7 times.
ENVIRONMENT = {
    "WM_PROJECT_DIR": "/usr/share/openfoam",
    **os.environ,
    "MALLOC_MMAP_MAX_": "0",
    "MALLOC_TRIM_THRESHOLD_": str(1 << 34),
    "MALLOC_TOP_PAD_": str(1 << 28),
}


def write(case: Path, name: str, body: str | bytes, kind: str = "dictionary") -> None:
    path = case / name
    path.parent.mkdir(parents=True, exist_ok=True)
    form = "ascii" if isinstance(body, str) else "binary"
    head = f"FoamFile {{ version 2.0; format {form}; class {kind}; object {path.name}; }}\n"
    path.write_bytes(head.encode() + (body.encode() if isinstance(body, str) else body) + b"\n")


def execute(case: Path, *command: str, ranks: int = 1) -> str:
    words = [*MPIRUN, str(ranks), *command, "-parallel"] if ranks > 1 else list(command)
    return subprocess.run(
        words, cwd=case, env={**ENVIRONMENT, "PWD": str(case)}, capture_output=True, text=True, check=True
    ).stdout


def write_vortex(case: Path, centres: np.ndarray, periodic: bool) -> None:
    x, y, z = centres.T
    pressure = PRESSURE + (np.cos(2 * x) + np.cos(2 * y)) * (np.cos(2 * z) + 2) / 16
    velocity = np.column_stack([np.sin(x) * np.cos(y) * np.cos(z), -np.cos(x) * np.sin(y) * np.cos(z), 0 * z])
    # The density and the gas constant are 1, so the temperature equals the pressure.
    for name, dimensions, values in (
        ("p", "1 -1 -2 0", pressure),
        ("T", "0 0 0 1", pressure),
        ("U", "0 1 -1 0", velocity),
    ):
        kind = "scalar" if values.ndim == 1 else "vector"
        condition = "cyclic" if periodic else "slip" if name == "U" else "zeroGradient"
        head = f"dimensions [{dimensions} 0 0 0];\ninternalField nonuniform List<{kind}> {len(values)}\n("
        tail = f');\nboundaryField {{ ".*" {{ type {condition}; }} }}'
        write(case, f"0/{name}", head.encode() + values.tobytes() + tail.encode(), f"vol{kind.title()}Field")


def write_settings(case: Path, dt: float, steps: int, write_interval: int = 10**6) -> None:
    write(
        case,
        "system/controlDict",
        f"startFrom startTime; startTime 0; stopAt endTime; endTime {dt * steps}; deltaT {dt}; adjustTimeStep no;\n"
        f"writeControl timeStep; writeInterval {write_interval}; writeFormat binary; runTimeModifiable false;",
    )
    write(
        case,
        "system/fvSchemes",
        "fluxScheme Kurganov; ddtSchemes { default Euler; } gradSchemes { default Gauss linear; }\n"
        "divSchemes { default none; div(tauMC) Gauss linear; } laplacianSchemes { default Gauss linear corrected; }\n"
        "interpolationSchemes { default linear; reconstruct(rho) vanLeer; reconstruct(U) vanLeerV;\n"
        "reconstruct(T) vanLeer; } snGradSchemes { default corrected; }",
    )
    # With a tighter tolerance, the energy solve spins for 1,000 iterations.
    write(
        case,
        "system/fvSolution",
        'solvers { "(rho|rhoU|rhoE)" { solver diagonal; }\n'
        '"(U|e|h)" { solver smoothSolver; smoother GaussSeidel; nSweeps 2; tolerance 1e-8; relTol 0.01; } }',
    )
    write(case, "constant/turbulenceProperties", "simulationType laminar;")


def set_viscosity(case: Path, viscosity: float) -> None:
    write(
        case,
        "constant/thermophysicalProperties",
        "thermoType { type hePsiThermo; mixture pureMixture; transport const; thermo hConst;\n"
        "equationOfState perfectGas; specie specie; energy sensibleInternalEnergy; }\n"
        "mixture { specie { molWeight 8314.47; } thermodynamics { Cp 3.5; Hf 0; }\n"
        f"transport {{ mu {viscosity}; Pr 0.72; }} }}",
    )


def mesh_box(case: Path, n: int) -> None:
    corners = " ".join(f"({x} {y} {z})" for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1)))
    patches = " ".join(
        f"{name} {{ type cyclic; neighbourPatch {partner}; faces (({face})); }}"
        for name, (partner, face) in SIDES.items()
    )
    write(
        case,
        "system/blockMeshDict",
        f"scale {2 * np.pi}; vertices ({corners}); edges (); boundary ({patches}); mergeType topology;\n"
        f"blocks (hex (0 1 2 3 4 5 6 7) ({n} {n} {n}) simpleGrading (1 1 1));",
    )
    execute(case, "blockMesh")


def create_box(case: Path, n: int, steps: int, write_interval: int = 10**6, courant: float = 0.2) -> None:
    dt = courant * MACH * 2 * np.pi / n
    write_settings(case, dt, steps, write_interval)
    mesh_box(case, n)
    write_vortex(case, 2 * np.pi / n * (np.indices((n, n, n)).reshape(3, -1)[::-1].T + 0.5), periodic=True)


def create_from_gmsh(case: Path, mesh: Path, centres: np.ndarray, steps: int) -> None:
    """`centres` are in the file's order. Gmsh's order suits no cache, so the peer's own tool mends it."""
    write_settings(case, 1e-5, steps)
    execute(case, "gmshToFoam", str(mesh))
    write_vortex(case, centres, periodic=False)
    execute(case, "renumberMesh", "-overwrite")


def decompose(case: Path, ranks: int) -> None:
    write(case, "system/decomposeParDict", f"numberOfSubdomains {ranks}; method simple; coeffs {{ n ({ranks} 1 1); }}")
    execute(case, "decomposePar", "-force")


def step_seconds(log: str) -> np.ndarray:
    """Of each step but the first few, so without start-up."""
    if max((int(count) for count in re.findall(r"No Iterations (\d+)", log)), default=0) > 20:
        raise RuntimeError("rhoCentralFoam's linear solver is spinning, so the comparison would be unfair")
    return np.diff([float(text) for text in re.findall(r"ExecutionTime = (\S+) s", log)][WARM_UP_STEPS - 1 :])
