"""What the CUDA kernels need, as ptxas compiled them, and the roofline that follows. The times are a MODEL:
nothing runs on a GPU.

Bytes are counted from the solver's arrays, by `ponente bench` on the stand-in CUDA runtime: run `make
test-programs` first.
Operations are counted in the PTX of one face and one cell, with every branch taken.
"""

import json
import re
import subprocess
from dataclasses import dataclass

from harness import BUILD, ROOT

TILE, FACES_PER_HEXAHEDRON = 256, 3.5
DIVISION_COST = 10  # in operations: a division or a root is a short Newton iteration
MODES = {"A": (0, 0), "B": (1, 1), "C": (2, 0), "DDES": (1, 3)}  # Diffusion and Transport of kernels/layout.h


@dataclass
class Gpu:
    name: str
    architecture: str
    bandwidth: float
    double_rate: float
    shared_bytes: int


# From NVIDIA's data sheets; the rates leave out the tensor cores.
GPUS = (Gpu("A100 40 GB", "sm_80", 1.555e12, 9.7e12, 164 << 10), Gpu("H100 SXM", "sm_90", 3.35e12, 34e12, 228 << 10))


def compiled_kernels() -> dict[tuple[str, str], tuple[int, ...]]:
    """Stack, spilled bytes and registers, by mangled name and architecture."""
    text = (BUILD / "obj/kernels/cuda/kernels-64.o.ptxas").read_text()
    pattern = (
        r"entry function '(\w+)' for '(\w+)'.*?(\d+) bytes stack frame, (\d+) bytes spill stores.*?Used (\d+) registers"
    )
    return {(name, arch): tuple(map(int, numbers)) for name, arch, *numbers in re.findall(pattern, text, re.DOTALL)}


def shared_bytes(kernel: str, diffusion: int, transport: int) -> int:
    """As kernels/cuda/ works them out."""
    gradient = (20 if transport >= 2 else 16) if diffusion or transport else 0
    if kernel == "gradient":
        return 8 * (TILE * 10 + 3 * 1024) + 4 * (1536 + 2 * TILE)
    return 16 * TILE * ((8 + gradient) // 2 + 3 + (transport == 3) | 1)


def operations() -> dict[str, int]:
    command = ["nvcc", "-std=c++17", "-O3", "-arch=sm_80", "-DSCALAR_BITS=64", f"-I{ROOT}", "-ptx", "-o", "/dev/stdout"]
    ptx = subprocess.check_output([*command, ROOT / "profiling/operations.cu"], text=True)
    weights = {
        "fma": 2,
        "add": 1,
        "sub": 1,
        "mul": 1,
        "min": 1,
        "max": 1,
        "div": DIVISION_COST,
        "rcp": DIVISION_COST,
        "sqrt": DIVISION_COST,
    }
    return {
        name: sum(weights.get(word, 0) for word in re.findall(r"\s(\w+)(?:\.\w+)*\.f64\s", body))
        for name, body in re.findall(r"\.entry (\w+)(.*?)\n}", ptx, re.DOTALL)
    }


def cell_operations(counts: dict[str, int], mode: str) -> float:
    variables = 6 if mode == "DDES" else 5
    total = FACES_PER_HEXAHEDRON * counts[f"{mode}_face"] + 6 * (variables + 1) + counts[f"{mode}_update"]
    return total if mode == "A" else total + (FACES_PER_HEXAHEDRON + 6 * 3 * 2) * variables + counts[f"{mode}_gradient"]


def traffic() -> dict[str, tuple[float, float]]:
    """Bytes for a cell and stage: what must move, and the halo records that a cache may or may not still hold."""
    command = [str(BUILD / "tests/ponente-standin"), "bench", "--cells=4096", "--steps=1", "--json"]
    command.append(f"--modes={','.join(MODES)}")
    return {
        result["mode"]: (
            sum(k["bytes"] for k in result["kernels"].values()),
            sum(k["halo_bytes"] for k in result["kernels"].values()),
        )
        for result in json.loads(subprocess.check_output(command))["results"]
    }


def print_resources() -> None:
    kernels = compiled_kernels()
    print(
        "| Kernel | Shared kB | "
        + " | ".join(f"{gpu.architecture}: registers, spills, occupancy" for gpu in GPUS)
        + " |\n|---|---|---|---|"
    )
    for mode, (diffusion, transport) in MODES.items():
        names = {
            "gradient": rf"15gradient_kernelIL9Transport{max(transport, 1)}E",
            "flux": rf"11flux_kernelIL9Diffusion{diffusion}EL9Transport{transport}E",
        }
        for kernel, pattern in list(names.items())[mode == "A" :]:
            shared, cells = shared_bytes(kernel, diffusion, transport), []
            for gpu in GPUS:
                _, spills, registers = next(
                    v for (name, arch), v in kernels.items() if pattern in name and arch == gpu.architecture
                )
                blocks = min(65536 // (TILE * -(-registers // 8) * 8), gpu.shared_bytes // (shared + 1024))
                cells.append(f"{registers}, {spills}, {blocks * TILE / 2048:.0%}")
            print(f"| {mode}, {kernel} | {shared / 1024:.0f} | {' | '.join(cells)} |")


def main() -> None:
    print_resources()
    counts = operations()
    print(
        "\n| Mode | Bytes | With halos | Operations | "
        + " | ".join(f"{gpu.name}: modelled ns" for gpu in GPUS)
        + " |\n|---|---|---|---|---|---|"
    )
    for mode, (own, halo) in traffic().items():
        work = cell_operations(counts, mode)
        times = [
            (
                f"{1e9 * own / gpu.bandwidth:.2f} to {1e9 * (own + halo) / gpu.bandwidth:.2f} "
                f"(arithmetic {1e9 * work / gpu.double_rate:.2f})"
            )
            for gpu in GPUS
        ]
        print(f"| {mode} | {own:.0f} | {own + halo:.0f} | {work:.0f} | {' | '.join(times)} |")


if __name__ == "__main__":
    main()
