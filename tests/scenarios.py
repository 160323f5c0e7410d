"""Small cases that several test files share."""

import numpy as np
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


def sector(kind, counts, degrees, jitter=0.0):
    """The gap between radii 1 and 2 about z: x becomes the radius, and y the angle."""
    box = Box(kind, counts, jitter=jitter)
    angles = [np.radians(degrees) * y for _, y, _ in box.points]
    box.points = [
        np.array([(1 + x) * np.cos(a), (1 + x) * np.sin(a), z]) for (x, _, z), a in zip(box.points, angles, strict=True)
    ]
    return box


def hybrid_case(folder, model, kind="hex", counts=(10, 9, 9), cells="original"):
    sides = {
        **periodic("x", "z"),
        **boundaries("wall", "bottom", wall_model="equilibrium"),
        **boundaries("wall", "top", temperature=1, wall_model="equilibrium", matching_height=0.6),
    }
    layer = {
        "mesh": {"cells": cells},
        "gas": {"viscosity": 1e-5},
        "freestream": {"v": 0, **({"k": 1e-3, "omega": 1} if "sst" in model else {"nu_tilde": 1e-3})},
        "scheme": {"mode": "B", "blending": "des"},
        "turbulence": {"model": model, "length_scale": "shear-layer"},
        "means": {"start": 0.01},
        "isosurface.eddies": {"field": "q_criterion", "value": 0, "steps": 4},
        "output": {"surface_steps": 4, "parts": 3},
    }
    return waves(folder, kind, layer, counts=counts, sides=sides)


def ducted_case(folder):
    """A profile with synthetic turbulence, a mass flow at each end, and sound."""
    (folder / "inlet.csv").write_text("y,u,uu,vv,ww,uv\n0,0.2,2e-3,1e-3,1e-3,-5e-4\n1,0.4,1e-3,1e-3,1e-3,0\n")
    sides = {
        **periodic("z"),
        **boundaries("inflow", "left", profile="inlet.csv", turbulence="synthetic", mass_flow=0.31),
        **boundaries("outflow", "right", mass_flow=0.31),
        **boundaries("wall", "bottom"),
        **boundaries("slip", "top"),
    }
    sound = {
        "acoustics.walls": {"surface": "walls", "observer_far": "0, 30, 0", "interval": 0.02},
        "acoustics.box": {
            "surface": "box",
            "from": "0.3, 0.3, 0.3",
            "to": "0.5, 0.5, 0.5",
            "spacing": 0.05,
            "ring_radius": 9,
        },
    }
    layer = {"freestream": {"v": 0}, "turbulence": {"model": "vreman"}}
    return waves(folder, "hex", VISCOUS, layer, sound, counts=(10, 9, 9), sides=sides)


def turning_case(folder):
    sides = {
        **periodic("y", "z"),
        **boundaries("wall", "left", wall_model="equilibrium"),
        **boundaries("wall", "right", rotating="no"),
    }
    layer = {
        "rotation": {"axis": "z", "rate": 0.2},
        "freestream": {"u": 0, "v": 0, "w": 0.1},
        "turbulence": {"model": "sa"},
    }
    mesh = sector("prism", (8, 8, 7), 40, 0.1).write(folder / "box.msh")
    return write_case(folder, mesh.name, WAVES, VISCOUS, layer, sides)


FEATURES = {
    "sa-iddes": lambda folder: hybrid_case(folder, "sa-iddes"),
    "sst-ddes on a dual": lambda folder: hybrid_case(folder, "sst-ddes", "tet", (8, 8, 8), "dual"),
    "ducted": ducted_case,
    "turning": turning_case,
}
