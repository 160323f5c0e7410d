"""Times rhoCentralFoam, at its best, on the same Taylor-Green box as Ponente."""

import math
import os
import re
import subprocess
from pathlib import Path

from harness import MACH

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


def write(case: Path, name: str, body: str, kind: str = "dictionary") -> None:
    path = case / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"FoamFile {{ version 2.0; format ascii; class {kind}; object {path.name}; }}\n{body}\n")


def write_field(case: Path, name: str, kind: str, dimensions: str, values: list[str]) -> None:
    rows = "\n".join(values)
    body = (
        f"dimensions [{dimensions}];\ninternalField nonuniform List<{kind}> {len(values)}\n(\n{rows}\n);\n"
        'boundaryField { ".*" { type cyclic; } }'
    )
    write(case, f"0/{name}", body, f"vol{kind.title()}Field")


def write_vortex(case: Path, n: int) -> None:
    line = [2 * math.pi * (i + 0.5) / n for i in range(n)]
    centres = [(x, y, z) for z in line for y in line for x in line]
    sin, cos = math.sin, math.cos
    pressure = [f"{PRESSURE + (cos(2 * x) + cos(2 * y)) * (cos(2 * z) + 2) / 16:.12g}" for x, y, z in centres]
    velocity = [f"({sin(x) * cos(y) * cos(z):.12g} {-cos(x) * sin(y) * cos(z):.12g} 0)" for x, y, z in centres]
    write_field(case, "p", "scalar", "1 -1 -2 0 0 0 0", pressure)
    write_field(case, "T", "scalar", "0 0 0 1 0 0 0", pressure)  # density and gas constant are 1
    write_field(case, "U", "vector", "0 1 -1 0 0 0 0", velocity)


def execute(program: str, case: Path) -> str:
    return subprocess.run([program], cwd=case, env=ENVIRONMENT, capture_output=True, text=True, check=True).stdout


def create_case(case: Path, n: int, steps: int) -> None:
    dt = 0.2 * MACH * 2 * math.pi / n
    corners = " ".join(f"({x} {y} {z})" for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1)))
    patches = " ".join(
        f"{name} {{ type cyclic; neighbourPatch {partner}; faces (({face})); }}"
        for name, (partner, face) in SIDES.items()
    )
    write(
        case,
        "system/blockMeshDict",
        f"scale {2 * math.pi}; vertices ({corners}); edges (); boundary ({patches});\n"
        f"blocks (hex (0 1 2 3 4 5 6 7) ({n} {n} {n}) simpleGrading (1 1 1));",
    )
    write(
        case,
        "system/controlDict",
        f"startFrom startTime; startTime 0; stopAt endTime; endTime {dt * (steps + WARM_UP_STEPS)}; deltaT {dt};\n"
        "writeControl timeStep; writeInterval 1000000; writeFormat binary; runTimeModifiable false; adjustTimeStep no;",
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
    execute("blockMesh", case)
    write_vortex(case, n)


def ns_per_cell_step(case: Path, n: int, viscosity: float) -> float:
    """Leaves out start-up and the first steps."""
    write(
        case,
        "constant/thermophysicalProperties",
        "thermoType { type hePsiThermo; mixture pureMixture; transport const; thermo hConst;\n"
        "equationOfState perfectGas; specie specie; energy sensibleInternalEnergy; }\n"
        "mixture { specie { molWeight 8314.47; } thermodynamics { Cp 3.5; Hf 0; }\n"
        f"transport {{ mu {viscosity}; Pr 0.72; }} }}",
    )
    log = execute("rhoCentralFoam", case)
    if max((int(count) for count in re.findall(r"No Iterations (\d+)", log)), default=0) > 20:
        raise RuntimeError("rhoCentralFoam's linear solver is spinning, so the comparison would be unfair")
    seconds = [float(text) for text in re.findall(r"ExecutionTime = (\S+) s", log)][WARM_UP_STEPS - 1 :]
    return 1e9 * (seconds[-1] - seconds[0]) / (len(seconds) - 1) / n**3
