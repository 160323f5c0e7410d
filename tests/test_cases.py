"""The shipped cases reach their published figures."""

import shutil

import exact
import numpy as np
import pytest
from meshes import Box
from support import CASES, record, run


@pytest.fixture
def case(tmp_path):
    shutil.copytree(CASES, tmp_path / "cases", ignore=shutil.ignore_patterns(".ponente", "*.out"))
    return lambda name: tmp_path / "cases" / name / f"{name}.ini"


def kept_energy(result):
    return result.history["kinetic_energy"][-1] / result.history["kinetic_energy"][0]


def test_isotropic_turbulence(case, tmp_path):
    results = [run(case("isotropic-turbulence"), tmp_path / mode, settings={"scheme.mode": mode}) for mode in "ABC"]
    a, b, c = map(kept_energy, results)
    record("isotropic turbulence, K(tau) / K(0) in Modes A, B, C", (a, b, c))
    assert results[0].history["kinetic_energy"][0] == pytest.approx(0.01**2 / 2, rel=1e-8)
    assert a == pytest.approx(1, abs=1e-3)
    assert a > b > c
    assert b > 0.99
    assert c == pytest.approx(0.66, abs=0.05)


def on_grid(result, n):
    return result.field("velocity")[np.lexsort(result.centres.round(6).T[::-1])].reshape(n, n, n, 3)


def test_random_field_has_its_spectrum_and_ignores_cell_order(case, tmp_path):
    settings = {"time.steps": 0}
    field = on_grid(run(case("isotropic-turbulence"), tmp_path / "gmsh", settings=settings), 32)
    shuffled = Box("hex", 32, [2 * np.pi] * 3).shuffle().write(tmp_path / "shuffled.msh")
    other_mesh = {**settings, "mesh.file": shuffled, "mesh.parameters.n": ""}
    assert (
        np.abs(on_grid(run(case("isotropic-turbulence"), tmp_path / "shuffled", settings=other_mesh), 32) - field).max()
        < 1e-10
    )
    other_seed = on_grid(
        run(case("isotropic-turbulence"), tmp_path / "seed", settings={**settings, "initial.seed": 2}), 32
    )
    assert abs(np.corrcoef(other_seed.ravel(), field.ravel())[0, 1]) < 0.15

    modes = np.fft.fftn(field, axes=(0, 1, 2)) / 32**3
    waves = np.stack(np.meshgrid(*[np.fft.fftfreq(32, 1 / 32)] * 3, indexing="ij"), axis=-1)
    assert np.abs((modes * waves).sum(axis=-1)).max() < 1e-6 * np.abs(modes).max()
    size = np.linalg.norm(waves, axis=-1)
    chosen = (size > 0) & (size < 10)
    k, u0 = size[chosen], 0.01 / np.sqrt(3)
    spectrum = 16 * np.sqrt(2 / np.pi) * u0**2 / 4 * (k / 4) ** 4 * np.exp(-2 * (k / 4) ** 2)
    assert (np.abs(modes[chosen]) ** 2).sum(axis=-1) / 2 == pytest.approx(spectrum / (4 * np.pi * k**2), rel=1e-4)


@pytest.mark.parametrize(
    ("settings", "energy_limit", "return_limit"),
    [({}, 1e-4, 1e-4), ({"mesh.parameters.prisms": 1, "constants.M": 0.1}, 1e-3, 0.03)],
    ids=["hexahedra", "prisms"],
)
def test_taylor_green_reversal(case, tmp_path, settings, energy_limit, return_limit):
    result = run(case("taylor-green"), tmp_path / "out", settings={**settings, "output.snapshot_time": 16})
    start, history = result.field("velocity", "snapshots/step_000000000.vtkhdf"), result.history
    missed = result.norm(result.field("velocity") + start) / result.norm(start)
    drift = np.abs(history["kinetic_energy"] / history["kinetic_energy"][0] - 1).max()
    record(
        f"Taylor-Green, {result.summary['cells']} cells",
        f"returns within {missed:.2e}; K stays within {drift:.2e} and ends within {abs(kept_energy(result) - 1):.2e}",
    )
    assert missed < return_limit
    assert kept_energy(result) == pytest.approx(1, abs=energy_limit)
    assert history["enstrophy"][0] == pytest.approx(3 / 8, rel=0.02)
    assert history["enstrophy"].max() > 5 * history["enstrophy"][0]
    assert history["enstrophy"][-1] == pytest.approx(history["enstrophy"][0], rel=10 * return_limit)


def steepest_rise(surface, low, high):
    rows = np.sort(surface[(surface["x"] > low) & (surface["x"] < high)], order="x")
    at = np.diff(rows["cp"]).argmax()
    return rows["x"][at : at + 2].mean()


def test_forward_step(case, tmp_path):
    result = run(case("forward-step"), tmp_path / "out")
    shocks = [
        steepest_rise(result.table(f"surface_{name}.csv"), low, high)
        for name, low, high in (("bottom", 0, 0.6), ("top", 0, 1.5), ("step", 1, 2))
    ]
    record(
        "forward step",
        f"K {result.history['kinetic_energy'][-1]:.4f}, shocks {shocks}, {result.summary['steps']} steps",
    )
    assert result.history["kinetic_energy"][-1] == pytest.approx(2.60, abs=0.03)
    assert shocks == pytest.approx([0.32, 0.62, 1.31], abs=2 / 80)
    assert result.summary["guarded_cells"] == 0
    assert (result.field("sensor") > 0.05).mean() < 0.2


# Limits are 1.25 times what an independent scalar implementation of the scheme reached.
@pytest.mark.parametrize(
    ("name", "left", "right", "x0", "end", "reached"),
    [
        ("Sod", (1, 0, 1), (0.125, 0, 0.1), 0.5, 0.2, 0.005),
        ("Lax", (0.445, 0.698, 3.528), (0.5, 0, 0.571), 0.5, 0.13, 0.019),
        ("123", (1, -2, 0.4), (1, 2, 0.4), 0.5, 0.15, 0.012),
        ("blast", (1, 0, 1000), (1, 0, 0.01), 0.5, 0.012, 0.061),
        ("Mach 10", (8, 8.25, 116.5), (1.4, 0, 1), 0.2, 0.06, 0.005),
    ],
)
def test_shock_tube(case, tmp_path, name, left, right, x0, end, reached):
    settings = {"constants.x0": x0, "time.end": end}
    for side, state in (("left", left), ("right", right)):
        settings |= {f"constants.{key}_{side}": value for key, value in zip(("rho", "u", "p"), state, strict=True)}
    result = run(case("shock-tube"), tmp_path / "out", settings=settings)
    expected = exact.riemann_density(left, right, (result.centres[:, 0] - x0) / end)
    error = np.abs(result.field("density") - expected).mean() / expected.mean()
    record(name, f"L1 error {error:.2%}, {result.summary['guarded_cells']} guarded cells")
    assert error < 1.25 * reached
