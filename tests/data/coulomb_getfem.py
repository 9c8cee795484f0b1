#!/usr/bin/python3
"""Writes coulomb_getfem.csv with GetFEM 5.4 (Debian: python3-getfem).

A 2 × 1 block in plane strain, E = 1000, ν = 0.3, on 24 × 12 squares cut from lower left to upper
right. Its top is moved by (0.001, 0.008 x − 0.012). It stands on a rigid floor with Coulomb friction
0.35, imposed at the nodes. The file holds the displacement of the bottom side.
"""
from pathlib import Path

import getfem as gf
import numpy as np


def main() -> None:
    nx, ny, young, poisson = 24, 12, 1000.0, 0.3
    gf.util_trace_level(0)
    mesh = gf.Mesh("empty", 2)
    for i, j in np.ndindex(nx, ny):
        for corners in ([(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)]):
            mesh.add_convex(gf.GeoTrans("GT_PK(2,1)"), (np.array(corners) + (i, j)).T / ny)
    top, bottom = 1, 2
    mesh.set_region(top, mesh.outer_faces_with_direction([0, 1], 0.01))
    mesh.set_region(bottom, mesh.outer_faces_with_direction([0, -1], 0.01))
    space = gf.MeshFem(mesh, 2)
    space.set_classical_fem(1)
    rule = gf.MeshIm(mesh, 2)
    x = space.basic_dof_nodes()[0]
    model = gf.Model("real")
    model.add_fem_variable("u", space)
    model.add_initialized_fem_data("moved", space, np.where(np.arange(x.size) % 2, 0.008 * x - 0.012, 0.001))
    for name, value in dict(lam=young * poisson / ((1 + poisson) * (1 - 2 * poisson)),
                            mu=young / (2 + 2 * poisson), r=young, coefficient=0.35).items():
        model.add_initialized_data(name, value)
    model.add_isotropic_linearized_elasticity_brick(rule, "u", "lam", "mu")
    model.add_Dirichlet_condition_with_simplification("u", top, "moved")
    model.add_variable("normal", nx + 1)
    model.add_variable("tangential", nx + 1)
    model.add_nodal_contact_with_rigid_obstacle_brick(rule, "u", "normal", "tangential", "r", "coefficient", bottom, "y", 1)
    _, converged = model.solve("max_res", 1e-11, "max_iter", 200, "lsearch", "simplest")
    assert converged
    dofs = space.basic_dof_on_region(bottom)[::2]
    u = model.variable("u")
    rows = [f"{x[d]:.12g},{u[d]:.12g},{u[d + 1]:.12g}\n" for d in sorted(dofs, key=lambda d: x[d])]
    Path(__file__).with_suffix(".csv").write_text("x,ux,uy\n" + "".join(rows))


if __name__ == "__main__":
    main()
