"""Large mesh files for the benchmark."""
import subprocess
from pathlib import Path

import numpy as np


def shuffled_gmsh(folder: Path) -> Path:
    """An unstructured mesh from Gmsh, with its nodes in random order."""
    path = folder / "shuffled.msh"
    if not path.exists():
        plain = folder / "plain.msh"
        subprocess.run(["gmsh", "-2", Path(__file__).with_name("square.geo"), "-format", "msh22", "-o", plain],
                       check=True, capture_output=True)
        lines = plain.read_text().splitlines(keepends=True)
        nodes = slice(lines.index("$Nodes\n") + 2, lines.index("$EndNodes\n"))
        lines[nodes] = np.random.default_rng(1).permutation(np.array(lines[nodes], dtype=object))
        path.write_text("".join(lines))
    return path


def grid_file(folder: Path, n: int, suffix: str) -> Path:
    """2n² triangles in one of the text formats."""
    path = folder / f"grid_{n}.{suffix}"
    if path.exists():
        return path
    points = np.c_[np.indices([n + 1, n + 1]).reshape(2, -1)[::-1].T / 1024, np.zeros((n + 1) ** 2)]
    corners = (np.arange(n)[:, None] * (n + 1) + np.arange(n)).reshape(-1, 1)
    cells = (corners + [0, 1, n + 2, 0, n + 2, n + 1]).reshape(-1, 3)

    def rows(form: str, table: np.ndarray) -> str:
        return form * len(table) % tuple(table.ravel().tolist())

    def numbered(table: np.ndarray) -> np.ndarray:
        return np.c_[1:len(table) + 1, table]

    def array(name: str, kind: str, values: str) -> str:
        return f'<DataArray Name="{name}" type="{kind}" format="ascii">{values}</DataArray>'

    xyz, ijk, nodes, count = "%.10f %.10f %g\n", "%d %d %d\n", len(points), len(cells)
    path.write_text({
        "obj": lambda: rows("v " + xyz, points) + rows("f " + ijk, cells + 1),
        "off": lambda: f"OFF\n{nodes} {count} 0\n" + rows(xyz, points) + rows("3 " + ijk, cells),
        "msh": lambda: f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{nodes}\n" + rows("%d " + xyz, numbered(points))
        + f"$EndNodes\n$Elements\n{count}\n" + rows("%d 2 2 1 1 " + ijk, numbered(cells + 1)) + "$EndElements\n",
        "vtk": lambda: f"# vtk DataFile Version 4.2\ngrid\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS {nodes} double\n"
        + rows(xyz, points) + f"CELLS {count} {4 * count}\n" + rows("3 " + ijk, cells) + f"CELL_TYPES {count}\n" + "5\n" * count,
        "vtu": lambda: f'<VTKFile type="UnstructuredGrid"><UnstructuredGrid><Piece NumberOfPoints="{nodes}" NumberOfCells="{count}">'
        + "<Points>" + array("points", "Float64", rows(xyz, points)) + "</Points><Cells>"
        + array("connectivity", "Int32", rows(ijk, cells)) + array("offsets", "Int32", rows("%d\n", 3 * np.r_[1:count + 1]))
        + array("types", "UInt8", "5\n" * count) + "</Cells></Piece></UnstructuredGrid></VTKFile>",
    }[suffix]())
    return path
