"""Opens results with VTK's own reader."""

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOHDF import vtkHDFReader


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
    """From the faces as VTK has them. Its own volume of a concave polyhedron is that of the convex hull."""
    grid = reader.GetOutput()
    volumes = np.zeros(grid.GetNumberOfCells())
    for i in range(len(volumes)):
        cell = grid.GetCell(i)
        origin = np.array(cell.GetPoints().GetPoint(0))
        for face in range(cell.GetNumberOfFaces()):
            corners = vtk_to_numpy(cell.GetFace(face).GetPoints().GetData()) - origin
            volumes[i] += np.linalg.det(
                [[corners.mean(axis=0), corners[k - 1], c] for k, c in enumerate(corners)]
            ).sum()
    return volumes / 6
