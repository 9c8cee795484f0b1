"""CalculiX as a peer."""
import numpy as np

from harness import CORES, SCRATCH, execute


def mesh_lines(points: np.ndarray, cells: np.ndarray, kind: str) -> str:
    """All nodes as the set NALL, and all cells as EALL. A field may have 20 characters."""
    nodes = "".join(f"{i + 1},{x:.12e},{y:.12e},{z:.12e}\n" for i, (x, y, z) in enumerate(points))
    elements = "".join(f"{i + 1},{','.join(map(str, cell + 1))}\n" for i, cell in enumerate(cells))
    return f"*NODE,NSET=NALL\n{nodes}*ELEMENT,TYPE={kind},ELSET=EALL\n{elements}"


def node_set(name: str, chosen: np.ndarray) -> str:
    return f"*NSET,NSET={name}\n" + "".join(f"{i + 1},\n" for i in np.flatnonzero(chosen))


def displacements(name: str, model: str, step: str, limit: float | None = None) -> tuple[np.ndarray, float]:
    """Solves one static step. Returns each node's displacement and the wall time."""
    (SCRATCH / f"{name}.inp").write_text(f"{model}*STEP\n*STATIC\n{step}*NODE PRINT,NSET=NALL\nU\n*END STEP\n")
    seconds = execute("ccx", name, threads=CORES, folder=SCRATCH, limit=limit)[1]
    last = (SCRATCH / f"{name}.dat").read_text().split("displacements")[-1]
    return np.loadtxt(last.splitlines()[1:])[:, 1:], seconds
