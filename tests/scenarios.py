"""Small cases that several test files share."""

from meshes import PLANAR, Box, axes_of
from support import boundaries, periodic, write_case

# Each has at least two tiles.
SMALL = {
    "quad": 18,
    "triangle": 12,
    "mixed2d": 14,
    "hex": 7,
    "tet": 4,
    "prism": (6, 5, 5),
    "pyramid": 4,
    "mixed": (4, 4, 4),
}

WAVES = {
    "initial": {
        "density": "1 + 0.1 * sin(2 * pi * (x + y))",
        "u": "0.3 + 0.2 * sin(2 * pi * x) * cos(2 * pi * z)",
        "v": "0.1 + 0.15 * cos(2 * pi * (x - y))",
        "w": "0.1 * sin(2 * pi * (y + z))",
        "pressure": "1 + 0.15 * cos(2 * pi * x) * sin(2 * pi * y)",
    },
    "freestream": {"u": 0.3, "v": 0.1},
    "time": {"steps": 20},
    "output": {"history_steps": 5},
}

VISCOUS = {"gas": {"viscosity_law": "sutherland", "viscosity": 2e-3, "sutherland_temperature": 0.4}}


def open_channel(kind):
    sides = {
        **boundaries("inflow", "left", u="0.3 + 0.1 * y"),
        **boundaries("outflow", "right", pressure=0.98),
        **boundaries("wall", "bottom", temperature=1.1, u=0.1),
        **boundaries("farfield", "top"),
    }
    return sides if kind in PLANAR else {**sides, **boundaries("symmetry", "back"), **boundaries("slip", "front")}


def waves(folder, kind, *layers, counts=None, sides=None):
    mesh = Box(kind, counts or SMALL[kind], jitter=0.15).write(folder / "box.msh")
    return write_case(folder, mesh.name, WAVES, periodic(*axes_of(kind)) if sides is None else sides, *layers)


def periodic_case(folder):
    return waves(folder, "mixed", {"scheme": {"mode": "A"}}, counts=(7, 7, 7))


def walled_case(folder):
    sides = {**periodic("x", "z"), **boundaries("wall", "bottom"), **boundaries("wall", "top", temperature=1, u=0.2)}
    return waves(folder, "hex", VISCOUS, {"scheme": {"mode": "B"}}, counts=(14, 10, 10), sides=sides)


def shocked_case(folder):
    mesh = Box("mixed2d", (40, 24), jitter=0.15).write(folder / "box.msh")
    flow = {"freestream": {"u": 2.5, "v": -0.5}, "time": {"steps": 20}, "output": {"history_steps": 5}}
    sides = {**boundaries("inflow", "left", "top"), **boundaries("outflow", "right"), **boundaries("slip", "bottom")}
    return write_case(folder, mesh.name, flow, sides)


def guarded_case(folder):
    mesh = Box("quad", (40, 36), jitter=0.1).write(folder / "box.msh")
    blast = {"initial": {"pressure": "(x - 0.5)^2 + (y - 0.5)^2 < 0.06 ? 1000 : 0.01"}}
    return write_case(
        folder, mesh.name, blast, {"time": {"steps": 20}, "output": {"history_steps": 5}}, periodic("x", "y")
    )


KINDS_OF_RUN = {"periodic": periodic_case, "walled": walled_case, "shocked": shocked_case, "guarded": guarded_case}


def measured_case(folder, steady=False):
    """Every measurement at once, with a turbulence model and wall functions."""
    sides = {
        **periodic("x", "z"),
        **boundaries("wall", "bottom", wall_function="yes"),
        **boundaries("wall", "top", temperature=1, wall_function="yes", u="0.1" if steady else "0.1 * sin(20 * t + x)"),
    }
    physics = {
        "gas": {"viscosity": 1e-4},
        "freestream": {"v": 0, "nu_tilde": 5e-3},
        "scheme": {"mode": "B"},
        "turbulence": {"model": "sa" if steady else "sa-ddes"},
    }
    timing = (
        {"time": {"stepping": "local"}, "means": {"start_step": 4}}
        if steady
        else {"forcing": {"direction": "x"}, "means": {"start": 0.05}}
    )
    extracts = {
        "probe.low": {"at": "0.1, 0.1, 0.1"},
        "probe.high": {"at": "0.9, 0.8, 0.7"},
        "line.across": {"from": "0, 0, 0", "to": "1, 1, 1", "points": 20},
        "slice.mid": {"at": "0.5, 0.5, 0.5", "normal": "1, 0.2, 1"},
        "section.cut": {"at": "0, 0, 0.45", "normal": "z"},
        "profile.up": {"axis": "y", "bins": 5},
        "output": {"slice_steps": 10, "fields": "wall_distance"},
    }
    return waves(folder, "hex", physics, timing, extracts, counts=(10, 9, 9), sides=sides)
