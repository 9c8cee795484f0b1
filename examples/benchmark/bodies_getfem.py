#!/usr/bin/python3
"""The two boxes of bodies.hpp in GetFEM. Usage: bodies_getfem.py DIMENSION N FRICTION_COEFFICIENT

Its cells are plain bilinear or trilinear ones, and its time includes the assembly.
"""
import json
import sys
import time

import getfem as gf
import numpy as np

BOTTOM, TOP = 1, 2


def add_box(model: gf.Model, name: str, dimension: int, n: int, base: float, young: float) -> tuple[gf.Mesh, gf.MeshFem, gf.MeshIm]:
    """The model does not own the returned objects, so the caller must keep them."""
    axis = np.linspace(0, 1, n + 1)
    mesh = gf.Mesh("cartesian Q1", *[axis] * (dimension - 1), axis + base)
    up = np.eye(dimension)[-1]
    mesh.set_region(BOTTOM, mesh.outer_faces_with_direction(-up, 0.1))
    mesh.set_region(TOP, mesh.outer_faces_with_direction(up, 0.1))
    space = gf.MeshFem(mesh, dimension)
    space.set_classical_fem(1)
    model.add_fem_variable(name, space)
    model.add_initialized_data(f"lambda_{name}", young * 0.3 / (1.3 * 0.4))
    model.add_initialized_data(f"mu_{name}", young / 2.6)
    rule = gf.MeshIm(mesh, 3)
    model.add_isotropic_linearized_elasticity_brick(rule, name, f"lambda_{name}", f"mu_{name}")
    return mesh, space, rule


def main() -> None:
    dimension, n, coefficient = int(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3])
    gf.util_trace_level(0)
    start = time.perf_counter()
    model = gf.Model("real")
    boxes = [add_box(model, "lower", dimension, n, -1, 70000), add_box(model, "upper", dimension, n + n // 7 + 1, 0, 210000)]
    mesh, space, _ = boxes[1]
    rule = gf.MeshIm(mesh, 7)
    model.add_Dirichlet_condition_with_simplification("lower", BOTTOM)
    moved = np.zeros((space.nbdof() // dimension, dimension))
    moved[:, 0], moved[:, -1] = 2e-4, 1e-3 * (space.basic_dof_nodes()[0, ::dimension] - 0.65)
    model.add_initialized_fem_data("moved", space, moved.ravel())
    model.add_Dirichlet_condition_with_simplification("upper", TOP, "moved")
    tractions = gf.MeshFem(mesh, dimension if coefficient > 0 else 1)
    tractions.set_classical_fem(1)
    model.add_filtered_fem_variable("traction", tractions, BOTTOM)
    model.add_initialized_data("r", 70000)
    model.add_initialized_data("coefficient", coefficient)
    model.add_integral_contact_between_nonmatching_meshes_brick(rule, "upper", "lower", "traction", "r", *["coefficient"] * (coefficient > 0), BOTTOM, TOP)
    iterations, converged = model.solve("max_res", 1e-8, "max_iter", 100, "lsolver", "mumps")
    assert converged
    seconds = time.perf_counter() - start
    total = [gf.asm("generic", rule, 0, f"traction({a})" if coefficient > 0 else "traction", BOTTOM, model) for a in (1, dimension)]
    print(json.dumps(dict(solve=seconds, iterations=int(iterations), shear=abs(total[0]), force=abs(total[1]))))


if __name__ == "__main__":
    main()
