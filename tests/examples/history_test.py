"""Runs cases with time and history in the vhi program."""
import json
import math
import os
import signal
import subprocess
import time
import unittest
import xml.etree.ElementTree as xml

import meshio

from vhi_program import ROOT, ProgramTest

LAYER = """[mesh]
generate = "squares"
cells = [2, 2]

[material]
young = 1000
poisson = 0

[[fixed]]
on = "top"
displacement = [0, -0.001]

[[contact]]
on = "bottom"
obstacle = "y"
move = ["t", 0]
wear = 0.001

[steps]
count = 20
"""

# The weight turns upward at t = 0.45, and nothing holds the block then.
LIFTED = LAYER.replace("displacement = [0, -0.001]", "x = 0").replace("wear = 0.001\n", "") + '[load]\nbody = [0, "t < 0.451 ? -1 : 1"]\n'
WARNED = """
mesh = { generate = "triangles", cells = [2, 2] }
material = { young = 1, poisson = 0 }
fixed = [{ on = "bottom", displacement = [0, 0] }, { on = "top", displacement = [0, 1] }]
"""


class Time(ProgramTest):
    def test_impact(self):
        self.solve(ROOT / "examples/cases/impact.toml")
        for t, force in zip(self.column("time", "history.csv"), self.column("zone:left:fx", "history.csv")):
            if 0.6 < t < 1.05:
                self.assertAlmostEqual(force / 300, 1, delta=0.02)
        summary = self.summary()
        self.assertEqual(len(summary["steps"]), 600)
        self.assertAlmostEqual(summary["energy"]["initial"], 500)
        self.assertLess(abs(summary["energy"]["imbalance"]), 2.5)
        self.assertEqual(len(list(xml.parse(self.out / "solution.pvd").iter("DataSet"))), 30)
        self.assertAlmostEqual(meshio.read(self.out / "solution.vtu").point_data["velocity"][:, 0].mean(), 10, delta=0.15)

    def test_wear(self):
        self.solve(LAYER + "fields_every = 7\n")
        for pressure, wear in zip(self.column("pressure"), self.column("wear")):
            self.assertAlmostEqual(pressure, math.exp(-1), 3)
            self.assertAlmostEqual(1000 * wear, 1 - math.exp(-1), 3)
        self.assertEqual(sorted(name for name in self.files() if name.startswith("step")), ["step_0007.vtu", "step_0014.vtu", "step_0020.vtu"])

    def test_bond_and_regions(self):
        case = LAYER.replace('move = ["t", 0]\nwear = 0.001', "cohesive = { stiffness = 1e4, strength = 1, toughness = 0.002 }")
        self.solve(case.replace("-0.001", '"0.01 * t"') + '[[region]]\nwhere = "y > 0.5"\nrelaxation = [[0.2, 3]]\n', "--no-fields")
        self.assertEqual(self.column("damage"), [1, 1, 1])
        self.assertAlmostEqual(self.summary()["energy"]["dissipated"], 0.002, delta=2e-5)

    def test_bad_keys_are_named(self):
        def material(line):
            return LAYER.replace("poisson = 0", "poisson = 0\n" + line)

        for case, words in [(material("density = -1"), "material.density"), (material("retardation = -1"), "material.retardation"),
                            (material('density = "x - 0.5"'), "density"), (material("relaxation = [[0.3, -1]]"), "material.relaxation"),
                            (material("relaxation = [[0.5, 1], [0.5, 2]]"), "material.relaxation"), (material("relaxation = [0.3, 1]"), "pairs"),
                            (LAYER + "dynamic = true", "steps.dynamic: needs a density"), (LAYER + "tolerance = 2", "steps.tolerance"),
                            (LAYER.replace("0.001\n\n[steps]", "-1\n\n[steps]"), "contact.wear"),
                            (LAYER.replace("wear = 0.001", "cohesive = { stiffness = 1, strength = 1, toughness = -1 }"), "cohesive.toughness"),
                            (LAYER + "[initial]\nvelocity = [1, 0]", "velocity needs dynamic"),
                            (LAYER.split("[steps]")[0].replace("wear = 0.001", 'friction = { law = "tresca", bound = 1, velocity = true }'), "static")]:
            self.assertIn(words, self.solve(case, status=2).stderr)

    def check_incomplete(self, folder, status):
        summary = json.loads((folder / "summary.json").read_text())
        self.assertEqual((summary["converged"], summary["incomplete"], summary["status"]), (False, True, status))
        times = self.column("time", folder / "history.csv")
        self.assertEqual(times, [step["time"] for step in summary["steps"]])
        last = list(xml.parse(folder / "solution.pvd").iter("DataSet"))[-1]
        self.assertEqual(float(last.get("timestep")), times[-1])
        meshio.read(folder / last.get("file"))
        self.assertFalse((folder / "contact.csv").exists())
        return times[-1]

    def test_a_failed_run_keeps_its_steps_and_all_earlier_results(self):
        self.solve(LIFTED, status=1)
        self.assertAlmostEqual(self.check_incomplete(self.out, "no equilibrium"), 0.451, 2)
        self.solve(LAYER)
        earlier = self.files()
        self.solve(LIFTED, status=1)
        self.solve(LIFTED.replace("? -1 : 1", "? -1 : sqrt(-1)"), status=2)
        self.check_incomplete(self.out / "incomplete", "no equilibrium")
        self.assertAlmostEqual(self.check_incomplete(self.out / "incomplete-2", "error"), 0.45)
        self.assertEqual(json.loads((self.out / "failure.json").read_text())["kept_in"], "incomplete-2")
        for name, content in earlier.items():
            self.assertEqual((self.out / name).read_bytes(), content)

    def test_events_are_counted_over_the_whole_run(self):
        self.assertNotIn("events", self.solve(WARNED).stdout)
        self.assertEqual(self.summary()["events"], {})
        self.out = self.folder / "cut"
        done = self.solve(LIFTED, status=1)
        cuts = self.summary()["events"]["cut step"]
        self.assertGreaterEqual(cuts, 6)  # the last step fails when it is halved so often
        self.assertRegex(done.stdout, rf"events +.*cut step: {cuts}\b")
        self.assertRegex((self.out / "report.html").read_text(), rf"Events: cut step</td>\s*<td>{cuts}<")

    def test_a_warning_has_its_code_in_the_summary(self):
        self.solve(WARNED)
        self.assertEqual(self.summary()["warning_codes"], ["large_strain"])
        self.assertEqual(len(self.summary()["warnings"]), 1)

    def test_an_interrupted_run_keeps_its_steps(self):
        (self.folder / "case.toml").write_text(LAYER.replace("[2, 2]", "[20, 20]").replace("count = 20", "count = 100000\nfields_every = 1000"))
        with subprocess.Popen([os.environ["VHI"], "solve", "case.toml", "--out", self.out], cwd=self.folder, stderr=subprocess.DEVNULL) as run:
            while run.poll() is None and not list(self.out.glob(".vhi-*/history.csv")):
                time.sleep(0.01)
            run.terminate()
        self.assertEqual(run.returncode, -signal.SIGTERM)
        self.assertLess(self.check_incomplete(self.out, "interrupted"), 1)
        self.assertEqual(list(self.out.glob(".vhi-*")), [])


if __name__ == "__main__":
    unittest.main()
