"""Opens results with VTK's own reader."""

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
