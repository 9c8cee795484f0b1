"""Contact between the two boxes of bodies.hpp: its cost, and how it compares with GetFEM and CalculiX."""
import subprocess
from collections.abc import Callable

import meshio
import numpy as np
from scipy.spatial import KDTree

import calculix as ccx
from harness import CORES, HERE, SCRATCH, Checks, execute, figures, measure, row, solve, table, within

PATIENCE = 30  # times the library's time, after which a peer is stopped


def box(dimension: int, n: int, base: float) -> tuple[np.ndarray, np.ndarray]:
    grid = np.indices([n + 1] * dimension).reshape(dimension, -1).T[:, ::-1]
    points = np.zeros((len(grid), 3))
    points[:, :dimension] = grid / n
    points[:, dimension - 1] += base
    corners = np.array([0, 1, n + 2, n + 1])
    if dimension == 3:
        corners = np.concatenate([corners, corners + (n + 1)**2])
    return points, np.flatnonzero((grid < n).all(axis=1))[:, None] + corners


class Boxes:
    """The mesh as an input file, which the library and CalculiX both read."""

    def __init__(self, dimension: int, n: int) -> None:
        self.dimension, fine = dimension, n + n // 7 + 1
        (lower, lower_cells), (upper, upper_cells) = box(dimension, n, -1), box(dimension, fine, 0)
        self.points, self.first_upper = np.vstack([lower, upper]), len(lower)
        height, split = self.points[:, dimension - 1], len(lower_cells)
        self.text = ccx.mesh_lines(self.points, np.vstack([lower_cells, upper_cells + len(lower)]), "C3D8I" if dimension == 3 else "CPE4")
        self.text += ccx.node_set("FLOOR", height == -1) + ccx.node_set("LID", height == 1)
        for name, first, last in [("LOWER", 1, split), ("UPPER", split + 1, split + len(upper_cells)),
                                  ("BELOW", split - n**(dimension - 1) + 1, split), ("ABOVE", split + 1, split + fine**(dimension - 1))]:
            self.text += f"*ELSET,ELSET={name},GENERATE\n{first},{last}\n"
        self.text += f"*SURFACE,NAME=FOOT\nABOVE,S1\n*SURFACE,NAME=HEAD\nBELOW,S{5 - dimension}\n"

    def solve(self, coefficient: float, *flags: str) -> tuple[dict, float]:
        (SCRATCH / "boxes_mesh.inp").write_text(self.text)
        zero = "0, " * (self.dimension - 2)
        friction = f', friction = {{ law = "coulomb", coefficient = {coefficient} }}' * (coefficient > 0)
        return solve("boxes", f"""mesh = {{ file = "boxes_mesh.inp" }}
            method = {{ space = "fem" }}
            material = {{ young = 70000, poisson = 0.3 }}
            region = [{{ on = "upper", young = 210000 }}]
            fixed = [{{ on = "floor", displacement = [0, {zero}0] }}, {{ on = "lid", displacement = [2e-4, {zero}"1e-3 * (x - 0.65)"] }}]
            contact = [{{ on = "foot", against = "head"{friction} }}]""", *flags)

    def calculix(self, limit: float | None = None) -> tuple[np.ndarray, float]:
        model = self.text
        for name, young in [("LOWER", 70000.), ("UPPER", 210000.)]:
            model += f"*MATERIAL,NAME={name}\n*ELASTIC\n{young},0.3\n*SOLID SECTION,ELSET={name},MATERIAL={name}\n"
        # HARD would be a spring that gives way by 1% of the displacement.
        model += "*SURFACE INTERACTION,NAME=RIGID\n*SURFACE BEHAVIOR,PRESSURE-OVERCLOSURE=LINEAR\n1e11\n*CONTACT PAIR,INTERACTION=RIGID,TYPE=MORTAR\nFOOT,HEAD\n"
        lid = "".join(f"{i + 1},3,3,{1e-3 * (self.points[i, 0] - 0.65):.9e}\n" for i in np.flatnonzero(self.points[:, 2] == 1))
        return ccx.displacements("boxes_peer", model, f"*BOUNDARY\nFLOOR,1,3\nLID,1,1,2e-4\nLID,2,2\n{lid}", limit)


def bodies() -> None:
    table("Two boxes", "Unknowns", "Seconds", "Times tied", "Steps", "Cycles", "Cycles with 1/64 of the cells")
    for dimension, n, coarse in [(2, 330, 41), (3, 40, 10)]:
        for law in ["tied", "frictionless", "coulomb"]:
            run, tied = [measure("bodies", dimension, n, kind, repeats=1) for kind in (law, "tied")]
            row(f"{dimension}D, {law}", int(run["unknowns"]), run["solve"], run["solve"] / tied["solve"], int(run["iterations"]), int(run["cycles"]),
                int(measure("bodies", dimension, coarse, law, repeats=1)["cycles"]))


def bodies_agree() -> Checks:
    table("Peer", "Quantity", "Difference, coarse", "With half the cell size")
    errors = []
    for n in (20, 40):
        force = Boxes(2, n).solve(0.3, "--no-fields")[0]["contact_force"]
        peer = figures(HERE / "bodies_getfem.py", 2, n, 0.3, repeats=1)
        errors.append(within(np.hypot(abs(force[0]) - peer["shear"], force[1] - peer["force"]) / peer["force"], 0.2 / n, "the force"))
    row("GetFEM, 2D with Coulomb friction", "Contact force", *errors)
    checks = [("boxes_getfem", force[1], peer["force"]), ("boxes_getfem_shear", abs(force[0]), peer["shear"])]
    errors = []
    for n in (5, 10):
        boxes = Boxes(3, n)
        boxes.solve(0)
        result, theirs = meshio.read(SCRATCH / "boxes/solution.vtu"), boxes.calculix()[0]
        apart = boxes.points[:, 2] != 0  # two nodes may lie at one point of the interface
        ours = result.point_data["displacement"][KDTree(result.points).query(boxes.points[apart])[1]]
        errors.append(within(np.abs(ours - theirs[:len(apart)][apart]).max() / np.abs(theirs).max(), 1e-5, "the displacement"))
    row("CalculiX, 3D mortar", "Displacements", *errors)
    return [*checks, ("boxes_calculix", errors[-1], 0)]


def bodies_race() -> None:
    n = 23
    boxes = Boxes(3, n)
    summary, seconds = boxes.solve(0, "--no-fields")
    table(f"3D, {summary['unknowns']} unknowns", "Seconds", "Times vhi's")
    row("vhi solve, whole process", seconds, 1)
    limit = PATIENCE * seconds
    peers: dict[str, Callable[[], float]] = {
        "CalculiX": lambda: boxes.calculix(limit)[1],
        "GetFEM + MUMPS": lambda: execute(HERE / "bodies_getfem.py", 3, n, 0, threads=CORES, limit=limit)[1]}
    for name, run in peers.items():
        try:
            taken = run()
            row(name, taken, taken / seconds)
        except subprocess.TimeoutExpired:
            row(name, f"stopped at {limit:.0f}", f"over {PATIENCE}")
