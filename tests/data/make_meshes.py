#!/usr/bin/python3
"""Writes the files in meshes/ with the formats' own tools (Debian: gmsh, python3-meshio, python3-vtk9).

square_* and solid_* hold the meshes of square.geo and solid.geo.
grid_* hold a 3 × 1 strip of a quadrilateral, two triangles
and a pentagon, with the integer cell array "part id".
"""
import itertools
import subprocess
from pathlib import Path

import meshio
import vtk

HERE = Path(__file__).parent
OUT = HERE / "meshes"


def gmsh_files() -> None:
    options = {"plain": "", "bin": "-bin", "all": "-save_all", "parametric": "-save_parametric",
               "bin_parametric": "-bin -save_parametric", "order2": "-order 2", "parts": "-part 2"}
    for version, (name, flags) in itertools.product(["22", "40", "41"], options.items()):
        if version == "40" and "-bin" in flags:  # Gmsh no longer writes this; meshio does
            continue
        subprocess.run(["gmsh", "-2", HERE / "square.geo", "-format", f"msh{version}", *flags.split(),
                        "-o", OUT / f"square_{version}_{name}.msh"], check=True, capture_output=True)
    mesh = meshio.read(OUT / "square_41_plain.msh")
    bare = meshio.Mesh(mesh.points, [("triangle", mesh.cells_dict["triangle"])])
    meshio.gmsh.write(OUT / "square_40_bare.msh", bare, fmt_version="4.0", binary=True)
    meshio.write(OUT / "square_bare.vtu", bare)


def solid_files() -> None:
    kinds = {"linear": "", "serendipity": "-order 2 -setnumber Mesh.SecondOrderIncomplete 1", "complete": "-order 2"}
    for (kind, flags), suffix in itertools.product(kinds.items(), ["msh", "vtk", "inp"]):
        if (kind, suffix) == ("complete", "inp"):  # Abaqus has no such prisms
            continue
        capped = ["-setnumber", "capped", str(int(suffix != "inp"))]  # Gmsh leaves pyramids out of that format
        subprocess.run(["gmsh", "-3", "../solid.geo", *flags.split(), *capped, "-o", f"solid_{kind}.{suffix}"],
                       check=True, capture_output=True, cwd=OUT)


def strip() -> vtk.vtkUnstructuredGrid:
    grid = vtk.vtkUnstructuredGrid()
    points = vtk.vtkPoints()
    for x, y in [(0, 0), (1, 0), (2, 0), (3, 0), (0, 1), (1, 1), (2, 1), (3, 1), (3, 0.5)]:
        points.InsertNextPoint(x, y, 0)
    grid.SetPoints(points)
    part = vtk.vtkShortArray()
    part.SetName("part id")
    for kind, nodes, value in [(9, [0, 1, 5, 4], 1), (5, [1, 2, 6], 2), (5, [1, 6, 5], 2),
                               (7, [2, 3, 8, 7, 6], 1), (3, [0, 1], 5)]:
        grid.InsertNextCell(kind, len(nodes), nodes)
        part.InsertNextValue(value)
    grid.GetCellData().SetScalars(part)
    grid.GetPointData().SetVectors(points.GetData())
    points.GetData().GetRange(-1)  # makes the writers add metadata
    note = vtk.vtkStringArray()
    note.SetName("note")
    note.InsertNextValue("a strip")
    grid.GetFieldData().AddArray(note)
    return grid


def vtk_files() -> None:
    for mode, packed in itertools.product(["ascii", "binary", "appended", "raw"], [False, True]):
        if mode == "ascii" and packed:
            continue
        writer = vtk.vtkXMLUnstructuredGridWriter()
        writer.SetInputData(strip())
        writer.SetDataMode({"ascii": 0, "binary": 1}.get(mode, 2))
        writer.SetEncodeAppendedData(mode != "raw")
        writer.SetCompressorType(1 if packed else 0)
        writer.SetBlockSize(64)
        if mode == "raw":
            writer.SetHeaderTypeToUInt64()
        if mode == "appended":
            writer.SetByteOrderToBigEndian()
            writer.SetIdTypeToInt32()
        writer.SetFileName(str(OUT / f"grid_{mode}{'_zlib' * packed}.vtu"))
        writer.Write()
    for version, binary in itertools.product([42, 51], [False, True]):
        writer = vtk.vtkUnstructuredGridWriter()
        writer.SetInputData(strip())
        writer.SetFileVersion(version)
        writer.SetFileType(2 if binary else 1)
        writer.SetFileName(str(OUT / f"grid_{version}{'_bin' * binary}.vtk"))
        writer.Write()


if __name__ == "__main__":
    gmsh_files()
    solid_files()
    vtk_files()
