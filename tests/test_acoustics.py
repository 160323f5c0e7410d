"""Far-field sound, against an exact monopole and against the pressure that the solver computes at the observer."""

import subprocess

import numpy as np
import pytest
from meshes import SIDES, Box
from scenarios import ducted_case
from scipy.special import hankel2
from support import BUILD, boundaries, record, run, write_case


def exact_monopole(mach, r):
    stream, squeeze = np.array([mach, 0, 0]), 1 - mach**2
    spread = np.sqrt((stream @ r) ** 2 + squeeze * r @ r)
    outward = ((stream @ r) * stream + squeeze * r) / spread
    potential = np.exp(-2j * np.pi * (spread - stream @ r) / squeeze) / (4 * np.pi * spread)
    return potential * (stream @ (2j * np.pi * (outward - stream) / squeeze + outward / spread) - 2j * np.pi)


def exact_line(mach, r):
    def potential(x):
        return hankel2(0, 2 * np.pi * np.sqrt(x**2 + (1 - mach**2) * r[1] ** 2) / (1 - mach**2)) * np.exp(
            2j * np.pi * mach * x / (1 - mach**2)
        )

    return -2j * np.pi * potential(r[0]) - mach * (potential(r[0] + 1e-6) - potential(r[0] - 1e-6)) / 2e-6


@pytest.mark.parametrize(("dimension", "exact"), [(3, exact_monopole), (2, exact_line)])
def test_convected_monopole_in_every_direction(dimension, exact):
    assert [abs(exact_monopole(0.5, np.array(r))) for r in ([-10, 0, 0], [0, 10, 0], [10, 0, 0])] == pytest.approx(
        [0.1000008, 0.0769800, 0.0333357], rel=1e-5
    )
    worst = 0
    for angle in np.radians(np.arange(0, 181, 22.5)):
        r = 10 * np.array([np.cos(angle), 0.8 * np.sin(angle), 0.6 * np.sin(angle)])
        output = subprocess.check_output([BUILD / "tests/monopole", str(dimension), "0.5", *map(str, r)])
        time, pressure = np.array(output.split(), float).reshape(-1, 2)[-120:].T
        ratio = 2 * np.mean(pressure * np.exp(-2j * np.pi * time)) / exact(0.5, r)
        assert abs(ratio - 1) < 0.01
        worst = max(worst, abs(abs(ratio) - 1))
    record("the monopole's amplitude is off by at most", worst)


@pytest.mark.parametrize("surface", ["box", "cylinder"])
def test_a_source_in_a_stream_is_heard_as_a_probe_hears_it(tmp_path, surface):
    box = Box("quad", 120, size=(24, 24))
    hole = set(box.node[59:62, 59:62].flat)
    box.cells = [cell for cell in box.cells if not set(cell) <= hole]
    source = {"type": "farfield", "pressure": "1 / 1.4 + 1e-3 * sin(2 * t)", "density": "1 + 1e-3 * sin(2 * t)"}
    shapes = {
        "box": {"from": "10, 10, 0", "to": "14, 14, 0"},
        "cylinder": {"from": "12, 12, 0", "to": "12, 12, 1", "radius": 2},
    }
    flow = {
        "freestream": {"u": 0.3, "pressure": 1 / 1.4},
        "scheme": {"mode": "A", "floor": 0.02},
        "time": {"end": 45, "dt": 0.1},
        "output": {"history_steps": 1},
        "probe.ear": {"at": "10.1, 17.1, 0"},
        "acoustics.a": {"surface": surface, **shapes[surface], "observer_ear": "10.1, 17.1, 0", "start": 10},
        "boundary.unnamed": source,
    }
    sides = boundaries("farfield", *SIDES[:4], sponge=5)
    result = run(write_case(tmp_path, box.write(tmp_path / "box.msh").name, flow, sides), tmp_path / "out")
    tones = []
    for table, column in ((result.table("acoustics_a.csv"), "pressure"), (result.table("probes.csv"), "ear_pressure")):
        time = np.linspace(30, 30 + 4 * np.pi, 200, endpoint=False)
        tones.append(np.mean(np.interp(time, table["time"], table[column]) * np.exp(-2j * time)))
    record(f"a tone through a {surface}, over the probe's", tones[0] / tones[1])
    assert abs(tones[0]) == pytest.approx(abs(tones[1]), rel=0.2)  # the probe also hears the sponges, a wavelength off
    assert abs(np.angle(tones[0] / tones[1])) < 0.4  # the mesh itself delays the probe's by about 0.2


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"acoustics.box.observer_in": "0.4, 0.4, 0.4"}, "inside the surface"),
        ({"acoustics.box.from": "7, 7, 7", "acoustics.box.to": "8, 8, 8"}, "no part of this surface"),
        ({"acoustics.walls.boundary": "left"}, "no wall to listen to"),
        ({"freestream.u": 2}, "subsonic"),
    ],
)
def test_mistakes_are_refused(tmp_path, settings, message):
    assert message in run(ducted_case(tmp_path), tmp_path / "out", settings=settings, status=2).done.stderr
