"""Periodic boxes: the inviscid tests of Modesti and Pirozzoli (2017), decaying turbulence, and transition."""

import shutil
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from common import MEASURED, SINGLE, Array, Run, Validation, panels, reference

# Comte-Bellot and Corrsin's spectra, integrated up to the 64^3 grid's highest wavenumber, in cm^2/s^2.
FILTERED_ENERGY = {98: 209.2, 171: 107.0}
BLEND: dict[str, object] = {"blending": "des"}
SUBGRID_MODELS: dict[str, dict[str, dict[str, object]]] = {
    "wale": {"turbulence": {"model": "wale", "constant": 0.5}},
    "vreman": {},
    "sa-des": {},
    "sa-ddes": {"turbulence": {"model": "sa-ddes", "length_scale": "shear-layer"}, "scheme": BLEND},
    "sa-iddes": {"scheme": BLEND},
    "sst-ddes": {"freestream": {"k": 60, "omega": 43}, "scheme": BLEND},
}
DECAY, N, LOWEST_WAVENUMBER = "decaying-turbulence/decaying-turbulence.ini", 64, 1 / 9


def kept(run: Run) -> Array:
    return np.asarray(run.history["kinetic_energy"] / run.history["kinetic_energy"][0])


def isotropic_turbulence(v: Validation) -> None:
    runs = {
        mode: v.run(f"isotropic-{mode}", "isotropic-turbulence/isotropic-turbulence.ini", scheme={"mode": mode})
        for mode in "ABC"
    }
    a, b, c = (kept(run)[-1] for run in runs.values())
    v.near("Isotropic turbulence, Mode A: K after a turnover", a, 1, 0.001)
    v.holds("Isotropic turbulence, Modes B and C: K", f"{b:.4f}, {c:.3f}", "A > B > C", a > b > c)
    figure, (axes,) = panels(1)
    for mode, run in runs.items():
        axes.plot(run.history["time"] / run.history["time"][-1], kept(run), label=f"Mode {mode}")
    axes.set(xlabel="t / τ", ylabel="K / K(0)")
    v.save(figure, "isotropic-turbulence")


def taylor_green(v: Validation) -> None:
    case = "taylor-green/taylor-green.ini"
    prisms: dict[str, dict[str, object]] = {"parameters": {"prisms": 1}, "constants": {"M": 0.1}}
    runs = {
        "hexahedra, A": v.run("reversal-hex-A", case, output={"precision": "double"}),
        "prisms, A": v.run("reversal-prism-A", case, **prisms),
        "hexahedra, B": v.run("reversal-hex-B", case, constants={"M": 0.1}, scheme={"mode": "B"}),
    }
    start = runs["hexahedra, A"].field("velocity", "snapshots/step_000000000.vtkhdf")
    missed = np.linalg.norm(runs["hexahedra, A"].field("velocity") + start) / np.linalg.norm(start)
    v.at_most("Taylor-Green reversal, hexahedra: velocity not returned", float(missed), 1e-4)
    v.at_most("Taylor-Green reversal, prisms at Mach 0.1: change in K", np.abs(kept(runs["prisms, A"]) - 1).max(), 1e-3)
    v.at_most(
        "Taylor-Green at Mach 0.01, single precision: change in K",
        np.abs(kept(v.run("reversal-single", case, SINGLE)) - 1).max(),
        1e-3,
    )
    figure, (energy, enstrophy) = panels(2)
    for name, run in runs.items():
        energy.plot(run.history["time"], kept(run), label=name)
        enstrophy.plot(run.history["time"], run.history["enstrophy"] / run.history["enstrophy"][0], label=name)
    peer = v.folder / "rhoCentralFoam-taylor-green.csv"  # from profiling/openfoam_energy.py
    if peer.exists():
        time, share = np.loadtxt(peer, delimiter=",", skiprows=1).T
        energy.plot(time, share, "k--", label="rhoCentralFoam")
        ours = np.interp(8, runs["hexahedra, B"].history["time"], kept(runs["hexahedra, B"]))
        v.state(
            "Taylor-Green at Mach 0.1, K at t = 8: Mode B",
            f"{ours:.3f}",
            f"rhoCentralFoam, run here: {np.interp(8, time, share):.3f}",
        )
    energy.set(xlabel="t", ylabel="K / K(0)")
    enstrophy.set(xlabel="t", ylabel="enstrophy over its first value")
    v.save(figure, "taylor-green")


def fourier_modes(run: Run) -> tuple[Any, Any, Any]:
    """The modes, the shell of each, and the order that puts the cells on the grid."""
    order = np.lexsort(run.field("centre").round(6).T)
    modes = np.fft.fftn(run.field("velocity")[order].reshape(N, N, N, 3), axes=(0, 1, 2), norm="forward")
    return modes, np.rint(np.linalg.norm(np.meshgrid(*[np.fft.fftfreq(N, 1 / N)] * 3), axis=0)).astype(int), order


def shell_energies(run: Run) -> Array:
    modes, shell, _ = fourier_modes(run)
    return np.asarray(np.bincount(shell.ravel(), (np.abs(modes) ** 2).sum(axis=-1).ravel() / 2), dtype=np.float64)


def developed_start(v: Validation) -> Path:
    """Random phases carry no cascade, so a run from them decays late. As is usual, the phases are taken from a
    first run."""
    fresh = v.run("decay-fresh", DECAY, SINGLE, time={"steps": 0})
    mixed = v.run("decay-mixed", DECAY, SINGLE, constants={"station": 98}, turbulence={"model": "vreman"})
    modes, shell, order = fourier_modes(mixed)
    modes *= np.sqrt(shell_energies(fresh) / np.maximum(shell_energies(mixed), 1e-30))[shell, None]
    path = shutil.copyfile(fresh.folder / "final.vtkhdf", v.folder / "decay-start.vtkhdf")
    with h5py.File(path, "r+") as file:
        file["VTKHDF/CellData/velocity"][:] = np.fft.ifftn(modes, axes=(0, 1, 2), norm="forward").real.reshape(-1, 3)[
            np.argsort(order)
        ]
    return path


def decaying_turbulence(v: Validation) -> None:
    start, measured = developed_start(v), reference("cbc/spectra.csv")
    figure, plots = panels(2)
    for model, settings in SUBGRID_MODELS.items():
        origin, passed = start, 42
        plain: dict[str, dict[str, object]] = {"turbulence": {"model": model}}
        for axes, (station, published) in zip(plots, FILTERED_ENERGY.items(), strict=True):
            run = v.run(
                f"decay-{model}-{station}",
                DECAY,
                SINGLE,
                constants={"station": 42 + station - passed},
                **(plain | settings),
                initial={"from": origin, "turbulence_spectrum": ""},
            )
            origin, passed, shells = run.folder, station, shell_energies(run)[1 : N // 2 + 1]
            what = (
                f"Decaying turbulence, {model}, station {station}: resolved energy "
                f"({run.history['kinetic_energy'][-1]:.0f} with the grid's corners)"
            )
            v.within(what, shells.sum(), published, 15)
            if measured is not None and station == 171:
                known = np.isfinite(measured["E_171"])
                k = LOWEST_WAVENUMBER * np.arange(N // 4, N // 2 + 1)
                expected = np.exp(np.interp(np.log(k), np.log(measured["k"][known]), np.log(measured["E_171"][known])))
                excess = (shells[N // 4 - 1 :] / LOWEST_WAVENUMBER / expected).max()
                v.at_most(
                    f"Decaying turbulence, {model}: most over the measured spectrum in the last octave", excess, 1.5
                )
            axes.loglog(LOWEST_WAVENUMBER * np.arange(1, N // 2 + 1), shells / LOWEST_WAVENUMBER, label=model)
    for axes, station in zip(plots, FILTERED_ENERGY, strict=True):
        if measured is not None:
            axes.plot(measured["k"], measured[f"E_{station}"], **MEASURED, label="Comte-Bellot and Corrsin")
        axes.set(xlabel="k, 1/cm", ylabel="E, cm³/s²", title=f"station {station}", xlim=(0.1, 5), ylim=(2, 400))
        axes.tick_params(which="minor", labelbottom=False)
    v.save(figure, "decaying-turbulence")


def transition(v: Validation) -> None:
    history = v.run("re1600", "taylor-green/re1600.ini", SINGLE).history
    # Over half a unit of time, which takes out the exchange with sound waves.
    time = np.arange(0.25, 9.76, 0.05)
    dissipation = 2 * (
        np.interp(time - 0.25, history["time"], history["kinetic_energy"])
        - np.interp(time + 0.25, history["time"], history["kinetic_energy"])
    )
    v.within("Taylor-Green at Re 1600 on 128³: peak dissipation", dissipation.max(), 0.01286, 10)
    figure, (axes,) = panels(1)
    axes.plot(time, dissipation, label="Ponente, 128³")
    if (spectral := reference("tgv/re1600_spectral512.csv")) is not None:
        axes.plot(spectral["t"], spectral["dissipation"], "k--", label="spectral, 512³ (High-Order CFD Workshop)")
    axes.set(xlabel="t", ylabel="-dK/dt", xlim=(0, 10))
    v.save(figure, "transition")
