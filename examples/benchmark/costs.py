"""What the `vhi` program costs one step away from the plain case, beside release 0.1.0."""
import json
import os
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from harness import BIN, HERE, ROOT, SCRATCH, released, row, table

SIGNORINI = (HERE / "signorini.toml").read_text()
DRAG = (ROOT / "examples/cases/drag.toml").read_text().replace("[48, 16]", "[384, 128]")


def signorini(kind: str, cells: object, method: str = "", poisson: float = 0.3, contact: str = "") -> str:
    case = SIGNORINI.replace('"triangles"', f'"{kind}"').replace("[512, 512]", str(cells)).replace("poisson = 0.3", f"poisson = {poisson}")
    if kind in ("tetrahedra", "hexahedra"):
        case = case.replace("[0, -0.05]", "[0, 0, -0.05]").replace("[0, 0]", "[0, 0, 0]").replace("y > 0.5", "z > 0.5")
    return f"{case}{contact}\n[method]\n{method}\n"


PLATE = """mesh = { generate = "tetrahedra", cells = [100, 100, 2], size = [100, 100, 1] }
material = { young = 2000, poisson = 0.3 }
load = { body = [0, 0, -0.002] }
fixed = [{ on = ["left", "right", "front", "back"], displacement = [0, 0, 0] }]
contact = [{ on = "bottom", gap = 0.2 }]
"""


@dataclass
class Run:
    seconds: float
    unknowns: int
    bytes: float

    @property
    def each(self) -> float:
        return self.seconds / self.unknowns


def launch(case: str, binary: Path, threads: int | None, copies: int) -> Run:
    """Whole processes, which all start at once. Without `threads`, they choose their own."""
    (SCRATCH / "cost.toml").write_text(case)
    environment = {key: value for key, value in os.environ.items() if not key.startswith("OMP_")}
    if threads:
        environment["OMP_NUM_THREADS"] = str(threads)
    start = time.perf_counter()
    # GNU time measures the memory, because a child of this process would count its parent's too.
    runs = [subprocess.Popen(["time", "-f", "%M", "-o", SCRATCH / f"cost{k}.kb", binary, "solve", SCRATCH / "cost.toml", "--no-fields",
                              "--out", SCRATCH / f"cost{k}"], env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            for k in range(copies)]
    statuses = [run.wait() for run in runs]
    seconds = time.perf_counter() - start
    if any(statuses):
        raise SystemExit(f"{binary} failed on {SCRATCH / 'cost.toml'}")
    return Run(seconds, json.loads((SCRATCH / "cost0/summary.json").read_text())["unknowns"], 1024 * int((SCRATCH / "cost0.kb").read_text()))


def compare(case: str, base: str, binary: Path = BIN / "vhi") -> tuple[float, Run, Run]:
    """The ratio of the times per unknown, with a run of each. They run in turns, because the machine's speed drifts."""
    pairs: list[tuple[Run, Run]] = []
    while len(pairs) < 3 or (len(pairs) < 7 and len(pairs) * pairs[0][0].seconds < 10):
        pairs.append((launch(case, binary, None, 1), launch(base, binary, None, 1)))
    return statistics.median(one.each / other.each for one, other in pairs), *pairs[0]


def costs() -> None:
    table("Case", "Against", "Ratio", "In release 0.1.0")
    binaries = [BIN / "vhi", released()]

    def per_unknown(title: str, case: str, against: str, base: str, in_release: bool = True) -> None:
        ratios = [compare(case, base, binary)[0] for binary in binaries[:1 + in_release]]
        row(title, against, *[*ratios, ""][:2])

    plain, small, solid = signorini("triangles", [512, 512]), signorini("triangles", [256, 256]), signorini("tetrahedra", [40, 40, 40])
    per_unknown("40 load steps of `drag.toml`, 384 × 128", DRAG.replace("count = 20", "count = 40"), "One step", DRAG.replace("count = 20", "count = 1"))
    per_unknown("FEM of order 2 on triangles", signorini("triangles", [256, 256], 'space = "fem"\norder = 2'), "Plain", plain, False)
    per_unknown("FEM of order 2 on tetrahedra", signorini("tetrahedra", [20, 20, 20], "order = 2"), "Linear tetrahedra", solid, False)
    per_unknown("VEM of order 2 on squares", signorini("squares", [256, 256], "order = 2"), "Plain", plain)
    per_unknown("VEM of order 3 on squares", signorini("squares", [180, 180], "order = 3"), "Plain", plain)
    per_unknown("ν = 0.4999 on 256² squares", signorini("squares", [256, 256], poisson=0.4999), "Plain, n = 256", small, False)
    per_unknown("ν = 0.4999 on 32,000 Voronoi cells", signorini("voronoi", 32_000, poisson=0.4999), "Plain, n = 256", small, False)
    per_unknown("Gauss points", signorini("triangles", [512, 512], contact='quadrature = "gauss"'), "Plain", plain)
    per_unknown("A plate of 100 × 100 × 2 cubes of tetrahedra", PLATE, "A cube of them", signorini("tetrahedra", [30, 30, 30]))
    row("Two plain runs at once", "Two with one thread each", *[
        statistics.median(launch(plain, binary, None, 2).seconds / launch(plain, binary, 1, 2).seconds for _ in range(5)) for binary in binaries])
