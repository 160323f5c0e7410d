"""Shaded views of surfaces in 3-D. Their polygons are painted from the back to the front, which needs no OpenGL."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from tables import Array

MOST_POLYGONS = 3_000_000


@dataclass
class Surface:
    triangles: Array
    values: Array


def read_surface(path: Path, name: str) -> Surface:
    """A polygon becomes a fan of triangles, each with the mean size of the field."""
    with h5py.File(path, locking=False) as file:
        grid = file["VTKHDF"]
        if len(grid["Types"]) > MOST_POLYGONS:
            raise OSError(f"{path.name} is too large to be drawn here; open it in ParaView")
        points, nodes, offsets = grid["Points"][:], grid["Connectivity"][:], grid["Offsets"][:]
        on_points = f"PointData/{name}" in grid
        values = grid[f"{'Point' if on_points else 'Cell'}Data/{name}"][:]
    values = values if values.ndim == 1 else np.linalg.norm(values, axis=1)
    polygon = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    last = np.flatnonzero(np.arange(len(nodes)) - offsets[polygon] >= 2)
    corners = nodes[np.column_stack([offsets[polygon[last]], last - 1, last])]
    return Surface(points[corners], values[corners].mean(axis=1) if on_points else values[polygon[last]])


def view_axes(up: int) -> Array:
    """Right, up and towards the viewer, who looks at the flow along x from the side and a little above."""
    towards = np.array([-0.3, 0.45, 0.85] if up == 1 else [-0.3, -0.85, 0.45])
    towards /= np.linalg.norm(towards)
    right = np.cross(np.eye(3)[up], towards)
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(towards, right), towards])


def draw(surface: Surface, label: str, up: int, body: Surface | None = None) -> Figure:
    """The `body` is grey. Where it would hide the surface, as a channel's lid does, its near side is left out."""
    if not len(surface.values):
        raise OSError("the surface is empty; choose a value that the field takes")
    low, high = np.percentile(surface.values, [1, 99])
    scale = ScalarMappable(Normalize(low, high), colormaps["turbo"])
    triangles, colours = surface.triangles @ view_axes(up).T, scale.to_rgba(surface.values)[:, :3]
    window = np.array([triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))])
    if body is not None:
        walls = body.triangles @ view_axes(up).T
        walls = walls[np.cross(walls[:, 1] - walls[:, 0], walls[:, 2] - walls[:, 0])[:, 2] < 0]
        triangles, colours = np.vstack([triangles, walls]), np.vstack([colours, np.full((len(walls), 3), 0.8)])
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    light = np.abs(normals @ [-0.3, 0.5, 0.81]) / np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
    order = np.argsort(triangles[:, :, 2].mean(axis=1))
    shaded = (colours * (0.35 + 0.65 * np.minimum(light, 1)[:, None]))[order]

    width, height, _ = np.maximum(window[1] - window[0], 1e-300)
    figure = Figure(figsize=(10, np.clip(9 * height / width, 2, 6)), layout="compressed")
    axes = figure.subplots()
    outlines: Any = triangles[order, :, :2]  # an array is taken, and is faster than the list that the types ask for
    axes.add_collection(PolyCollection(outlines, facecolors=shaded, edgecolors=shaded, linewidths=0.2))
    axes.set(xlim=window[:, 0] + [-0.03 * width, 0], ylim=window[:, 1], aspect="equal")
    axes.set_axis_off()
    figure.colorbar(scale, ax=axes, label=label, shrink=0.7)
    return figure
