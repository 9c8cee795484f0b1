"""Runs the vhi program and contact_examples as a user would."""
import json
import math
import os
import resource
import subprocess
import unittest
import xml.etree.ElementTree as xml

import meshio

from vhi_program import ROOT, ProgramTest

BLOCK = """[mesh]
generate = "triangles"
cells = [4, 4]

[material]
young = 1000
poisson = 0.3

[[fixed]]
on = "left"
x = 0

[[traction]]
on = "top"
pressure = 2

[[contact]]
on = "bottom"
obstacle = "y + 0.01"
"""


class Program(ProgramTest):
    def test_block_has_the_exact_fields(self):
        for mesh in ['"triangles"\ncells = [4, 4]', '"squares"\ncells = [3, 3]', '"voronoi"\ncells = 20']:
            self.solve(BLOCK.replace('"triangles"\ncells = [4, 4]', mesh))
            for pressure in self.column("pressure"):
                self.assertAlmostEqual(pressure, 2, 9)
            grid = meshio.read(self.out / "solution.vtu")
            for (x, y, _), u in zip(grid.points, grid.point_data["displacement"]):
                self.assertLess(math.dist(u, [0.00078 * x, -0.01 - 0.00182 * y, 0]), 1e-12)
            for block in grid.cell_data["stress"]:
                self.assertLess(abs(block - [0, -2, -0.6, 0, 0, 0]).max(), 1e-9)
            self.assertAlmostEqual(grid.cell_data["von_mises"][0].flat[0], math.sqrt(3.16), 9)
            self.assertAlmostEqual(self.summary()["contact_force"][1], 2, 9)
            xml.parse(self.out / "deformed.svg")
            xml.parse(self.out / "tractions.svg")

    def test_reference_case(self):
        case = (ROOT / "tests/data/strong_friction_vem.toml").read_text()
        self.solve(case, "--check-uniqueness", "--no-fields")
        self.assertEqual(sorted(self.files()), ["contact.csv", "summary.json"])
        expected = self.column("ux", ROOT / "tests/data/bottom/strong_friction_vem.csv")
        self.assertLess(math.dist(self.column("ux"), expected), 1e-8 * max(map(abs, expected)))
        self.assertTrue(self.summary()["uniqueness"]["guaranteed"])
        self.assertEqual(self.summary()["unknowns"], 544)

    def test_bundled_cases(self):
        cases = ROOT / "examples/cases"
        for case in cases.glob("*.toml"):
            self.assertEqual(self.run_vhi("solve", case, "--no-fields").stderr, "", case)
        self.solve(cases / "hertz.toml")
        self.assertAlmostEqual(max(self.column("pressure")) / 2710, 1, delta=0.02)
        self.solve(cases / "drag.toml")
        steps = list(xml.parse(self.out / "solution.pvd").iter("DataSet"))
        self.assertEqual(len(steps), 20)
        meshio.read(self.out / steps[9].get("file"))
        force = self.summary()["steps"][9]["contact_force"]
        self.assertAlmostEqual(force[0] / force[1], -0.3, 8)
        self.solve(cases / "indent.toml")
        self.assertLess(self.summary()["contact_force"][2], 0)
        self.assertEqual(meshio.read(self.out / "solution.vtu").cells[0].type, "tetra")
        self.solve(cases / "layer.toml")
        self.assertLess(self.summary()["adapt"][-1]["estimate"], 0.02)
        self.assertIn("indicator", meshio.read(self.out / "solution.vtu").cell_data)

    def test_saved_forms_give_the_same_result(self):
        self.solve(BLOCK)
        clean = self.files()["contact.csv"]
        text = "# Größe\n" + BLOCK
        for form in [text.encode("utf-8-sig"), text.encode("utf-16"), text.encode("utf-16-be"), text.encode("cp1252"),
                     text.replace("\n", "\r\n").encode(), text.replace("\n", "\r").encode()]:
            self.solve(form, env={**os.environ, "LC_ALL": "de_DE.UTF-8"})
            self.assertEqual(self.files()["contact.csv"], clean)

    def test_group_names_stay_text(self):
        name = 'töp <&> \\ "x"'
        mesh = (ROOT / "tests/data/meshes/square_41_plain.msh").read_text().replace('"top"', f'"{name}"')
        (self.folder / "my mesh.MSH").write_text(mesh)
        self.solve(f"[mesh]\nfile = 'my mesh.MSH'\n[material]\nyoung = 1\npoisson = 0\n[[fixed]]\non = '{name}'\ndisplacement = [0, 0]\n"
                   "[[region]]\non = 7\nyoung = 2\n[[traction]]\nat = [0, 0]\nvalue = [0, 3]")
        self.assertEqual(self.summary()["reactions"][0]["on"], name)
        self.assertAlmostEqual(self.summary()["reactions"][0]["force"][1], -3)
        described = json.loads(self.run_vhi("mesh", "my mesh.MSH", "--json").stdout)
        self.assertEqual([described[key] for key in ["dimension", "nodes", "cells"]], [2, 12, 14])
        self.assertIn({"name": name, "dimension": 1, "tag": 2, "size": 2}, described["groups"])

    def test_bad_input_names_its_place_and_cause(self):
        for old, new, words in [
            ("young", "yung", ["case.toml:6", "material.yung", "young"]),
            ('"left"', '"lft"', ["case.toml:9", 'did you mean "left"']),
            ("0.3", "0.5", ["material", "Poisson"]),
            ("0.3", "nan", [":7", "NaN"]),
            ("0.3", "0,3", [":7"]),
            ("= 2", '= "0,5"', [":15", "decimal point"]),
            ("= 2", '= "sqrt(x - 0.5)"', [":15", "traction.pressure", "NaN at (0"]),
            ("= 2", '= "2 * q"', [":15", "q"]),
            ("pressure = 2", "value = [1, 2, 3]", ["2 entries"]),
            ('on = "top"', 'where = "y > 2"', ["matches nothing"]),
            ('on = "top"', 'where = "y = 1"', ["=="]),
            ("x = 0", "displacement = [0, -1]", ["bottom", "violates"]),
            ("[4, 4]", "[100000, 100000]", ["too large"]),
            ("[4, 4]", "[4.5, 4]", ["whole number"]),
            ("[mesh]", "[" + "a." * 50000 + "a]", ["parts"]),
            ("[4, 4]", "[" * 5000, ["nested"]),
            ('generate = "triangles"\ncells = [4, 4]', 'file = "none.msh"', [":2", "none.msh"]),
        ]:
            message = self.solve(BLOCK.replace(old, new), status=2).stderr
            for word in words:
                self.assertIn(word, message)
        self.run_vhi("solve", status=2)
        self.run_vhi("mesh", self.folder, status=2)
        self.assertIn("--no-fields", self.run_vhi("solve", "--help").stdout)

    def test_a_failed_run_keeps_earlier_results(self):
        pulled = BLOCK.replace("= 2", "= -2")
        self.assertIn("no equilibrium", self.solve(pulled, status=1).stderr)
        self.assertFalse(self.summary()["converged"])
        self.solve(BLOCK)
        earlier = self.files()

        def fill_disk():
            resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

        self.assertIn("cannot write", self.solve(BLOCK.replace("= 2", "= 3"), status=2, preexec_fn=fill_disk).stderr)
        self.assertEqual(self.files(), earlier)
        self.solve(pulled, status=1)
        self.assertEqual(self.files(), {**earlier, "failure.json": self.files()["failure.json"]})

    def test_contact_examples(self):
        tables = subprocess.run([os.environ["ALL_EXAMPLES"], "contact_examples", "--out", self.out, "--reference", "32", "--voronoi", "50"],
                                capture_output=True, text=True, check=True).stdout
        self.assertEqual(tables.count("published"), 6)
        errors = self.column("nodal_error", "convergence.csv")
        self.assertEqual(len(errors), 12)
        self.assertTrue(all(fine < 0.6 * coarse for coarse, fine in zip(errors[::2], errors[1::2])))
        meshio.read(self.out / "example3_voronoi.vtu")

    def test_two_bodies(self):
        (self.folder / "blocks.inp").write_text("""*PART, NAME=Block\n*NODE\n1,0,0\n2,2,0\n3,2,1\n4,0,1\n*ELEMENT, TYPE=CPE4\n1,1,2,3,4
            *SURFACE, NAME=Foot\n1,S1\n*SURFACE, NAME=Head\n1,S3\n*END PART
            *INSTANCE, NAME=A, PART=Block\n*END INSTANCE\n*INSTANCE, NAME=B, PART=Block\n0,1\n*END INSTANCE""")
        case = """mesh = { file = "blocks.inp" }
            material = { young = 100, poisson = 0 }
            fixed = [{ on = "a.foot", displacement = [0, 0] }, { on = "b.head", displacement = [0, -0.02] }]
            contact = [{ on = "b.foot", against = "a.head" }]"""
        for keys, pressure in [('"a.head"', 1), ('["a.head", "a.foot"], tied = true', 1), ('{ where = "y < 1.5" }, clearance = -0.02', 2)]:
            self.solve(case.replace('"a.head"', keys))
            self.assertAlmostEqual(self.summary()["zones"][0]["force"][1], 2 * pressure)
            self.assertEqual([round(p, 9) for p in self.column("pressure")], [pressure] * 2)
        for keys, words in [('"a.haed"', "a.haed"), ("[]", "needs a group"), ('"a.head", obstacle = "y"', "both an obstacle"), ("{ at = [0, 0] }", "at")]:
            self.assertIn(words, self.solve(case.replace('"a.head"', keys), status=2).stderr)


if __name__ == "__main__":
    unittest.main()
