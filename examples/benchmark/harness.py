"""Running programs, and printing tables."""
import functools
import json
import math
import os
import statistics
import subprocess
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BIN, SCRATCH = ROOT / "build/bin", ROOT / "build/benchmark"
CORES = 2
RELEASES = {"0.1.0": "659843a", "0.2.0": "b4b0249"}
Figures = dict[str, float]
# For the verification page: a key, our value and the reference value.
Checks = list[tuple[str, float, float]]


def execute(*command: object, threads: int = 1, ranks: int = 1, folder: Path | None = None, limit: float | None = None) -> tuple[str, float]:
    """Returns a command's output and its wall time."""
    environment = {**os.environ, "OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": "1",
                   "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
    start = time.perf_counter()
    output = subprocess.run([*launcher, *map(str, command)], env=environment, cwd=folder, timeout=limit, check=True, stdout=subprocess.PIPE, text=True).stdout
    return output, time.perf_counter() - start


@functools.cache
def figures(*command: object, threads: int = 1, ranks: int = 1, repeats: int = 3) -> Figures:
    """The medians of what a command prints as JSON on its last line."""
    runs = [json.loads(execute(*command, threads=threads, ranks=ranks)[0].splitlines()[-1]) for _ in range(repeats)]
    return {key: statistics.median(run[key] for run in runs) for key in runs[0]}


def measure(*words: object, threads: int = CORES, repeats: int = 3) -> Figures:
    return figures(BIN / "measure", *words, threads=threads, repeats=repeats)


@functools.cache
def released_source(version: str) -> Path:
    """The files of a release, from this clone's history."""
    folder = SCRATCH / f"release-{version}"
    if not folder.exists():
        folder.mkdir()
        execute("git", "-C", ROOT, "archive", "-o", folder / "source.tar", RELEASES[version])
        execute("tar", "-xf", folder / "source.tar", "-C", folder)
    return folder


def released(version: str = "0.1.0") -> Path:
    """The `vhi` program of a release."""
    folder = released_source(version)
    if not (folder / "build/bin/vhi").exists():
        execute("cmake", "-S", folder, "-B", folder / "build", "-DVHI_BUILD_TESTS=OFF", "-DVHI_WITH_PETSC=OFF")
        execute("cmake", "--build", folder / "build", "--target", "vhi_program")
    return folder / "build/bin/vhi"


def solve(name: str, case: str, *flags: str) -> tuple[dict, float]:
    """Runs `vhi solve` on the text of a case, into the folder `name`. Returns its summary and its wall time."""
    (SCRATCH / f"{name}.toml").write_text(case)
    seconds = execute(BIN / "vhi", "solve", SCRATCH / f"{name}.toml", "--out", SCRATCH / name, *flags, threads=CORES)[1]
    return json.loads((SCRATCH / name / "summary.json").read_text()), seconds


def within(error: float, bound: float, what: str) -> float:
    if not abs(error) <= bound:
        raise SystemExit(f"{what} is off by {error:.3g}, and may be by {bound}")
    return error


def agree(a: Figures, b: Figures, key: str = "min_u_normal", tolerance: float = 1e-7) -> None:
    if not math.isclose(a[key], b[key], rel_tol=tolerance):
        raise SystemExit(f"the answers differ: {key} is {a[key]} and {b[key]}")


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True)


def table(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))
