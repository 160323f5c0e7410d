"""Implicit steps beside SU2's, each on one core: the time to settled forces, and the cost of an unsteady D/U.

The meshes are from su2code/TestCases, and are looked for in PONENTE_DATA's `benchmarks`.
"""

import argparse
import json
import os
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import su2
from harness import ROOT, ponente, processor
from numpy.typing import NDArray

MESHES = ROOT / os.environ.get("PONENTE_DATA", "../shared") / "benchmarks"
SPEED_OF_SOUND = (1.4 * 287.058 * 300) ** 0.5


@dataclass
class Flow:
    mesh: str
    mach: float
    reynolds: float
    alpha: float
    wall: str
    far: tuple[str, ...]
    mode: str = "B"
    for_su2: dict[str, object] = field(default_factory=dict)

    def su2_settings(self) -> dict[str, object]:
        return {
            "MESH_FILENAME": (MESHES / self.mesh).resolve(),
            "MACH_NUMBER": self.mach,
            "AOA": self.alpha,
            "REYNOLDS_NUMBER": self.reynolds,
            "MARKER_HEATFLUX": f"({self.wall}, 0)",
            "MARKER_MONITORING": f"({self.wall})",
            "MARKER_FAR": f"({', '.join(self.far)})",
        } | self.for_su2

    def run(self, folder: Path, time: dict[str, object], more: str = "") -> tuple[NDArray[Any], dict[str, Any]]:
        """With the default controls. Returns the history and the summary."""
        viscosity = 101325 / (287.058 * 300) * self.mach * SPEED_OF_SOUND / self.reynolds
        (folder / "case.ini").write_text(
            f"[mesh]\nfile = {(MESHES / self.mesh).resolve()}\n"
            f"[gas]\nviscosity_law = sutherland\nviscosity = {viscosity}\n"
            f"[freestream]\npressure = 101325\ntemperature = 300\nmach = {self.mach}\nalpha = {self.alpha}\n"
            f"[scheme]\nmode = {self.mode}\n[turbulence]\nmodel = sa\n[boundary.{self.wall}]\ntype = wall\n"
            + "".join(f"[boundary.{name}]\ntype = farfield\n" for name in self.far)
            + "[time]\n"
            + "".join(f"{key} = {value}\n" for key, value in ({"method": "implicit"} | time).items())
            + more
        )
        ponente("run", folder / "case.ini", "--backend=cpu", "--overwrite", f"--output={folder / 'ours'}")
        history = np.genfromtxt(folder / "ours/history.csv", delimiter=",", names=True)
        return history, json.loads((folder / "ours/summary.json").read_text())


NACA = Flow(
    "naca0012_225x65.su2", 0.15, 6e6, 10, "airfoil", ("farfield",), "B", {"NUM_METHOD_GRAD_RECON": "LEAST_SQUARES"}
)
RAE = Flow(
    "rae2822_hybrid.su2", 0.729, 6.5e6, 2.31, "AIRFOIL", ("FARFIELD",), "C", {"SLOPE_LIMITER_FLOW": "VAN_ALBADA_EDGE"}
)
SQUARE = Flow("square_cylinder.su2", 0.1, 22000, 0, "square", ("inlet", "outlet", "upper", "lower"))


def settled_row(lift: NDArray[Any], drag: NDArray[Any]) -> int:
    """From which lift stays within 0.001 of its last value, and drag within 0.0001."""
    return int(np.nonzero((np.abs(lift - lift[-1]) > 1e-3) | (np.abs(drag - drag[-1]) > 1e-4))[0][-1]) + 1


def steady(folder: Path) -> None:
    for flow in (NACA, RAE):
        theirs = su2.execute(folder / "su2", su2.STEADY | flow.su2_settings() | {"ITER": 250})
        their_time = theirs.seconds[settled_row(theirs.columns["CL"], theirs.columns["CD"])]
        history, summary = flow.run(folder, {"stepping": "local", "steps": 500, "residual_drop": 1e-8})
        settled = settled_row(history["cl"], history["cd"])
        our_time = flow.run(folder, {"stepping": "local", "steps": settled})[1]["loop_seconds"]
        orders = np.log10(history["residual"].max() / history["residual"][-1])
        print(
            f"{flow.mesh}: SU2 settles in {their_time:.1f} s at CL {theirs.columns['CL'][-1]:.4f}, "
            f"CD {theirs.columns['CD'][-1]:.5f}; Ponente in {our_time:.1f} s ({settled} steps) "
            f"at {history['cl'][-1]:.4f}, {history['cd'][-1]:.5f}: {their_time / our_time:.1f} times sooner. "
            f"Its residual falls {orders:.1f} orders in {summary['loop_seconds']:.1f} s",
            flush=True,
        )


def shedding(history: NDArray[Any], passage: float) -> tuple[float, float]:
    """The Strouhal number and the mean drag, over the whole cycles of the run's last two fifths."""
    late = history[3 * len(history) // 5 :]
    lift = late["cl"]
    rising = np.nonzero((lift[:-1] < 0) & (lift[1:] >= 0))[0]
    times = late["time"][rising] - lift[rising] * late["dt"][rising + 1] / (lift[rising + 1] - lift[rising])
    return float(passage / np.diff(times).mean()), float(late["cd"][rising[0] : rising[-1]].mean())


def unsteady(folder: Path, step: float = 0.05, drop: float = 0.01, length: float = 100) -> None:
    """SU2 is timed from 1 to 2 D/U, while its wake is still calm, and for each step until its density residual has
    fallen by `drop`. Ours is timed over the whole run."""
    passage, inner = 1 / (SQUARE.mach * SPEED_OF_SOUND), 8
    dual_time = {
        "TIME_DOMAIN": "YES",
        "TIME_MARCHING": "DUAL_TIME_STEPPING-2ND_ORDER",
        "TIME_STEP": step * passage,
        "TIME_ITER": round(2 / step),
        "MAX_TIME": 1e9,
        "INNER_ITER": inner,
        "CFL_NUMBER": 1000,
        "HISTORY_WRT_FREQ_INNER": 1,
    }
    theirs = su2.execute(folder / "su2", SQUARE.su2_settings() | dual_time)
    residuals = theirs.columns["rms[Rho]"].reshape(-1, inner)[round(1 / step) :]
    # SU2 gives the residual from before each iteration.
    needed = (residuals - residuals[:, :1] > np.log10(drop)).sum(axis=1).mean()
    their_cost = needed * float(np.median(np.diff(theirs.seconds))) / step
    print(f"square cylinder, a drop of {drop}: SU2 takes {needed:.1f} iterations a step, {their_cost:.2f} s a D/U")
    push = "[initial]\nv = 15 * exp(-(x - 1.5)^2 - y^2)\n"
    for dt in (step, step / 2):
        history, summary = SQUARE.run(folder, {"dt": dt * passage, "end": length * passage, "inner_drop": drop}, push)
        strouhal, drag = shedding(history, passage)
        cost = summary["loop_seconds"] / length
        print(
            f"steps of {dt} D/U: {history['inner_iterations'].mean():.1f} iterations a step, {cost:.2f} s a D/U"
            + (f", {their_cost / cost:.1f} times less" if dt == step else "")
            + f". St {strouhal:.4f}, mean CD {drag:.3f}; {summary['unconverged_steps']} steps did not converge",
            flush=True,
        )


def cold_starts(folder: Path) -> None:
    """Ponente alone, on both aerofoils."""
    for base in (NACA, RAE):
        for mach in (0.1, 0.3, 0.5, 0.75):
            for alpha in (0, 4):
                flow = Flow(base.mesh, mach, base.reynolds, alpha, base.wall, base.far, "C" if mach > 0.7 else "B")
                history, summary = flow.run(folder, {"stepping": "local", "steps": 200, "residual_drop": 1e-6})
                print(
                    f"{flow.mesh}, Mach {mach}, {alpha}°: {'steady' if summary['steady'] else 'NOT steady'} after "
                    f"{summary['steps']} steps, {summary['loop_seconds']:.1f} s. "
                    f"CL {history['cl'][-1]:.4f}, CD {history['cd'][-1]:.5f}",
                    flush=True,
                )


def main() -> None:
    parts = {"steady": steady, "unsteady": unsteady, "cold-starts": cold_starts}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(parts), action="append", help="default: all")
    print(f"double precision, {processor()}")
    for name in parser.parse_args().only or parts:
        with tempfile.TemporaryDirectory() as temporary:
            parts[name](Path(temporary))


if __name__ == "__main__":
    main()
