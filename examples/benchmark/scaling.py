"""How the cost grows with the size, and how near the solve comes to the speed of the memory."""
from collections.abc import Callable

from costs import DRAG, compare, signorini
from harness import CORES, measure, row, table

GROWTH = 10
# What a cycle must move on the finest level. The product reads the matrix in double precision, and the two sweeps in
# single; each reads one index for a block of four entries. The rest is vectors.
BYTES_PER_ENTRY = 8 + 2 * 4 + 3
VECTOR_BYTES = 130


def square(kind: str, method: str) -> Callable[[int], str]:
    return lambda n: signorini(kind, [n, n], method)


def cube(kind: str, method: str) -> Callable[[int], str]:
    return lambda n: signorini(kind, [n, n, n], method)


def axisymmetric(n: int) -> str:
    return signorini("squares", [n, n], 'space = "fem"').replace("poisson = 0.3", 'poisson = 0.3\nplane = "axisymmetric"')


def polyhedra(cells: int) -> str:
    return signorini("hexahedra", f"{cells}\nsize = [1, 1, 1]").replace("hexahedra", "voronoi")


def dragged(n: int) -> str:
    return DRAG.replace("[384, 128]", str([3 * n, n])).replace("count = 20", "count = 10")


def dynamic(n: int) -> str:
    case = signorini("triangles", [n, n]).replace("poisson = 0.3", "poisson = 0.3\ndensity = 1")
    return case + "[steps]\ncount = 10\nend = 0.05\ndynamic = true\n"


def scaling() -> None:
    table("Case", "Unknowns, small", "Large", "Time per unknown, times", "Memory per unknown, times")
    for title, case, size, dimension in [
            ("Quadrilaterals", square("squares", 'space = "fem"'), 256, 2), ("Quadrilaterals, axisymmetric", axisymmetric, 256, 2),
            ("Triangles of order 2", square("triangles", 'space = "fem"\norder = 2'), 128, 2),
            ("Quadrilaterals of order 2", square("squares", 'space = "fem"\norder = 2'), 128, 2),
            ("Hexahedra", cube("hexahedra", ""), 28, 3), ("Tetrahedra of order 2", cube("tetrahedra", "order = 2"), 14, 3),
            ("Hexahedra of order 2", cube("hexahedra", "order = 2"), 12, 3), ("Polyhedra", polyhedra, 1500, 1),
            ("10 load steps with friction", dragged, 100, 2), ("10 steps with inertia", dynamic, 180, 2)]:
        ratio, large, small = compare(case(round(size * GROWTH**(1 / dimension))), case(size))
        row(title, small.unknowns, large.unknowns, ratio, large.bytes / large.unknowns / (small.bytes / small.unknowns))
    for dimension, sizes in [(2, (150, 474)), (3, (20, 44))]:
        small, large = [measure("bodies", dimension, n, "coulomb", repeats=repeats) for n, repeats in zip(sizes, (3, 1))]
        row(f"Two bodies with friction, {dimension}D", int(small["unknowns"]), int(large["unknowns"]),
            *[large[key] / large["unknowns"] / (small[key] / small["unknowns"]) for key in ("solve", "bytes")])


def bandwidth() -> None:
    table("Signorini, n = 1024, threads", "Memory, GB/s", "Cycles", "Least traffic, GB", "Its time, s", "Solve, s", "Times that")
    entries = measure("signorini", "triangles", 1024, "checked", repeats=1)["entries"]
    for threads in [1, CORES]:
        speed = measure("triad", "doubles", 30_000_000, threads=threads)["bytes_per_second"]
        solve = measure("signorini", "triangles", 1024, threads=threads)
        traffic = solve["cycles"] * (BYTES_PER_ENTRY * entries + VECTOR_BYTES * solve["unknowns"])
        row(threads, speed / 1e9, int(solve["cycles"]), traffic / 1e9, traffic / speed, solve["solve"], solve["solve"] * speed / traffic)
