"""What the validation cases share: running Ponente, and comparing a figure with a published one."""

import json
import os
import shlex
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

Array = NDArray[np.float64]
Rows = NDArray[Any]  # with named columns
CASES = Path(__file__).resolve().parents[2] / "cases"
DATA = CASES.parent / os.environ.get("PONENTE_DATA", "../shared")
PONENTE = [*shlex.split(os.environ.get("PONENTE_LAUNCHER", "")), os.environ.get("PONENTE", "ponente")]
SINGLE = "--precision=single"


def read_csv(path: Path) -> Rows:
    lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    return np.genfromtxt(lines, delimiter=",", names=True, dtype=None, encoding="utf-8")


def reference(name: str) -> Rows | None:
    """None where the public data are not at hand. Each case's README says where to get them."""
    path = DATA / "reference" / name
    return read_csv(path) if path.exists() else None


@dataclass
class Run:
    folder: Path

    def table(self, name: str) -> Rows:
        return read_csv(self.folder / f"{name}.csv")

    @property
    def history(self) -> Rows:
        return self.table("history")

    @property
    def summary(self) -> dict[str, Any]:
        return dict(json.loads((self.folder / "summary.json").read_text()))

    def field(self, name: str, file: str = "final.vtkhdf") -> Array:
        with h5py.File(self.folder / file) as h5:
            return np.asarray(
                h5["Ponente/cell_centre" if name == "centre" else f"VTKHDF/CellData/{name}"], dtype=np.float64
            )


@dataclass
class Validation:
    folder: Path
    rows: list[tuple[str, str, str, str]] = field(default_factory=list)

    def run(self, name: str, case: str, *flags: str, **sections: dict[str, object]) -> Run:
        """Continues from a checkpoint, so a finished run is not repeated. `parameters` stands for [mesh.parameters]."""
        settings = [
            f"--set={'mesh.parameters' if section == 'parameters' else section.replace('_', '.')}.{key}={value}"
            for section, keys in sections.items()
            for key, value in keys.items()
        ]
        run = Run(self.folder / name)
        arguments = ["run", str(CASES / case), *flags, *settings]
        stamp, asked = run.folder / "arguments.txt", (CASES / case).read_text() + shlex.join(arguments)
        same = stamp.exists() and stamp.read_text() == asked
        if not (same and (run.folder / "summary.json").exists() and run.summary["status"] == "finished"):
            run.folder.mkdir(parents=True, exist_ok=True)
            stamp.write_text(asked)
            subprocess.run(
                [*PONENTE, *arguments, f"--output={run.folder}", "--restart" if same else "--overwrite"], check=True
            )
        return run

    def state(self, what: str, measured: str, published: str, verdict: str = "") -> None:
        self.rows.append((what, measured, published, verdict))

    def between(self, what: str, value: float, low: float, high: float, published: str = "") -> None:
        self.state(
            what, f"{value:.4g}", published or f"{low:.4g} to {high:.4g}", "pass" if low <= value <= high else "FAIL"
        )

    def near(self, what: str, value: float, published: float, margin: float) -> None:
        self.between(what, value, published - margin, published + margin, f"{published:.4g} ± {margin:.2g}")

    def within(self, what: str, value: float, published: float, percent: float) -> None:
        margin = abs(published) * percent / 100
        self.between(what, value, published - margin, published + margin, f"{published:.4g} ± {percent:g}%")

    def at_most(self, what: str, value: float, limit: float) -> None:
        self.between(what, value, -np.inf, limit, f"at most {limit:.4g}")

    def holds(self, what: str, measured: str, published: str, condition: bool) -> None:
        self.state(what, measured, published, "pass" if condition else "FAIL")

    def skipped(self, what: str) -> None:
        self.state(what, "", "not in PONENTE_DATA", "skipped")

    def save(self, figure: Figure, name: str) -> None:
        for axes in figure.axes:
            axes.grid(alpha=0.3)
            if axes.get_legend_handles_labels()[1]:
                axes.legend(fontsize=7)
        figure.savefig(self.folder / f"{name}.png", dpi=80)


def panels(count: int) -> tuple[Figure, Any]:
    figure = Figure(figsize=(min(10.5, 4.6 * count), 3.2), layout="constrained")
    return figure, figure.subplots(1, count, squeeze=False)[0]


MEASURED: dict[str, Any] = {
    "marker": "o",
    "markersize": 3.5,
    "fillstyle": "none",
    "linestyle": "none",
    "color": "black",
}
