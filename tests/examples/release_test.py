"""The case files of each release still give the results that it wrote, under the same names."""
import csv
import json
import math
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

RELEASES = Path(__file__).resolve().parents[1] / "release"
# What tells how a run went, and not what it found.
EFFORT = {"seconds", "iterations", "linear_iterations", "residuals"}
TOLERANCE = 1e-7


def rows(folder, name="contact.csv"):
    if not (folder / name).exists():
        return []
    with open(folder / name) as file:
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

    def check(self, release, name, corrected=False):
        cases = RELEASES / release
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder)
            subprocess.run([os.environ["VHI"], "solve", cases / f"{name}.toml", "--out", out], check=True, capture_output=True)
            old, new = [json.loads((path / "summary.json").read_text()) for path in (cases / name, out)]
            old_rows, new_rows = rows(cases / name), rows(out)
            old_history, new_history = rows(cases / name, "history.csv"), rows(out, "history.csv")
        self.assertLessEqual(set(old["files"]), set(new["files"]))
        self.assertEqual(list(old_rows[0]), list(new_rows[0])[:len(old_rows[0])])
        if corrected:
            self.assertLessEqual(set(old), set(new))
            self.assertLess(math.dist(old["contact_force"], new["contact_force"]), 0.02 * math.hypot(*old["contact_force"]))
            return
        forces = [abs(entry) for step in old.get("steps", [old]) for entry in step["contact_force"]]
        self.compare(old, new, max(map(abs, old["contact_force"])) or max(forces), name)
        self.assertEqual([row["state"] for row in old_rows], [row["state"] for row in new_rows])
        for columns in ["x y z", "ux uy uz penetration", "pressure tx ty tz"]:
            before, after = [[float(row[key]) for row in table for key in columns.split()] for table in (old_rows, new_rows)]
            self.compare(before, after, max(map(abs, before)), f"{name}: {columns}")
        if not old_history:
            return
        self.assertEqual(list(old_history[0]), list(new_history[0])[:len(old_history[0])])
        columns = [key for key in old_history[0] if key not in EFFORT]
        before, after = [[float(row[key]) for row in table for key in columns] for table in (old_history, new_history)]
        self.compare(before, after, max(map(abs, before)), f"{name}: history.csv")

    def test_0_1_0(self):
        self.check("0.1.0", "drag")
        self.check("0.1.0", "hertz")
        self.check("0.1.0", "indent", corrected=True)  # the release linearised the ball once
        self.check("0.1.0", "layer", corrected=True)  # the release sampled the pressure at the nodes

    def test_0_2_0(self):
        for name in ["ball", "drag", "hertz", "impact", "indent", "layer"]:
            with self.subTest(name):
                self.check("0.2.0", name)


if __name__ == "__main__":
    unittest.main()
