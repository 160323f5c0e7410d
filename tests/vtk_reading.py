"""Opens results with VTK's own reader."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOHDF import vtkHDFReader

OLD_PYTHON = (
    Path(__file__).resolve().parent.parent / os.environ.get("PONENTE_BUILD", "build") / "venv-old-vtk/bin/python"
)


def open_in_vtk(path):
    reader = vtkHDFReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader


def arrays_of(grid):
    data = grid.GetCellData()
    return {data.GetArrayName(i): vtk_to_numpy(data.GetArray(i)) for i in range(data.GetNumberOfArrays())}


def filtered(kind, reader):
    algorithm = kind()
    algorithm.SetInputData(reader.GetOutput())
    algorithm.Update()
    return algorithm.GetOutput()


def sizes_of(reader):
    return arrays_of(filtered(vtkCellSizeFilter, reader))


def volumes_within_faces(reader):
    return grid_volumes(reader.GetOutput())


def grid_volumes(grid):
    """From the faces as VTK has them. Its own volume of a concave polyhedron is that of the convex hull."""
    edges = []
    for i in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(i)
        origin = cell.GetPointId(0)
        for face in map(cell.GetFace, range(cell.GetNumberOfFaces())):
            nodes = [face.GetPointId(k) for k in range(face.GetNumberOfPoints())]
            first = len(edges)
            edges += [(i, first, origin, nodes[k - 1], node) for k, node in enumerate(nodes)]
    cell, face, origin, start, end = np.array(edges).T
    points = vtk_to_numpy(grid.GetPoints().GetData())
    a, b = points[start] - points[origin], points[end] - points[origin]
    middle = np.column_stack([np.bincount(face, b[:, k])[face] for k in range(3)]) / np.bincount(face)[face, None]
    return np.bincount(cell, (middle * np.cross(a, b)).sum(axis=1)) / 6


def parts_of(reader):
    whole = reader.GetOutputDataObject(0)
    parts = (
        map(whole.GetPartition, range(whole.GetNumberOfPartitions())) if whole.IsA("vtkPartitionedDataSet") else [whole]
    )
    return [part for part in parts if part and part.GetNumberOfCells()]


def survey(path, python=None):
    """The cells, their volume, their mass, and the cells of the second of four pieces; by another Python if need be."""
    if python:
        return [float(word) for word in subprocess.check_output([python, __file__, path]).split()]
    reader = open_in_vtk(path)
    volumes = np.concatenate([grid_volumes(part) for part in parts_of(reader)])
    density = np.concatenate([arrays_of(part)["density"] for part in parts_of(reader)])
    reader = vtkHDFReader()
    reader.SetFileName(str(path))
    reader.UpdatePiece(1, 4, 0)
    return len(volumes), volumes.sum(), volumes @ density, sum(part.GetNumberOfCells() for part in parts_of(reader))


if __name__ == "__main__":
    print(*survey(sys.argv[1]))
