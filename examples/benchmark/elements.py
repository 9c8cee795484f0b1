"""Checks of the 3D elements that need outside programs, or too much time for the tests."""
import csv
import math

import meshio
import numpy as np
import vtk
from scipy.spatial import KDTree

import calculix as ccx
from harness import ROOT, SCRATCH, Checks, execute, row, solve, table, within

BRACKET = """SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 4, 1, 1};
Cylinder(2) = {2, 0, 0.5, 0, 1, 0, 0.25};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
Mesh.MeshSizeMax = 0.088;
"""

# A quarter of the lower half of a unit sphere that rests on z = 0.
SPHERE = """SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 1, 1, -Pi / 2, 0, Pi / 2};
Field[1] = MathEval;
Field[1].F = "0.0025 + 0.3 * Max(0, Sqrt(x^2 + y^2 + z^2) - 0.022)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
"""


def gmsh(name: str, geometry: str, suffix: str = "msh") -> str:
    """Meshes with quadratic tetrahedra, and returns the file's name."""
    (SCRATCH / f"{name}.geo").write_text(geometry)
    execute("gmsh", "-3", "-order", 2, SCRATCH / f"{name}.geo", "-o", SCRATCH / f"{name}.{suffix}")
    return f"{name}.{suffix}"


def calculix() -> Checks:
    """A clamped bar with a hole sags. Both programs read the same file."""
    mesh = meshio.gmsh.read(SCRATCH / gmsh("bracket", BRACKET))
    model = ccx.mesh_lines(mesh.points, mesh.cells_dict["tetra10"], "C3D10") + ccx.node_set("WALL", mesh.points[:, 0] < 1e-9)
    model += "*MATERIAL,NAME=M\n*ELASTIC\n210000.,0.3\n*DENSITY\n1.\n*SOLID SECTION,ELSET=EALL,MATERIAL=M\n"
    theirs, their_time = ccx.displacements("bracket", model, "*BOUNDARY\nWALL,1,3\n*DLOAD\nEALL,GRAV,10.,0.,0.,-1.\n")
    summary, seconds = solve("bracket", """mesh = { file = "bracket.inp" }
        method = { order = 2, linear = "multigrid" }
        material = { young = 210000, poisson = 0.3 }
        load = { body = [0, 0, -10] }
        fixed = [{ on = "wall", displacement = [0, 0, 0] }]""")
    result = meshio.read(SCRATCH / "bracket/solution.vtu")
    ours = result.point_data["displacement"][KDTree(result.points).query(mesh.points)[1]]
    table("Quadratic tetrahedra, unknowns", "Cycles", "Seconds", "CalculiX s", "Greatest difference")
    difference = within(np.abs(ours - theirs).max() / np.abs(theirs).max(), 1e-5, "the displacement")
    row(summary["unknowns"], summary["linear_iterations"], seconds, their_time, difference)
    return [("bracket", difference, 0)]


def sphere() -> Checks:
    """Hertz's sphere with the contact radius 0.02."""
    radius, modulus = 0.02, 1000 / 0.91
    force = 4 * modulus * radius**3 / 3
    peak = 3 * force / (2 * math.pi * radius**2)
    summary, seconds = solve("sphere", f"""mesh = {{ file = "{gmsh("sphere", SPHERE)}" }}
        method = {{ order = 2 }}
        material = {{ young = 1000, poisson = 0.3 }}
        fixed = [{{ where = "x < 1e-9", x = 0 }}, {{ where = "y < 1e-9", y = 0 }}]
        traction = [{{ where = "z > 1 - 1e-9", pressure = {force / math.pi} }}]
        contact = [{{ where = "x > 1e-9 && y > 1e-9 && z < 0.01", obstacle = "z" }}]""", "--no-fields")
    with open(SCRATCH / "sphere/contact.csv") as file:
        x, y, pressure, weight = np.array([[float(r[key]) for key in ("x", "y", "pressure", "weight")] for r in csv.DictReader(file)]).T
    squares = (x * x + y * y) / radius**2
    inner = squares < 0.8**2
    errors = pressure[inner] / peak - np.sqrt(1 - squares[inner])
    # Hertz's pressure has the mean square radius 2a²/5.
    found = math.sqrt(2.5 * np.average(squares, weights=pressure * weight))
    table("Hertz's sphere, unknowns", "Seconds", "Error of the peak", "Of the radius", "Of the pressure within 0.8 a, in the mean", "At worst")
    row(summary["unknowns"], seconds, within(pressure.max() / peak - 1, 0.02, "the peak"), within(found - 1, 0.02, "the radius"),
        within(math.sqrt(np.mean(errors**2)), 0.02, "the pressure"), np.abs(errors).max())
    return [("sphere_3d_peak", pressure.max(), peak), ("sphere_3d_radius", found * radius, radius), ("sphere_3d_shape", np.abs(errors).max(), 0)]


def volumes() -> Checks:
    """What VTK's own reader makes of each type of cell that `vhi` writes."""
    solid = f'mesh = {{ file = "{ROOT}/tests/data/meshes/solid_serendipity.msh" }}\n'
    cases = [solid, solid + "method = { order = 2 }\n", 'mesh = { generate = "voronoi", cells = 20, size = [3, 1, 1] }\n']
    for kind, order in [("triangles", 1), ("triangles", 2), ("squares", 1), ("squares", 2), ("voronoi", 1)]:
        cells, space = ("20", "vem") if kind == "voronoi" else ("[2, 2]", "fem")
        cases.append(f'mesh = {{ generate = "{kind}", cells = {cells}, size = [3, 1] }}\nmethod = {{ space = "{space}", order = {order} }}\n')
    table("Cells in VTK", "Least size", "Error of their sum")
    checks: Checks = []
    for case in cases:
        solve("volumes", case + "material = { young = 1, poisson = 0 }")
        reader, sizes = vtk.vtkXMLUnstructuredGridReader(), vtk.vtkCellSizeFilter()
        reader.SetFileName(str(SCRATCH / "volumes/solution.vtu"))
        sizes.SetInputConnection(reader.GetOutputPort())
        sizes.Update()
        grid = sizes.GetOutput()
        array = grid.GetCellData().GetArray("Volume" if grid.GetCell(0).GetCellDimension() == 3 else "Area")
        values = [array.GetValue(c) for c in range(grid.GetNumberOfCells())]
        names = sorted({grid.GetCell(c).GetClassName() for c in range(len(values))})
        if min(values) <= 0:
            raise SystemExit(f"VTK finds an inverted cell among {names}: {values}")
        row(", ".join(names), min(values), within(sum(values) / 3 - 1, 1e-6, "the volume"))
        checks.append(("vtk", sum(values), 3))
    return checks
