"""Reruns the cases of cases.toml and writes docs/verification.md. A case that fails its check leaves the page as it is."""
import math
import os
import re
import subprocess
import tomllib
from pathlib import Path

import bodies
import elements
from harness import CORES, ROOT, SCRATCH, Checks, execute, solve, within

INTRODUCTION = """# Verification

Each case has an answer that does not come from this library. This page is written by

    tests/verification/run.sh

which reruns them all in a few minutes, and stops if one misses its tolerance. Where a case runs in several variants, such as elements or
times, the row shows the worst. A difference, whose reference is 0, is relative to the greatest value, or in L² to the norm. The meshes are those of the
tests and tutorials, and most of the deviation is theirs.
"""


def from_tests() -> Checks:
    notes = SCRATCH / "verification.txt"
    notes.unlink(missing_ok=True)
    subprocess.run([ROOT / "build/tests/vhi_tests", "[outside]"], env={**os.environ, "VHI_VERIFICATION": str(notes)}, check=True)
    return [(key, float(ours), float(reference)) for key, ours, reference in map(str.split, notes.read_text().splitlines())]


def tutorial(name: str) -> list[float]:
    output = execute(ROOT / "build/tests/examples/all_examples", name, threads=CORES, folder=SCRATCH)[0]
    return [float(number) for number in re.findall(r"\d+\.?\d*", output)]


def from_examples() -> Checks:
    creep, beam = tutorial("creep"), tutorial("double_cantilever")
    ball = (ROOT / "examples/cases/ball.toml").read_text().replace("ball.msh", str(ROOT / "examples/cases/ball.msh"))
    modulus = 1 / ((1 - 0.3**2) / 210000 + (1 - 0.33**2) / 70000)
    cases = [("bingham", tutorial("bingham")[0], 0.25, 0.01), ("beam_peak", beam[0], 8.0, 0.03), ("beam_late", beam[1], 4.38, 0.05),
             *[("creep", ours, theory, 0.02) for ours, theory in zip(creep[1::3], creep[2::3])],
             ("ball", solve("ball", ball, "--no-fields")[0]["zones"][0]["max_pressure"], (6 * 20 * modulus**2 / 10**2)**(1 / 3) / math.pi, 0.01)]
    for key, ours, reference, tolerance in cases:
        within(deviation(ours, reference), tolerance, key)
    return [case[:3] for case in cases]


def deviation(ours: float, reference: float) -> float:
    return abs(ours / reference - 1) if reference else abs(ours)


def row(words: list[str], results: list[tuple[float, float]]) -> str:
    ours, reference = max(results, key=lambda pair: deviation(*pair))
    off = deviation(ours, reference)
    shown = f"{100 * off:.2g}%" if off >= 1e-4 else f"{off:.0e}"
    return "| " + " | ".join([*words, f"{reference:.6g}", f"{ours:.6g}" if reference else f"{ours:.2g}", shown]) + " |\n"


def main() -> None:
    SCRATCH.mkdir(exist_ok=True)
    results: dict[str, list[tuple[float, float]]] = {}
    for source in [from_tests, from_examples, elements.calculix, elements.sphere, elements.volumes, bodies.bodies_agree]:
        for key, ours, reference in source():
            results.setdefault(key, []).append((ours, reference))
    page = INTRODUCTION
    for section, cases in tomllib.loads(Path(__file__).with_name("cases.toml").read_text()).items():
        page += f"\n## {section}\n\n| Case | Quantity | Source | Reference | vhi | Deviation |\n{'| --- ' * 6}|\n"
        page += "".join(row(words, results.pop(key)) for key, words in cases.items())
    if results:
        raise SystemExit(f"cases.toml lacks {', '.join(results)}")
    (ROOT / "docs/verification.md").write_text(page)


if __name__ == "__main__":
    main()
