"""The case files of release 0.1.0 still give the results that it wrote, under the same names."""
import csv
import json
import math
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

CASES = Path(__file__).resolve().parents[1] / "release/cases"
# What tells how a run went, and not what it found.
EFFORT = {"seconds", "iterations", "linear_iterations", "residuals"}
TOLERANCE = 1e-7


def rows(folder):
    with open(folder / "contact.csv") as file:
        return list(csv.DictReader(file))


class Release(unittest.TestCase):
    def compare(self, old, new, scale, place):
        if isinstance(old, dict):
            self.assertLessEqual(set(old), set(new), place)
            for key in set(old) - EFFORT - {"files"}:
                self.compare(old[key], new[key], scale if "force" in key or key in ["reactions", "steps"] else 1, f"{place}.{key}")
        elif isinstance(old, list):
            self.assertEqual(len(old), len(new), place)
            for k, (a, b) in enumerate(zip(old, new)):
                self.compare(a, b, scale, f"{place}[{k}]")
        elif isinstance(old, float):
            self.assertAlmostEqual(old, new, delta=TOLERANCE * scale, msg=place)
        else:
            self.assertEqual(old, new, place)

    def check(self, name, corrected=False):
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder)
            subprocess.run([os.environ["VHI"], "solve", CASES / f"{name}.toml", "--out", out], check=True, capture_output=True)
            old, new = [json.loads((path / "summary.json").read_text()) for path in (CASES / name, out)]
            old_rows, new_rows = rows(CASES / name), rows(out)
        self.assertLessEqual(set(old["files"]), set(new["files"]))
        self.assertEqual(list(old_rows[0]), list(new_rows[0])[:len(old_rows[0])])
        if corrected:
            self.assertLessEqual(set(old), set(new))
            self.assertLess(math.dist(old["contact_force"], new["contact_force"]), 0.02 * math.hypot(*old["contact_force"]))
            return
        self.compare(old, new, max(map(abs, old["contact_force"])), name)
        self.assertEqual([row["state"] for row in old_rows], [row["state"] for row in new_rows])
        for columns in ["x y z", "ux uy uz penetration", "pressure tx ty tz"]:
            before, after = [[float(row[key]) for row in table for key in columns.split()] for table in (old_rows, new_rows)]
            self.compare(before, after, max(map(abs, before)), f"{name}: {columns}")

    def test_drag(self):
        self.check("drag")

    def test_hertz(self):
        self.check("hertz")

    def test_indent(self):
        self.check("indent", corrected=True)  # the release linearised the ball once

    def test_layer(self):
        self.check("layer", corrected=True)  # the release sampled the pressure at the nodes


if __name__ == "__main__":
    unittest.main()
