"""Spectra and directivity of the far-field sound, in dB."""

import csv
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from page import Page
from results import Results
from signals import spectrum
from tables import Array

FEWEST_SAMPLES, MOST_SPECTRA = 16, 6
HEARING, ATMOSPHERE = 20e-6, 101325


@dataclass
class Signal:
    time: Array
    pressure: Array


def read_observers(path: Path) -> dict[str, Signal]:
    rows = defaultdict(list)
    with path.open() as stream:
        for row in csv.DictReader(stream):
            rows[row["observer"]].append((float(row["time"]), float(row["pressure"])))
    return {name: Signal(*np.array(pairs).T) for name, pairs in rows.items() if len(pairs) >= FEWEST_SAMPLES}


def decibels(mean_square: Array, reference: float) -> Array:
    return np.asarray(10 * np.log10(np.maximum(mean_square / reference**2, 1e-30)))


def draw(observers: dict[str, Signal], reference: float) -> Figure:
    ring = {float(name[5:]): signal for name, signal in observers.items() if name.startswith("ring_")}
    named = [name for name in observers if not name.startswith("ring_")] or list(observers)[:: len(observers) // 4 or 1]
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    axes = figure.add_subplot(1, 2 if ring else 1, 1)
    for name in named[:MOST_SPECTRA]:
        frequency, power = spectrum(observers[name].time, observers[name].pressure)
        axes.semilogx(frequency, decibels(power, reference), linewidth=1, label=name)
    axes.set(xlabel="frequency", ylabel="dB in unit frequency")
    axes.set_ylim(bottom=max(axes.get_ylim()[0], axes.get_ylim()[1] - 100))
    axes.grid(alpha=0.3)
    axes.legend(fontsize=7)
    if ring:
        angles = [*ring, next(iter(ring))]
        polar = figure.add_subplot(1, 2, 2, projection="polar")
        levels = decibels(np.array([ring[angle].pressure.var() for angle in angles]), reference)
        polar.plot(np.radians(angles), levels)
        polar.set(title="overall level, dB; the stream runs towards 0°", ylim=(levels.max() - 30, levels.max() + 3))
    return figure


def reference_pressure(results: Results) -> float:
    """A case that is not in SI units is taken to be at sea level."""
    in_si = results.summary["gas_constant"] > 50
    return HEARING if in_si else HEARING * float(results.summary["freestream_pressure"]) / ATMOSPHERE


def add_noise(page: Page, results: Results) -> None:
    for path in sorted(results.folder.glob("acoustics_*.csv")):
        page.heading(f"Sound from {path.stem.removeprefix('acoustics_')}")
        observers, reference = read_observers(path), reference_pressure(results)
        if not observers:
            page.paragraph("The record is too short for a spectrum.")
            continue
        page.figure(draw(observers, reference), f"Decibels are relative to a pressure of {reference:.3g}")
        page.table(
            (
                (name, f"{decibels(np.array(signal.pressure.var()), reference):.1f}")
                for name, signal in observers.items()
                if not name.startswith("ring_")
            ),
            ["observer", "overall level, dB"],
        )
