"""The shipped cases reach their published figures."""

import exact
import numpy as np
import pytest
from meshes import Box
from support import CASES, DATA, boundaries, record, run, write_case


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
    [
        ({"mesh.parameters.n": 20}, 1e-4, 1e-4),
        ({"mesh.parameters.n": 20, "mesh.parameters.prisms": 1, "constants.M": 0.1}, 1e-3, 0.03),
    ],
    ids=["hexahedra", "prisms"],
)
def test_taylor_green_reversal(case, tmp_path, settings, energy_limit, return_limit):
    """On a coarser mesh than the case's own, which `make validate` runs."""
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
    assert history["enstrophy"][0] == pytest.approx(3 / 8, rel=0.05)
    assert history["enstrophy"].max() > 3 * history["enstrophy"][0]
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


def test_single_precision_holds_up_at_low_mach_number_and_in_shocks(case, tmp_path):
    vortex = run(case("taylor-green"), tmp_path / "vortex", "--precision=single", settings={"mesh.parameters.n": 16})
    assert vortex.history["kinetic_energy"] == pytest.approx(vortex.history["kinetic_energy"][0], rel=1e-3)
    coarse = {"mesh.parameters.cells_per_unit": 40}
    double, single = (
        run(case("forward-step"), tmp_path / p, f"--precision={p}", settings=coarse) for p in ("double", "single")
    )
    assert single.history["kinetic_energy"][-1] == pytest.approx(double.history["kinetic_energy"][-1], rel=5e-3)


def test_viscous_vortex_dissipates_as_the_spectral_solution_does_at_first(case, tmp_path):
    coarse, fine = (
        run(case("taylor-green/re1600"), tmp_path / str(n), settings={"mesh.parameters.n": n, "time.end": 2}).history
        for n in (24, 36)
    )
    extrapolated = fine["enstrophy"][-1] + (fine["enstrophy"][-1] - coarse["enstrophy"][-1]) / (1.5**2 - 1)
    assert extrapolated == pytest.approx(0.566, rel=0.02)  # the High-Order CFD Workshop's, at t = 2


def test_cylinder_sheds_vortices(case, tmp_path):
    coarse = {
        "mesh.parameters.around": 56,
        "mesh.parameters.radial": 44,
        "mesh.parameters.first": 0.06,
        "time.end": 70,
        "output.history_steps": 5,
    }
    history = run(case("cylinder/laminar"), tmp_path / "out", "--precision=single", settings=coarse).history
    late = history[history["time"] > 40]
    rises = late["time"][1:][(late["cl"][:-1] < 0) & (late["cl"][1:] >= 0)]
    record("cylinder at Re 100, coarse", (1 / np.diff(rises).mean(), late["cd"].mean()))
    assert 1 / np.diff(rises).mean() == pytest.approx(0.165, rel=0.1)
    assert late["cd"].mean() == pytest.approx(1.34, rel=0.1)


SMALLER = {
    "onera-m6.geo": {"fineness": 0.35},
    "rae2822.geo": {"on_side": 40, "in_wake": 12, "outward": 32},
    "= cylinder.geo": {"around": 32, "radial": 24},
    "supersonic-channel.geo": {"nx": 12, "ny": 16, "nz": 8},
    "periodic-box.geo": {"n": 8},
    "square-cylinder.geo": {"across": 8, "layers": 4, "first": 0.05},
}


@pytest.mark.parametrize("name", sorted(str(path.relative_to(CASES))[:-4] for path in CASES.glob("*/*.ini")))
def test_every_shipped_case_starts_and_writes_its_results(case, tmp_path, name):
    sizes = next((sizes for geometry, sizes in SMALLER.items() if geometry in case(name).read_text()), {})
    settings = {f"mesh.parameters.{key}": value for key, value in sizes.items()}
    if name == "rae2822/resolved":
        settings["mesh.file"] = DATA / "benchmarks/rae2822_hybrid.su2"
        if not settings["mesh.file"].exists():
            pytest.skip("PONENTE_DATA does not hold SU2's mesh")
    summary = run(case(name), tmp_path / "out", settings={**settings, "time.steps": 10}).summary
    assert (summary["status"], summary["steps"]) == ("finished", 10)


@pytest.mark.parametrize("mesh", ["wedge_ffd.su2", "wedge.cgns"])
def test_oblique_shock_on_a_wedge(tmp_path, mesh):
    if not (DATA / "meshes" / mesh).exists():
        pytest.skip("PONENTE_DATA does not hold SU2's test meshes")
    sides = {**boundaries("inflow", "inlet"), **boundaries("outflow", "outlet"), **boundaries("slip", "lower", "upper")}
    flow = {"freestream": {"mach": 2}, "time": {"steps": 1500, "stepping": "local"}}
    wall = run(write_case(tmp_path, DATA / "meshes" / mesh, flow, sides), tmp_path / "out").table("surface_lower.csv")
    ratio = 1 + 2.8 * wall["cp"][wall["x"] > 0.8].mean()
    record(f"wedge, {mesh}", ratio)
    assert ratio == pytest.approx(1.70658, rel=0.01)
