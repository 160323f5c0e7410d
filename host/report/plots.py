"""Line plots of a run's tables, with the user's reference data over those that share their column names."""

from dataclasses import dataclass, field

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from signals import spectrum
from tables import Array, Table

COLUMNS = 3


@dataclass
class References:
    tables: dict[str, Table]
    used: set[str] = field(default_factory=set)

    def overlay(self, axes: Axes, x: str, y: str) -> None:
        for name, table in self.tables.items():
            across = next((key for key in {"x": ("x", "x_c"), "x_c": ("x_c",)}.get(x, (x,)) if key in table), None)
            along = next((key for key in (y, y.removeprefix("mean_")) if key in table), None)
            if across and along:
                axes.plot(
                    table[across],
                    table[along],
                    "o",
                    markersize=3,
                    fillstyle="none",
                    color="black",
                    label=" " + name.replace("$", r"\$"),
                )
                self.used.add(name)


def grid_of(count: int) -> tuple[Figure, list[Axes]]:
    columns = min(count, COLUMNS)
    rows = -(-count // columns)
    figure = Figure(
        figsize=(10 if columns > 1 else 6, (2.7 if columns == COLUMNS else 3.6) * rows), layout="constrained"
    )
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def finish(axes: Axes, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.grid(alpha=0.3)
    axes.ticklabel_format(axis="x", scilimits=(-3, 4))
    if axes.get_legend_handles_labels()[1]:
        axes.legend(fontsize=7)


def skip_start(axes: Axes, values: Array) -> None:
    """The first steps of an impulsive start would otherwise set the scale."""
    later = values[len(values) // 10 :]
    if np.ptp(values) > 5 * np.ptp(later) > 0:
        axes.set_ylim(later.min() - np.ptp(later) / 2, later.max() + np.ptp(later) / 2)


def curves(table: Table, x: str, names: list[str], references: References, scattered: bool = False) -> Figure:
    figure, panels = grid_of(len(names))
    for axes, name in zip(panels, names, strict=True):
        axes.plot(table[x], table[name], "." if scattered or len(table[x]) < 2 else "-", markersize=2.5, linewidth=1.2)
        references.overlay(axes, x, name)
        finish(axes, x, name)
        if name == "residual" and (table[name] > 0).any():
            axes.set_yscale("log", nonpositive="mask")
        elif name.removeprefix("mean_") == "cp":
            axes.invert_yaxis()
        elif name in ("cl", "cd"):
            skip_start(axes, table[name])
    return figure


def spectra(time: Array, signals: Table, to_strouhal: float) -> Figure:
    figure, panels = grid_of(len(signals))
    for axes, (name, values) in zip(panels, signals.items(), strict=True):
        frequency, power = spectrum(time, values)
        axes.loglog(frequency * to_strouhal, np.maximum(power / to_strouhal, 1e-300), linewidth=1)
        axes.set(xlabel="Strouhal number", ylabel=f"power density of {name}")
        axes.grid(alpha=0.3)
    return figure
