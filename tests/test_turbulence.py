"""Turbulence models and the wall function, against their formulas, exact distances and published friction."""

import numpy as np
import pytest
from meshes import SIDES, Box
from scipy.optimize import brentq
from scipy.spatial.distance import cdist
from support import boundaries, periodic, record, run, write_case

GRADIENT = np.array([[0.03, 0.11, -0.02], [0.05, -0.04, 0.07], [-0.06, 0.01, 0.01]])
OPEN = boundaries("outflow", *SIDES)


def linear_flow(tmp_path, model, *layers, kind="hex", counts=6, sides=OPEN):
    flow = {
        "gas": {"viscosity": 1e-5},
        "turbulence": {"model": model},
        "initial": {
            u: " + ".join(f"({g}) * {x}" for g, x in zip(row, "xyz", strict=True))
            for u, row in zip("uvw", GRADIENT, strict=True)
        },
        "time": {"steps": 0},
    }
    mesh = Box(kind, counts, jitter=0.1 if kind == "tet" else 0).write(tmp_path / "box.msh")
    result = run(write_case(tmp_path, mesh.name, flow, sides, *layers), tmp_path / "out")
    return result, (np.abs(result.centres - 0.5) < 0.3).all(axis=1)


def wale(g):
    strain, square = (g + g.T) / 2, g @ g
    traceless = (square + square.T) / 2 - np.trace(square) / 3 * np.eye(3)
    s, d = (strain**2).sum(), (traceless**2).sum()
    return 0.325**2 * d**1.5 / (s**2.5 + d**1.25)


def vreman(g):
    b = g @ g.T
    invariant = sum(b[i, i] * b[j, j] - b[i, j] ** 2 for i, j in ((0, 1), (0, 2), (1, 2)))
    return 0.07 * np.sqrt(invariant / (g**2).sum())


@pytest.mark.parametrize("formula", [wale, vreman])
def test_subgrid_viscosity_and_derived_fields(tmp_path, formula):
    result, inner = linear_flow(
        tmp_path, formula.__name__, {"output": {"fields": "vorticity, Q_criterion"}}, kind="tet"
    )
    assert result.field("eddy_viscosity")[inner] == pytest.approx(
        formula(GRADIENT) * result.volumes[inner] ** (2 / 3), rel=1e-9
    )
    spin, strain = (GRADIENT - GRADIENT.T) / 2, (GRADIENT + GRADIENT.T) / 2
    assert np.abs(result.field("vorticity")[inner] - 2 * spin[[2, 0, 1], [1, 2, 0]]).max() < 1e-12
    assert result.field("q_criterion")[inner] == pytest.approx(((spin**2).sum() - (strain**2).sum()) / 2)


def spalart_allmaras_source(nu_tilde, nu, vorticity, d):
    chi, cw1 = nu_tilde / nu, 0.1355 / 0.41**2 + 1.622 * 1.5
    added = nu_tilde * (1 - chi / (1 + chi**4 / (chi**3 + 7.1**3))) / (0.41 * d) ** 2
    limited = vorticity * (0.49 * vorticity + 0.9 * added) / (-0.5 * vorticity - added)
    modified = vorticity + np.where(added >= -0.7 * vorticity, added, limited)
    r = np.minimum(nu_tilde / (modified * (0.41 * d) ** 2), 10)
    g = r + 0.3 * (r**6 - r)
    return 0.1355 * modified * nu_tilde - cw1 * g * (65 / (g**6 + 64)) ** (1 / 6) * (nu_tilde / d) ** 2


@pytest.mark.parametrize(("nu", "nu_tilde"), [(1e-5, 2e-3), (2e-3, 8e-3)], ids=["high Re", "limited vorticity"])
@pytest.mark.parametrize("model", ["sa", "sa-des", "sa-ddes"])
def test_sources_and_length_scales(tmp_path, model, nu, nu_tilde):
    dt = 1e-6
    layer = {"gas": {"viscosity": nu}, "freestream": {"nu_tilde": nu_tilde}, "time": {"steps": 1, "dt": dt}}
    result, inner = linear_flow(
        tmp_path, model, layer, counts=(10, 12, 8), sides={**OPEN, **boundaries("wall", "bottom")}
    )
    d, chi = result.centres[inner, 1], nu_tilde / nu
    eddies = nu_tilde * chi**3 / (chi**3 + 7.1**3)
    delay = 1 - np.tanh((8 * (eddies + nu) / (np.linalg.norm(GRADIENT) * (0.41 * d) ** 2)) ** 3)
    share = {"sa": 0 * d, "sa-des": 1 + 0 * d, "sa-ddes": delay}[model]
    vorticity = np.linalg.norm(GRADIENT - GRADIENT.T) / np.sqrt(2)
    f_v1 = eddies / nu_tilde
    psi = np.sqrt((1 - 0.1355 / (3.2391 * 0.41**2 * 0.424) * (1 - chi / (1 + chi * f_v1))) / f_v1)
    share = share * (d > 0.65 / 8 * psi)
    expected = spalart_allmaras_source(nu_tilde, nu, vorticity, d - share * (d - 0.65 / 8 * psi))
    assert (result.field("nu_tilde")[inner] - nu_tilde) / dt == pytest.approx(expected, rel=1e-4, abs=1e-9)
    assert result.field("eddy_viscosity")[inner] == pytest.approx(eddies, rel=1e-4)
    if model != "sa":
        assert result.field("les_region")[inner] == pytest.approx(share, abs=1e-4)


def wall_distances(tmp_path, box, sides, names=SIDES, ranks=1):
    flow = {
        "gas": {"viscosity": 1e-3},
        "turbulence": {"model": "sa"},
        "time": {"steps": 0},
        "output": {"fields": "wall_distance"},
    }
    result = run(
        write_case(tmp_path, box.write(tmp_path / "box.msh", names).name, flow, sides), tmp_path / "out", ranks=ranks
    )
    return result.centres, result.field("wall_distance")


@pytest.mark.parametrize("kind", ["mixed2d", "tet", "hex"])
def test_wall_distance_is_to_the_nearest_point_across_periodic_pairs(tmp_path, kind):
    """Only a strip at one end of the bottom is a wall, so cells at the other end are nearest to its image."""
    box = Box(kind, 8, jitter=0.2 * (kind != "hex"))
    box.points = [np.array([np.round(8 * x) / 8 if y == 0 else x, y, z]) for x, y, z in box.points]
    box.markers = [
        (3 if side == 2 and max(box.points[n][0] for n in nodes) > 0.26 else side, nodes) for side, nodes in box.markers
    ]
    sides = {**periodic(*"xz"[: box.dimension - 1]), **boundaries("wall", "bottom"), **boundaries("slip", "top")}
    centres, found = wall_distances(tmp_path, box, sides, ranks=2)
    x, y = centres[:, 0], centres[:, 1]
    assert found == pytest.approx(np.hypot(np.clip(np.minimum(x - 0.25, 1 - x), 0, None), y), abs=1e-12)


def test_wall_distance_to_a_curved_wall(tmp_path):
    box = Box("tet", 6, jitter=0.15)
    box.points = [p + np.array([0, 0.2 * (1 - p[1]) * np.sin(5 * p[0]) * np.cos(4 * p[2]), 0]) for p in box.points]
    centres, found = wall_distances(tmp_path, box, {**boundaries("slip", *SIDES), **boundaries("wall", "bottom")})
    weights = np.array([(i, j, 30 - i - j) for i in range(31) for j in range(31 - i)]) / 30
    samples = np.vstack([weights @ [box.points[n] for n in nodes] for side, nodes in box.markers if side == 2])
    excess = cdist(centres[::5], samples).min(axis=1) - found[::5]
    assert -1e-12 < excess.min() <= excess.max() < 1e-3


def spalding(u):
    x = 0.41 * u
    return u + np.exp(-0.41 * 5.2) * (np.exp(x) - 1 - x - x**2 / 2 - x**3 / 6)


@pytest.mark.parametrize(("precision", "tolerance"), [("double", 1e-6), ("single", 1e-4)])
def test_wall_function_solves_spaldings_law_at_every_y_plus(tmp_path, precision, tolerance):
    nu = 1e-9
    flow = {
        "gas": {"viscosity": nu},
        "initial": {"u": "10^(-10 * x)"},
        "time": {"steps": 0},
        "reference": {"velocity": 1},
    }
    sides = {**boundaries("outflow", *SIDES[:4]), **boundaries("wall", "bottom", wall_function="yes")}
    case = write_case(tmp_path, Box("quad", (80, 4)).write(tmp_path / "box.msh").name, flow, sides)
    wall = run(case, tmp_path / "out", f"--precision={precision}").table("surface_bottom.csv")
    speed = 10 ** (-10 * wall["x"])
    u_plus = np.array([brentq(lambda u, re=re: u * spalding(u) - re, 1e-3, 60) for re in speed * 0.125 / nu])
    assert wall["y_plus"].min() < 0.2 < 1e6 < wall["y_plus"].max()
    assert wall["cf"] == pytest.approx(2 * (speed / u_plus) ** 2, rel=tolerance + 1e-6, abs=0)


def test_the_first_cell_sees_the_laws_slope_or_a_straight_line(tmp_path):
    nu, height = 1e-5, 0.25
    flow = {"gas": {"viscosity": nu}, "freestream": {"u": 0.5}, "time": {"steps": 0}, "output": {"fields": "vorticity"}}
    sides = {**periodic("x"), **boundaries("slip", "top"), **boundaries("wall", "bottom", wall_function="yes")}
    case = write_case(tmp_path, Box("quad", 4).write(tmp_path / "box.msh").name, flow, sides)
    u_plus = brentq(lambda u: u * spalding(u) - 0.5 * height / 2 / nu, 1, 60)
    slope = (0.5 / u_plus) ** 2 / nu * 2e-4 / (spalding(u_plus + 1e-4) - spalding(u_plus - 1e-4))
    for choice, at_wall in (("law", slope), ("linear", 0.5 / (height / 2))):
        result = run(case, tmp_path / choice, settings={"turbulence.wall_gradient": choice})
        # The cell's other side has no slope.
        assert -result.field("vorticity")[:, 2].min() == pytest.approx(at_wall / 2, rel=1e-5)


def test_thermal_law_gives_conduction_near_the_wall_and_recovery_far_from_it(tmp_path):
    def heat_flux(nu, speed, temperature):
        flow = {"gas": {"viscosity": nu}, "freestream": {"u": speed}, "time": {"steps": 0}}
        sides = {
            **periodic("x"),
            **boundaries("slip", "top"),
            **boundaries("wall", "bottom", wall_function="yes", temperature=temperature),
        }
        case = write_case(tmp_path, Box("quad", 4).write(tmp_path / "box.msh").name, flow, sides)
        return run(case, tmp_path / "out", "--overwrite").table("surface_bottom.csv")[0]

    assert heat_flux(1, 1e-3, 0.9)["heat_flux"] == pytest.approx(3.5 / 0.72 * 0.1 / 0.125, rel=1e-4)
    cooled = heat_flux(1e-6, 0.5, 0.98)
    recovery = 1 + 0.72 ** (1 / 3) * 0.25 / 7
    assert abs(heat_flux(1e-6, 0.5, recovery)["heat_flux"]) < 1e-6 * cooled["heat_flux"]
    stanton = cooled["heat_flux"] / (0.5 * 3.5 * (recovery - 0.98))
    assert 2 * stanton / cooled["cf"] == pytest.approx(1.18, abs=0.08)  # Reynolds's analogy for air


def friction(result):
    wall = np.sort(result.table("surface_wall.csv"), order="x")
    return np.interp(0.97, wall["x"], wall["cf"])


@pytest.mark.parametrize(("y_plus", "limit"), [(1, 0.03), (10, 0.05), (150, 0.05)])
def test_flat_plate_friction(case, tmp_path, y_plus, limit):
    """NASA's Turbulence Modeling Resource gives 0.00271."""
    settings = {
        "mesh.parameters.first": y_plus / 92000,
        "mesh.parameters.along": 32,
        "mesh.parameters.across": 44,
        "boundary.wall.wall_function": "yes" if y_plus > 1 else "no",
        "time.steps": 5000 if y_plus == 1 else 2500,
        "scheme.floor": 0,
    }
    result = run(case("flat-plate/turbulent"), tmp_path / "out", "--precision=single", settings=settings)
    record(f"SA plate at y+ {y_plus}", f"Cf {friction(result):.5f} after {result.summary['steps']} steps")
    assert friction(result) == pytest.approx(0.00271, rel=limit)


def test_ddes_keeps_the_boundary_layer_that_des_loses(case, tmp_path):
    settings = {
        "mesh.parameters.fine_spacing": 0.004,
        "mesh.parameters.first": 1e-4,
        "mesh.parameters.across": 32,
        "boundary.wall.wall_function": "yes",
        "time.steps": 1200,
    }
    plate = case("flat-plate/turbulent")
    rans = run(plate, tmp_path / "sa", "--precision=single", settings=settings)
    settings |= {"initial.from": rans.folder, "time.steps": 500}
    sa, ddes, des = (
        friction(run(plate, tmp_path / f"on-{m}", "--precision=single", settings={**settings, "turbulence.model": m}))
        for m in ("sa", "sa-ddes", "sa-des")
    )
    assert ddes == pytest.approx(sa, rel=0.02)
    assert des < 0.95 * ddes


@pytest.mark.parametrize("model", ["wale", "vreman", "sa-des"])
def test_decaying_turbulence_on_a_coarse_grid(case, tmp_path, model):
    """Of the energy that this grid can hold, Comte-Bellot and Corrsin measured 437 cm^2/s^2 at first. Without a model,
    what the cascade brings to the smallest scales has nowhere to go."""
    settings = {"mesh.parameters.n": 32, "constants.station": 98, "freestream.nu_tilde": 3.5}
    modelled, bare = (
        run(
            case("decaying-turbulence"),
            tmp_path / name,
            "--precision=single",
            settings={**settings, "turbulence.model": name},
        ).history["kinetic_energy"]
        for name in (model, "none")
    )
    assert modelled[0] == pytest.approx(437, rel=0.03)
    assert 161 < modelled[-1] < 0.75 * bare[-1]  # 161 was measured; random phases delay the decay


def test_les_starts_from_a_rans_on_another_mesh(tmp_path):
    rans, _ = linear_flow(tmp_path, "sa", {"initial": {"nu_tilde": "1e-3 * (1 + x)"}}, counts=4)
    settings = {"turbulence.model": "sa-ddes", "initial.from": rans.folder, "initial.nu_tilde": ""}
    assert run(tmp_path / "case.ini", tmp_path / "des", settings=settings).field("nu_tilde") == pytest.approx(
        rans.field("nu_tilde")
    )
