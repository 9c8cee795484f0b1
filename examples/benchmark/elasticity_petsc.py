#!/usr/bin/python3
"""The benchmark's body in PETSc (Debian: python3-petsc4py-real). Runs on any number of ranks.

Usage: elasticity_petsc.py DIMENSION N linear|contact [PETSc options]
`linear` is one elasticity solve. `contact` adds the rigid floor, for PETSc's reduced-space VI solver.
Only the solve is timed, not the assembly.
"""
import glob
import itertools
import json
import resource
import sys
import time

import numpy as np
import scipy.sparse as sp

sys.path += glob.glob("/usr/lib/petscdir/petsc*/*-real/lib/python3/dist-packages")
from petsc4py import PETSc  # noqa: E402

GAP, YOUNG, POISSON = 0.04, 2000.0, 0.3


def assemble(d: int, n: int) -> tuple[sp.csr_matrix, np.ndarray, np.ndarray]:
    """The stiffness, the load and the coordinates, without the clamped top layer."""
    lam, mu = YOUNG * POISSON / ((1 + POISSON) * (1 - 2 * POISSON)), YOUNG / (2 + 2 * POISSON)
    index = np.indices([n + 1] * d).reshape(d, -1)[::-1].T
    x, stride = index / n, (n + 1) ** np.arange(d)
    origins = np.flatnonzero((index < n).all(1))
    stiffness, load = sp.csr_matrix((x.size, x.size)), np.zeros_like(x)
    for axes in itertools.permutations(range(d)):
        cells = origins[:, None] + np.r_[0, np.cumsum(stride[list(axes)])]
        corners = np.c_[np.ones(d + 1), x[cells[0]]]
        g, volume = np.linalg.inv(corners)[1:].T, abs(np.linalg.det(corners)) / (2 if d == 2 else 6)
        local = volume * (lam * np.einsum("ia,jb->iajb", g, g) + mu * np.einsum("ib,ja->iajb", g, g)
                          + mu * np.einsum("ij,ab->iajb", g @ g.T, np.eye(d)))
        dofs, size = (d * cells[:, :, None] + np.arange(d)).reshape(len(cells), -1).astype(np.int32), d * (d + 1)
        stiffness += sp.csr_matrix((np.tile(local.ravel(), len(cells)),
                                    (np.repeat(dofs, size, 1).ravel(), np.tile(dofs, size).ravel())), stiffness.shape)
        np.add.at(load[:, -1], cells.ravel(), -0.05 * volume / (d + 1))
        for facets, (side, sign) in itertools.product([cells[:, :-1], cells[:, 1:]], [(0, 1), (n, -1)]):
            loaded = (index[facets, 0] == side).all(1) & (x[facets, -1].mean(1) > 0.5)
            np.add.at(load[:, 0], facets[loaded].ravel(), sign * 800 * volume * n)
    free = d * n * (n + 1) ** (d - 1)
    return stiffness[:free, :free].tocsr(), load.ravel()[:free], x.ravel()[:free]


def main() -> None:
    d, n, linear = int(sys.argv[1]), int(sys.argv[2]), sys.argv[3] == "linear"
    stiffness, load, x = assemble(d, n)
    b = PETSc.Vec().createMPI(len(load), bsize=d)
    mine = slice(*b.getOwnershipRange())
    rows = stiffness[mine]
    matrix = PETSc.Mat().createAIJ([b.getSizes()] * 2, bsize=d, csr=(rows.indptr, rows.indices, rows.data))
    matrix.setOption(PETSc.Mat.Option.SPD, True)
    b.array[:] = x[mine]
    matrix.setNearNullSpace(PETSc.NullSpace().createRigidBody(b))
    b.array[:] = load[mine]
    u = b.duplicate()
    on_floor = ((np.arange(len(x)) % d == d - 1) & (x == 0))[mine]
    PETSc.Options().insertString("-ksp_type cg -pc_type gamg -ksp_rtol 1e-9 -snes_type vinewtonrsls -snes_rtol 1e-9 "
                                 "-snes_linesearch_type basic -snes_max_it 200 " + " ".join(sys.argv[4:]))
    PETSc.COMM_WORLD.barrier()
    start = time.perf_counter()
    if linear:
        solver = PETSc.KSP().create()
        solver.setOperators(matrix)
        solver.setFromOptions()
        solver.solve(b, u)
    else:
        def residual(_: PETSc.SNES, v: PETSc.Vec, r: PETSc.Vec) -> None:
            matrix.mult(v, r)
            r.axpy(-1, b)

        lower, upper = b.duplicate(), b.duplicate()
        lower.array[:] = np.where(on_floor, -GAP, PETSc.NINFINITY)
        upper.set(PETSc.INFINITY)
        solver = PETSc.SNES().create()
        solver.setFunction(residual, b.duplicate())
        solver.setJacobian(lambda *_: None, matrix)
        solver.setVariableBounds(lower, upper)
        solver.setFromOptions()
        solver.solve(None, u)
    seconds = time.perf_counter() - start
    assert solver.getConvergedReason() > 0
    u.array[~on_floor] = -np.inf
    PETSc.Sys.Print(json.dumps(dict(solve=seconds, iterations=solver.getIterationNumber(), min_u_normal=-u.max()[1],
                                    bytes=1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)))


if __name__ == "__main__":
    main()
