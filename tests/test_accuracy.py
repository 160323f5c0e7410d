"""Orders of accuracy and steady profiles, against exact solutions."""

import exact
import numpy as np
import pytest
from meshes import PLANAR, Box, axes_of
from support import boundaries, periodic, record, run, write_case


def order_of(name, errors):
    order = np.log2(errors[-2] / errors[-1])
    record(name, f"order {order:.2f}, errors " + ", ".join(f"{error:.2e}" for error in errors))
    return order


def vortex_error(folder, kind, n, jitter, mode, *layers, field="density"):
    """Shu's isentropic vortex of strength 5, carried along the diagonal until t = 1."""
    counts, size = ((n, n), (12, 12)) if kind in PLANAR else ((n, n, 2), (12, 12, 24 / n))
    mesh = Box(kind, counts, size, jitter).write(folder / f"{n}.msh")
    bell = "exp((1 - (x - 5.5)^2 - (y - 5.5)^2) / 2) * 5 / (2 * pi)"
    temperature = f"(1 - ({bell})^2 / 7)"
    flow = {
        "freestream": {"u": 1, "v": 1},
        "initial": {
            "u": f"1 - (y - 5.5) * {bell}",
            "v": f"1 + (x - 5.5) * {bell}",
            "temperature": temperature,
            "density": f"{temperature}^2.5",
        },
        "scheme": {"mode": mode},
        "time": {"end": 1},
    }
    result = run(write_case(folder, mesh.name, flow, periodic(*axes_of(kind)), *layers), folder / str(n))
    radius_squared = ((result.centres[:, :2] - 6.5) ** 2).sum(axis=1)
    swirl = np.cross([0, 0, 1], result.centres - 6.5) * (np.exp((1 - radius_squared) / 2) * 5 / (2 * np.pi))[:, None]
    density = (1 - np.exp(1 - radius_squared) * (5 / (2 * np.pi)) ** 2 / 7) ** 2.5
    return result.norm(result.field(field) - {"density": density, "velocity": swirl + np.array([1, 1, 0])}[field])


# Plain means are second order only where opposite faces cancel each other's error. On triangles and tetrahedra the
# order is measured for docs/validation.md, and the limit only demands that refining helps.
@pytest.mark.parametrize(
    ("kind", "jitter", "mode", "lowest"),
    [
        ("quad", 0, "A", 1.9),
        ("quad", 0, "B", 1.9),
        ("quad", 0, "C", 1.9),
        ("hex", 0, "A", 1.9),
        ("triangle", 0, "A", 0.9),
        ("triangle", 0.2, "A", 0.5),
        ("tet", 0, "A", 0.9),
        ("tet", 0.2, "A", 0.5),
    ],
)
def test_isentropic_vortex(tmp_path, kind, jitter, mode, lowest):
    sizes = (32, 64) if kind == "tet" else (64, 128)
    errors = [vortex_error(tmp_path, kind, n, jitter, mode) for n in sizes]
    assert order_of(f"vortex, {kind}, jitter {jitter}, Mode {mode}", errors) >= lowest


def wave_error(folder, kind, n, jitter):
    """An oblique wave with vortical, acoustic and entropy parts, small enough to be linear."""
    solid = kind not in PLANAR
    k, mean = 2 * np.pi * np.array([1, -1, solid]), np.array([0.2, 0.1, 0])
    start, size, viscosity, end = np.array([0.5, 1, 0.3, -0.6 * solid, -0.4]), 1e-7, 0.02, 0.15
    base = np.array([1, *mean, 1])
    wave = f"{size} * cos({k[0]} * x + {k[1]} * y + {k[2]} * z)"
    names = ("density", "u", "v", "w", "pressure")
    flow = {
        "gas": {"viscosity": viscosity, "prandtl": 0.7},
        "initial": {name: f"{b} + {a} * {wave}" for name, b, a in zip(names, base, start, strict=True)},
        "scheme": {"mode": "A"},
        "time": {"end": end},
    }
    mesh = Box(kind, n, jitter=jitter).write(folder / f"{n}.msh")
    result = run(write_case(folder, mesh.name, flow, periodic(*axes_of(kind))), folder / str(n))
    expected = np.outer(np.exp(1j * result.centres @ k), exact.linear_wave(k, mean, viscosity, 0.7, start, end)).real
    return result.norm((result.primitives() - base) / size - expected)


@pytest.mark.parametrize(
    ("kind", "jitter", "n", "lowest"),
    [
        ("quad", 0, 32, 1.9),
        ("hex", 0, 16, 1.9),
        ("triangle", 0, 32, 0.9),
        ("triangle", 0.2, 16, 0.25),
        ("tet", 0, 8, 0.9),
        ("tet", 0.2, 8, 0.5),
    ],
)
def test_viscous_wave(tmp_path, kind, jitter, n, lowest):
    errors = [wave_error(tmp_path, kind, size, jitter) for size in (n, 2 * n)]
    assert order_of(f"viscous wave, {kind}, jitter {jitter}", errors) >= lowest


def test_time_stepping_is_second_order_for_a_nonlinear_flow(tmp_path):
    mesh = Box("quad", (32, 1)).write(tmp_path / "box.msh")
    flow = {"initial": {"u": "0.5 * sin(2 * pi * x)"}, "scheme": {"mode": "A"}, "time": {"end": 0.128}}
    case = write_case(tmp_path, mesh.name, flow, periodic("x", "y"))
    states = [run(case, tmp_path / str(dt), settings={"time.dt": dt}).primitives() for dt in (2e-3, 1e-3, 5e-4)]
    assert order_of("time", np.abs(np.diff(states, axis=0)).max(axis=(1, 2))) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(
    ("law", "viscosity_of", "top_temperature"),
    [
        ("constant", lambda t: 0.1 + 0 * t, 1.2),
        ("constant", lambda t: 0.1 + 0 * t, None),
        ("power", lambda t: 0.1 * t**0.76, 1.5),
        ("sutherland", lambda t: 0.1 * t**1.5 * 1.4 / (t + 0.4), None),
    ],
)
def test_compressible_couette_flow(tmp_path, law, viscosity_of, top_temperature):
    speed, errors = 2.0, []
    flow = {
        "gas": {"viscosity_law": law, "viscosity": 0.1, "sutherland_temperature": 0.4},
        "initial": {"u": f"{speed} * y"},
        "reference": {"velocity": speed},
        "scheme": {"mode": "B"},
        "time": {"end": 45, "cfl": 2},
        "output": {"history_steps": 10000},
    }
    walls = {
        **boundaries("wall", "bottom", temperature=1),
        **boundaries("wall", "top", u=speed, temperature=top_temperature),
    }
    for n in (12, 24):
        mesh = Box("quad", (1, n)).write(tmp_path / f"{n}.msh")
        result = run(write_case(tmp_path, mesh.name, flow, walls, periodic("x")), tmp_path / str(n))
        velocity, temperature, shear = exact.couette(result.centres[:, 1], speed, 0.72, viscosity_of, top_temperature)
        errors.append(np.abs(result.field("temperature") / temperature - 1).max())
    assert order_of(f"Couette, {law}", errors) > 1.8
    assert errors[-1] < 5e-4
    assert result.field("velocity")[:, 0] == pytest.approx(velocity, abs=1e-3)

    bottom, top = result.table("surface_bottom.csv"), result.table("surface_top.csv")
    assert (bottom["cf_x"][0], top["cf_x"][0]) == pytest.approx((shear / 2, -shear / 2), rel=2e-3)
    assert bottom["heat_flux"][0] + top["heat_flux"][0] == pytest.approx(shear * speed, rel=2e-3)
    wall_density = result.field("pressure")[0]
    assert bottom["y_plus"][0] == pytest.approx(np.sqrt(shear * wall_density) / 48 / 0.1, rel=2e-3)
