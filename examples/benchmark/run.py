#!/usr/bin/python3
"""Times the library beside PETSc and GetFEM, checks that the answers agree, and prints Markdown tables.

run.sh builds what this needs. Name sections to run only those. All take about 45 minutes on 2 cores,
of which `getfem` takes 15.
"""
import argparse
import csv
import functools
import os
import statistics
from collections.abc import Callable
from pathlib import Path

import bodies
import costs
import elements
import mesh_files
import scaling
from harness import BIN, CORES, HERE, ROOT, SCRATCH, Figures, agree, execute, figures, measure, released, released_source, row, table


def petsc(*words: object, ranks: int = 1, repeats: int = 3) -> Figures:
    return figures(HERE / "elasticity_petsc.py", *words, ranks=ranks, repeats=repeats)


def petsc_vi() -> Figures:
    """Of CHOLMOD, MUMPS on two ranks, hypre and GAMG, CHOLMOD is the fastest that converges."""
    return petsc(2, 512, "contact", "-ksp_type preonly -pc_type cholesky -pc_factor_mat_solver_type cholmod", repeats=1)


def total(run: Figures) -> float:
    return run["mesh"] + run["assembly"] + run["solve"]


def release() -> None:
    table("Whole process, threads", "Seconds", "Release 0.2.0", "Ratio")
    for threads in [CORES, 1]:
        # In turns, so that a drift in the machine's speed hits both alike.
        runs = [[execute(binary, "solve", HERE / "signorini.toml", "--no-fields", "--out", SCRATCH, threads=threads)[1]
                 for binary in (BIN / "vhi", released("0.2.0"))] for _ in range(15)]
        ours, theirs = map(statistics.median, zip(*runs))
        row(threads, ours, theirs, ours / theirs)


@functools.cache
def program(threads: int) -> Figures:
    """`vhi solve` on the Signorini case, as a whole process."""
    times, outputs = [], set()
    for _ in range(7):
        times.append(execute(BIN / "vhi", "solve", HERE / "signorini.toml", "--no-fields", "--out", SCRATCH, threads=threads)[1])
        outputs.add((SCRATCH / "contact.csv").read_text())
    if len(outputs) > 1:
        raise SystemExit("a run did not repeat bit for bit")
    return {"solve": statistics.median(times), "min_u_normal": min(float(r["penetration"]) for r in csv.DictReader(outputs.pop().splitlines()))}


def against_signorini(name: str, peer: Figures, cores: int) -> None:
    row(name, cores, peer["solve"], int(peer["iterations"]), peer["bytes"] / 1e9, peer["solve"] / program(cores)["solve"])


def signorini_table() -> None:
    table("Signorini, n = 512", "Cores", "Seconds", "Steps", "GB", "Times vhi's")


def signorini() -> None:
    signorini_table()
    for cores in [1, CORES]:
        against_signorini("vhi solve, whole process", {**measure("signorini", "triangles", 512), **program(cores)}, cores)
        agree(petsc(2, 512, "linear", ranks=cores), measure("linear", "triangles", 512))
        against_signorini("PETSc CG + GAMG, no contact", petsc(2, 512, "linear", ranks=cores), cores)
    agree(petsc_vi(), program(CORES))
    against_signorini("PETSc VI + CHOLMOD", petsc_vi(), 1)


def getfem() -> None:
    signorini_table()
    peer = figures(HERE / "signorini_getfem.py", 512, repeats=1)
    agree(peer, program(CORES), tolerance=1e-3)
    against_signorini("GetFEM + MUMPS", peer, 1)


def laws() -> None:
    table("n = 512", "Mesh", "Total s", "Solve s", "Times linear", "Steps", "Cycles", "Products", "Error")
    for mesh in ["triangles", "squares"]:
        for name in ["linear", "example1", "example2", "example3", "strong_friction", "strong_layer", "coulomb"]:
            run, checked = measure(name, mesh, 512), measure(name, mesh, 512, "checked", repeats=1)
            row(name, mesh, total(run), run["solve"], run["solve"] / measure("linear", mesh, 512)["solve"], int(run["iterations"]),
                int(run["cycles"]), round(run["solve"] / checked["product"]), f"{checked['error']:.0e}")


def meshes() -> None:
    table("Problem", "Unknowns", "Mesh s", "Assembly + solve s", "Per unknown, relative", "Cycles", "Bytes per unknown")
    base = measure("strong_layer", "triangles", 512)
    for title, words in {"Triangles, n = 512": ("strong_layer", "triangles", 512), "Triangles, n = 2048": ("strong_layer", "triangles", 2048),
                         "100,000 Voronoi cells": ("strong_layer", "voronoi", 100_000),
                         "Gmsh, shuffled nodes": ("strong_layer", mesh_files.shuffled_gmsh(SCRATCH), 0),
                         "Cells stretched 20 to 1": ("strong_layer", "stretched", 456), "ν = 0.49": ("incompressible", "triangles", 512),
                         "Stiffness contrast 1e4": ("contrast", "triangles", 512), "3D, 64³, Tresca": ("tresca", "tetrahedra", 64)}.items():
        run = measure(*words)
        cost, base_cost = [(r["assembly"] + r["solve"]) / r["unknowns"] for r in (run, base)]
        row(title, int(run["unknowns"]), run["mesh"], run["assembly"] + run["solve"], cost / base_cost, int(run["cycles"]), round(run["bytes"] / run["unknowns"]))


def others() -> None:
    table("Problem", "Cores", "vhi, total s", "Peer", "Peer s", "Times vhi's")
    for cores in [1, CORES]:
        ours, peer = measure("tresca", "tetrahedra", 64, threads=cores), petsc(3, 64, "linear", ranks=cores, repeats=1)
        agree(peer, measure("linear", "tetrahedra", 64, repeats=1))
        row("3D, 64³, Tresca", cores, total(ours), "CG + GAMG, no contact", peer["solve"], peer["solve"] / total(ours))
    ours = measure("hemisphere", "triangles", 1024)
    options = "-snes_grid_sequence 7 -pc_type mg -ksp_type cg -snes_rtol 1e-8 -snes_linesearch_type basic -mg_levels_ksp_max_it 1"
    peer = figures(BIN / "hemisphere_petsc", *options.split(), ranks=CORES)
    agree(peer, ours, "max_error", 1e-3)
    row("Hemisphere, 1025²", CORES, total(ours), "VI + multigrid + grid sequencing", peer["solve"], peer["solve"] / total(ours))


def iterations() -> None:
    sizes = [64, 128, 256, 512]
    table("Newton / proximal", *[f"n = {n}" for n in sizes])
    for name in ["example1", "example2", "example3", "strong_friction", "strong_layer"]:
        for mesh in ["triangles", "squares"]:
            row(f"{name}, {mesh}", *[" / ".join(str(int(measure(name, mesh, n, solver, repeats=1)["iterations"])) for solver in ["newton", "proximal"]) for n in sizes])


def generic() -> None:
    table("Problem", "Unknowns", "Steps", "Seconds", "Duality gap")
    for title, kind, sizes in [("Total variation, 1D", "signal", [2000, 100_000]), ("Total variation, 2D", "image", [32, 256]), ("Bingham flow", "pipe", [32, 256])]:
        for n in sizes:
            run = measure("generic", kind, n, repeats=1)
            row(title, int(run["unknowns"]), int(run["iterations"]), run["solve"], f"{run['gap']:.0e}")
    agree(measure("generic", "pipe", 256, repeats=1), {"peak": 0.25}, "peak", 1e-3)
    table("A box on 100,489 unknowns", "Steps", "Seconds", "Times the sites'")
    sites, whole = measure("generic", "box_sites", 316), measure("generic", "box_set", 316)
    agree(sites, whole, "energy")
    for title, run in {"As sites": sites, "By `set_constraint`": whole}.items():
        row(title, int(run["iterations"]), run["solve"], run["solve"] / sites["solve"])


def adaptivity() -> None:
    table("Example 3", "Uniform error", "Unknowns", "Seconds", "Adaptive error", "Unknowns", "Seconds")
    for mesh in ["triangles", "squares"]:
        run = measure("adaptive", mesh, 512, repeats=1)
        row(mesh, run["uniform_error"], int(run["uniform_unknowns"]), run["uniform_seconds"], run["error"], int(run["unknowns"]), run["seconds"])


def distributed() -> None:
    table("distributed_contact -n 512", "Seconds", "Steps", "KSP iterations", "Reductions per step", "MB per rank", "Times one linear solve")
    for ranks in [1, CORES]:
        run = figures(BIN / "distributed_contact", "-n", 512, ranks=ranks)
        agree(run, program(CORES))
        row(f"ranks: {ranks}", run["seconds"], int(run["iterations"]), int(run["linear_iterations"]), round(run["reductions"] / run["iterations"]),
            int(run["megabytes_per_rank"]), run["seconds"] / petsc(2, 512, "linear", ranks=ranks)["solve"])


def reading() -> None:
    table("Format", "Seconds for 2,000,000 cells", "Times that for 200,000", "Memory, times")
    for suffix in ["msh", "vtk", "vtu", "off", "obj"]:
        small, large = [measure("read", mesh_files.grid_file(SCRATCH, n, suffix), 0, repeats=5) for n in (316, 1000)]
        row(suffix, large["seconds"], large["seconds"] / small["seconds"], large["bytes"] / small["bytes"])


def compiling() -> None:
    table("g++ -O2", "Seconds", "Times Eigen alone")
    baseline = SCRATCH / "eigen_only.cpp"
    baseline.write_text("#include <Eigen/Sparse>\nusing M = Eigen::SparseMatrix<double>;\n"
                        "Eigen::VectorXd both(const M& a, const Eigen::VectorXd& b) {\n"
                        "  return Eigen::SimplicialLDLT<M>(a).solve(b) + Eigen::ConjugateGradient<M>(a).solve(b);\n}\n")
    eigen = execute("pkg-config", "--cflags", "eigen3")[0].split()

    def seconds(*words: object, root: Path = ROOT) -> float:
        return execute("g++", "-std=c++20", "-O2", "-fopenmp", f"-I{root}/include", *eigen, "-c", *words, "-o", os.devnull)[1]

    first = ROOT / "examples/tutorials/quick_start.cpp"
    unit = statistics.median(seconds(baseline) for _ in range(3))
    for title, taken in {"Eigen alone": unit, "With `vhi::compiled`": seconds(first, "-DVHI_COMPILED"),
                         "Header-only, nothing used": seconds("-x", "c++", ROOT / "include/vhi/vhi.hpp", "-w")}.items():
        row(title, taken, taken / unit)

    table("Header-only", "Seconds", "Release 0.2.0", "Ratio")
    for name in ["quick_start.cpp", "own_problem.cpp"]:
        ours, theirs = [seconds(root / "examples/tutorials" / name, root=root) for root in (ROOT, released_source("0.2.0"))]
        row(f"`{name}`", ours, theirs, ours / theirs)


def main() -> None:
    sections: dict[str, Callable[[], object]] = {section.__name__: section for section in [
        signorini, release, costs.costs, scaling.scaling, scaling.bandwidth, laws, meshes, others, iterations, generic, adaptivity, distributed, reading, compiling, getfem,
        elements.calculix, elements.sphere, elements.volumes, bodies.bodies, bodies.bodies_agree, bodies.bodies_race]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("section", nargs="*", help=", ".join(sections))
    chosen = parser.parse_args().section or list(sections)
    if unknown := set(chosen) - set(sections):
        parser.error(f"unknown section: {', '.join(unknown)}")
    SCRATCH.mkdir(exist_ok=True)
    for name in chosen:
        sections[name]()


if __name__ == "__main__":
    main()
