"""Draws the density and the shock sensor of a 2-D result. Usage: picture.py RESULT.vtkhdf PICTURE.png"""

import sys

import h5py
import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

PANELS = (("density", "viridis"), ("sensor", "Greys"))
WIDTH_INCHES = 10


def draw(result: str, picture: str) -> None:
    with h5py.File(result) as file:
        grid = file["VTKHDF"]
        points = grid["Points"][:]
        # Each part of the file numbers its own points and offsets.
        cells_in, points_in, ids_in = (grid[f"NumberOf{name}"][:] for name in ("Cells", "Points", "ConnectivityIds"))
        sizes = np.delete(np.diff(grid["Offsets"]), np.cumsum(cells_in + 1)[:-1] - 1)
        nodes = grid["Connectivity"][:] + np.repeat(np.cumsum(points_in) - points_in, ids_in)
        corners = np.split(nodes, np.cumsum(sizes)[:-1])
        fields = {name: grid["CellData"][name][:] for name, _ in PANELS}
        time = file["Ponente"].attrs["time"]
    extent = np.ptp(points, axis=0)
    if extent.min() > 1e-9 * extent.max():
        sys.exit(f"{result} is three-dimensional. Open it in ParaView")
    plane = np.delete(np.arange(3), extent.argmin())
    points = points[:, plane]

    height = np.clip(0.85 * WIDTH_INCHES * extent[plane[1]] / extent[plane[0]], 1, 6) + 0.6
    figure = Figure(figsize=(WIDTH_INCHES, height * len(PANELS)), layout="compressed")
    for axes, (name, colours) in zip(figure.subplots(len(PANELS)), PANELS, strict=True):
        cells = PolyCollection([points[c] for c in corners], array=fields[name], cmap=colours, antialiased=False)
        axes.add_collection(cells)
        axes.set(title=f"{name} at t = {time:g}", aspect="equal")
        axes.margins(0)
        axes.autoscale_view()
        figure.colorbar(cells)
    figure.savefig(picture, dpi=130, bbox_inches="tight")
    print(f"picture: {picture}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        draw(sys.argv[1], sys.argv[2])
    except (OSError, KeyError) as error:
        sys.exit(f"cannot draw {sys.argv[1]}: {error}")
