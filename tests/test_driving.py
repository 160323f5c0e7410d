"""What drives a flow or absorbs it: total inflow, boundaries that change in time, sponges and forcing."""

import numpy as np
import pytest
from meshes import SIDES, Box
from support import boundaries, periodic, record, run, write_case


def test_total_inflow_gives_the_isentropic_speed_in_its_direction(tmp_path):
    sides = {
        **boundaries("total_inflow", "left", total_pressure=1.2, total_temperature=1.1, direction="2, 1, 0"),
        **boundaries("outflow", "right", pressure=1),
        **periodic("y"),
    }
    mesh = Box("quad", (8, 3)).write(tmp_path / "box.msh")
    case = write_case(tmp_path, mesh.name, sides, {"time": {"end": 150}, "scheme": {"floor": 0.5}})
    temperature = 1.1 / 1.2 ** (1 / 3.5)
    speed = np.sqrt(7 * (1.1 - temperature))
    assert (
        np.abs(
            run(case, tmp_path / "out").primitives() - (1 / temperature, speed * 2 / 5**0.5, speed / 5**0.5, 0, 1)
        ).max()
        < 1e-6
    )
    assert (
        "does not enter"
        in run(case, tmp_path / "bad", settings={"boundary.left.direction": "-1, 0, 0"}, status=2).done.stderr
    )


def test_oscillating_wall_gives_stokes_layer(tmp_path):
    nu, k = 0.01, 10
    flow = {
        "constants": {"k": k, "omega": 2 * nu * k**2},
        "gas": {"viscosity": nu},
        "scheme": {"mode": "A"},
        "initial": {"u": "0.01 * exp(-k * y) * cos(k * y)"},
        "time": {"end": 2},
    }
    sides = {**periodic("x"), **boundaries("wall", "bottom", u="0.01 * cos(omega * t)"), **boundaries("slip", "top")}
    result = run(
        write_case(tmp_path, Box("quad", (2, 100)).write(tmp_path / "box.msh").name, flow, sides), tmp_path / "out"
    )
    y = result.centres[:, 1]
    assert result.field("velocity")[:, 0] == pytest.approx(0.01 * np.exp(-k * y) * np.cos(4 - k * y), abs=3e-5)


def pulse_pressures(folder, size, sponge, circular):
    box = Box("quad", (6 * size, 6 * size if circular else 1), size=(size, size))
    box.points = [p - (size / 2, size / 2, 0) for p in box.points]
    pulse = f"1e-3 * exp(-(x^2 + {int(circular)} * y^2) / 0.25)"
    places = [(2.01, 0.01), (2.01, 2.01), (0.01, 0.01), (-1.01, 2.01)]
    flow = {
        "initial": {"pressure": f"1 + {pulse}", "density": f"1 + {pulse} / 1.4"},
        "scheme": {"mode": "A"},
        "time": {"end": 14, "dt": 0.1},
        "output": {"history_steps": 1},
    }
    sides = (
        {**boundaries("farfield", *SIDES[:4], sponge=sponge)}
        if circular
        else {**boundaries("farfield", *SIDES[:2], sponge=sponge), **periodic("y")}
    )
    probes = {f"probe.p{i}": {"at": f"{x}, {y}, 0"} for i, (x, y) in enumerate(places)}
    table = run(
        write_case(folder, box.write(folder / "box.msh").name, flow, probes, sides), folder / "out", "--overwrite"
    ).table("probes.csv")
    return np.array([table[f"p{i}_pressure"] for i in range(len(places))]) - 1


@pytest.mark.parametrize("circular", [False, True], ids=["plane", "circular"])
def test_a_pulse_leaves_through_a_sponge(tmp_path, circular):
    """What comes back is the difference from a domain so large that nothing does."""
    free = pulse_pressures(tmp_path, 26, 0, circular)
    bare, damped = (np.abs(pulse_pressures(tmp_path, 14, sponge, circular) - free).max() for sponge in (0, 4.5))
    arriving = np.abs(free[0]).max()
    record(
        "reflection without and with a sponge, of the pulse and of what reaches the sponge",
        np.divide.outer([bare, damped], [1e-3, arriving]),
    )
    # A circular pulse has spread on its way, and leaves a slow tail that a sponge damps and open space does not.
    assert damped < 0.01 * (1e-3 if circular else arriving)
    assert damped < bare / 4


def test_forcing_holds_the_mass_flow_and_finds_poiseuilles_drag(tmp_path):
    flow = {
        "gas": {"viscosity": 0.02},
        "freestream": {"u": 0.03},
        "forcing": {"mass_flux": 0.05},
        "scheme": {"mode": "A"},
        "reference": {"velocity": 0.05},
        "time": {"end": 20},
    }
    mesh = Box("quad", (3, 32)).write(tmp_path / "box.msh")
    result = run(
        write_case(tmp_path, mesh.name, flow, periodic("x"), boundaries("wall", "bottom", "top")), tmp_path / "out"
    )
    assert np.average(
        result.field("density") * result.field("velocity")[:, 0], weights=result.volumes
    ) == pytest.approx(0.05, rel=1e-9)
    force = result.summary["body_force"]
    assert force == pytest.approx(12 * 0.02 * 0.05, rel=3e-3)
    assert result.history["cd"][-1] * 0.05**2 / 2 == pytest.approx(force, rel=1e-4)
    history = result.history[-10:]
    assert np.diff(history["total_energy"]) / np.diff(history["time"]) == pytest.approx(force * 0.05, rel=2e-3)


def test_envelope_shapes_the_seeded_eddies(tmp_path):
    eddies = {"initial": {"turbulence_rms": 0.05, "turbulence_peak": 12}, "time": {"steps": 0}}
    case = write_case(tmp_path, Box("hex", 10).write(tmp_path / "box.msh").name, eddies, periodic(*"xyz"))
    plain, shaped = (
        run(case, tmp_path / "plain"),
        run(case, tmp_path / "shaped", settings={"initial.turbulence_envelope": "y"}),
    )
    assert shaped.field("velocity") == pytest.approx(plain.field("velocity") * plain.centres[:, 1:2])
