#!/usr/bin/python3
"""The Signorini benchmark in GetFEM (Debian: python3-getfem). Usage: signorini_getfem.py N

Its time includes the assembly. It cuts the squares another way, so its answer differs in the fourth digit.
"""
import json
import resource
import sys
import time

import getfem as gf
import numpy as np


def main() -> None:
    n, gap, young, poisson = int(sys.argv[1]), 0.04, 2000.0, 0.3
    gf.util_trace_level(0)
    start = time.perf_counter()
    axis = np.linspace(0, 1, n + 1)
    mesh = gf.Mesh("regular simplices", axis, axis)
    for tag, (low, high) in enumerate([([0, 1], [1, 1]), ([0, .5], [0, 1]), ([1, .5], [1, 1]), ([0, 0], [1, 0])], 1):
        mesh.set_region(tag, mesh.outer_faces_in_box(np.array(low) - 1e-9, np.array(high) + 1e-9))
    space = gf.MeshFem(mesh, 2)
    space.set_classical_fem(1)
    rule = gf.MeshIm(mesh, 1)
    model = gf.Model("real")
    model.add_fem_variable("u", space)
    for name, value in dict(lam=young * poisson / ((1 + poisson) * (1 - 2 * poisson)), mu=young / (2 + 2 * poisson),
                            weight=[0, -.05], left=[800, 0], right=[-800, 0], r=young).items():
        model.add_initialized_data(name, value)
    model.add_isotropic_linearized_elasticity_brick(rule, "u", "lam", "mu")
    model.add_source_term_brick(rule, "u", "weight")
    model.add_source_term_brick(rule, "u", "left", 2)
    model.add_source_term_brick(rule, "u", "right", 3)
    model.add_Dirichlet_condition_with_simplification("u", 1)
    model.add_variable("pressure", n + 1)
    model.add_nodal_contact_with_rigid_obstacle_brick(rule, "u", "pressure", "r", 4, f"y+{gap}", 1)
    # Its default linear solver stalls at n = 512.
    iterations, converged = model.solve("max_res", 1e-9, "max_iter", 100, "lsolver", "mumps")
    seconds = time.perf_counter() - start
    assert converged
    u_normal = -model.variable("u")[space.basic_dof_on_region(4)][1::2]
    print(json.dumps(dict(solve=seconds, iterations=int(iterations), min_u_normal=u_normal.min(),
                          bytes=1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)))


if __name__ == "__main__":
    main()
