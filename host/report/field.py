"""Pictures of the field. VTK cuts it and matplotlib draws the polygons, so no display or OpenGL is needed."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray
from results import Results
from tables import Array, InputError
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkPartitionedDataSet, vtkPlane, vtkPolyData, vtkUnstructuredGrid
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkCutter
from vtkmodules.vtkIOHDF import vtkHDFReader

Grid = vtkUnstructuredGrid | vtkPolyData
MOST_CELLS = 30_000_000
MESH_TABLES = {
    "Points": ("points", "NumberOfPoints"),
    "Connectivity": ("connectivity", "NumberOfConnectivityIds"),
    "Types": ("types", "NumberOfCells"),
    "Offsets": ("offsets", None),
    "PolyhedronOffsets": ("polyhedron_offsets", None),
    "PolyhedronToFaces": ("polyhedron_faces", "NumberOfPolyhedronToFaceIds"),
    "FaceOffsets": ("face_offsets", "NumberOfFaces"),
    "FaceConnectivity": ("face_connectivity", "NumberOfFaceConnectivityIds"),
}


@dataclass
class Polygons:
    points: Array
    corners: list[NDArray[np.int64]]
    fields: dict[str, Array]
    caption: str


def open_grid(path: Path) -> Grid:
    reader = vtkHDFReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutputDataObject(0)
    if isinstance(grid, vtkPartitionedDataSet):
        whole = vtkAppendFilter()
        for part in range(grid.GetNumberOfPartitions()):
            whole.AddInputData(grid.GetPartition(part))
        whole.Update()
        grid = whole.GetOutput()
    if not isinstance(grid, vtkUnstructuredGrid | vtkPolyData) or not grid.GetNumberOfCells():
        raise OSError(f"VTK cannot read {path.name}")
    return grid


def polygons_of(grid: Grid, caption: str) -> Polygons:
    cells, data = grid.GetPolys() if isinstance(grid, vtkPolyData) else grid.GetCells(), grid.GetCellData()
    corners = np.split(vtk_to_numpy(cells.GetConnectivityArray()), vtk_to_numpy(cells.GetOffsetsArray())[1:-1])
    fields = {
        data.GetArrayName(i): vtk_to_numpy(data.GetArray(i))[-len(corners) :] for i in range(data.GetNumberOfArrays())
    }
    return Polygons(vtk_to_numpy(grid.GetPoints().GetData()), corners, fields, caption)


def grid_from_checkpoint(results: Results, checkpoint: Path) -> Grid:
    with (
        h5py.File(checkpoint, locking=False) as saved,
        h5py.File(results.summary["prepared_mesh"], locking=False) as mesh,
        tempfile.TemporaryDirectory() as folder,
    ):
        if saved.attrs["mesh_identity"] != mesh.attrs["identity"]:
            raise OSError("the prepared mesh has changed since the checkpoint")
        state, gamma = saved["state"][:], saved.attrs["gamma"]
        density, velocity = state[:, 0], state[:, 1:4] / state[:, :1]
        squared = (velocity**2).sum(axis=1)
        pressure = saved.attrs["base_pressure"] + (gamma - 1) * (state[:, 4] - density * squared / 2)
        with h5py.File(Path(folder) / "state.vtkhdf", "w") as file:
            grid = file.create_group("VTKHDF")
            grid.attrs.update(
                {
                    "Version": (2, 5) if "face_offsets" in mesh["shape"] else (1, 0),
                    "Type": np.bytes_("UnstructuredGrid"),
                }
            )
            for name, (source, count) in MESH_TABLES.items():
                if source in mesh["shape"]:
                    grid[name] = mesh["shape"][source][:]
                    if count:
                        grid[count] = [len(grid[name]) - (name == "FaceOffsets")]
            mach = np.sqrt(squared * density / (gamma * pressure))
            for name, values in {"density": density, "velocity": velocity, "pressure": pressure, "mach": mach}.items():
                grid[f"CellData/{name}"] = values
        return open_grid(Path(folder) / "state.vtkhdf")


def newest_volume(results: Results) -> tuple[Grid, str]:
    folder, finished = results.folder, results.summary["status"] == "finished"
    if results.summary["cells"] > MOST_CELLS:
        raise OSError("the mesh is too large to be cut here; add a [slice.NAME] section to the case")
    for name in ["diverged.vtkhdf", *["final.vtkhdf"] * finished]:
        if (folder / name).exists():
            return open_grid(folder / name), name
    snapshots, checkpoint = sorted(folder.glob("snapshots/step_*.vtkhdf")), folder / "checkpoint.h5"
    if checkpoint.exists() and (not snapshots or checkpoint.stat().st_mtime > snapshots[-1].stat().st_mtime + 1):
        return grid_from_checkpoint(results, checkpoint), checkpoint.name
    if not snapshots:
        raise OSError("the run has not written a snapshot or a checkpoint yet")
    return open_grid(snapshots[-1]), snapshots[-1].name


def body_bounds(results: Results) -> Array | None:
    """The lowest and the highest corner of the solid boundaries."""
    places = [np.column_stack([table[axis] for axis in "xyz"]) for table in results.tables("surface").values()]
    return np.array([np.vstack(places).min(axis=0), np.vstack(places).max(axis=0)]) if places else None


def cut_volume(results: Results) -> Polygons:
    grid, name = newest_volume(results)
    bounds, body = np.reshape(grid.GetBounds(), (3, 2)).T, body_bounds(results)
    size = bounds[1] - bounds[0]
    if size.min() <= 1e-9 * size.max():
        return polygons_of(grid, name)
    around = bounds if body is None else body
    axis = 1 if body is not None and np.ptp(body[:, 1]) > 3 * np.ptp(body[:, 2]) > 0 else 2
    origin = around.mean(axis=0)
    origin[axis] = np.clip(origin[axis] + 1e-4 * size[axis], *(bounds[:, axis] + np.array([1e-3, -1e-3]) * size[axis]))
    plane, cutter = vtkPlane(), vtkCutter()
    plane.SetOrigin(*origin)
    plane.SetNormal(*np.eye(3)[axis])
    cutter.SetCutFunction(plane)
    cutter.GenerateTrianglesOff()
    cutter.SetInputData(grid)
    cutter.Update()
    if not cutter.GetOutput().GetNumberOfPolys():
        raise OSError("the middle plane meets no cell; add a [slice.NAME] section to the case")
    return polygons_of(cutter.GetOutput(), f"{name}, cut at {'xyz'[axis]} = {origin[axis]:.3g}")


def field_cuts(results: Results) -> list[Polygons]:
    slices = results.newest("slice") if results.summary["status"] != "diverged" else []
    return [polygons_of(open_grid(path), path.name) for path in slices] or [cut_volume(results)]


def draw(polygons: Polygons, name: str, body: Array | None = None) -> Figure:
    """Looks along the thinnest direction, and closes in on a body that is small beside the domain."""
    if name not in polygons.fields:
        raise InputError(f'{polygons.caption} has no field "{name}". Choose from: {", ".join(sorted(polygons.fields))}')
    values = polygons.fields[name]
    values = values if values.ndim == 1 else np.linalg.norm(values, axis=1)
    depth = int(np.ptp(polygons.points, axis=0).argmin())
    plane = np.delete(np.arange(3), depth)
    points = polygons.points[:, plane]
    window = np.array([points.min(axis=0), points.max(axis=0)])
    if body is not None and 0 < (length := np.ptp(body[:, plane], axis=0).max()) < 0.25 * np.ptp(window, axis=0).max():
        near = body[:, plane].mean(axis=0) + length * np.array([[-1, -0.9], [2.2, 0.9]])
        window = np.array([np.maximum(window[0], near[0]), np.minimum(window[1], near[1])])
    firsts = polygons.points[[corners[0] for corners in polygons.corners]]
    seen = ((firsts[:, plane] >= window[0]) & (firsts[:, plane] <= window[1])).all(axis=1)
    order = np.argsort(firsts[:, depth], kind="stable")
    low, high = np.nanpercentile(values[seen] if np.isfinite(values[seen]).any() else values, [0.05, 99.95])
    width, height = window[1] - window[0]

    figure = Figure(figsize=(9, np.clip(7.5 * height / width, 1.5, 5) + 0.9), layout="compressed")
    axes = figure.subplots()
    cells = PolyCollection(
        [points[polygons.corners[i]] for i in order], array=values[order], cmap="turbo", antialiased=False
    )
    cells.set_clim(low, high)
    axes.add_collection(cells)
    axes.set(xlim=window[:, 0], ylim=window[:, 1], xlabel="xyz"[plane[0]], ylabel="xyz"[plane[1]])
    axes.set_aspect("equal" if 0.05 < height / width < 20 else "auto")
    figure.colorbar(cells, label=name)
    return figure
