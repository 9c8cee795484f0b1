"""Cases that release 0.1.0 got wrong, with their right values."""
import csv
import unittest

import meshio

from vhi_program import ROOT, ProgramTest

FAULTS = ROOT / "tests/data/faults"
BAR = """mesh = { generate = "squares", cells = [8, 2] }
material = { young = 100, poisson = 0 }
fixed = [{ on = "left", displacement = [0, 0] }]
traction = [{ on = "right", value = ["LOAD", 0] }]
"""


class Faults(ProgramTest):
    def case(self, name, old="", new="", warning=None):
        self.solve((FAULTS / f"{name}.toml").read_text().replace(old, new).replace('file = "', f'file = "{FAULTS}/'))
        summary = self.summary()
        if warning is None:
            self.assertEqual(summary["warnings"], [])
        else:
            self.assertIn(warning, " ".join(summary["warnings"]))
        return summary

    def close(self, value, expected, tolerance):
        self.assertAlmostEqual(value / expected, 1, delta=tolerance)

    def test_level_set(self):
        self.close(self.case("level_set")["contact_force"][1], -19.1, 0.01)
        self.assertIn("sign", self.solve(FAULTS / "level_set_sign.toml", status=2).stderr)

    def test_sliding_under_cylinder(self):
        force = self.case("sliding_under_cylinder")["contact_force"]
        self.close(force[1], -19.1, 0.01)
        self.assertLess(abs(force[0]), 0.02)

    def test_long_approach(self):
        summary = self.case("long_approach")
        self.close(summary["zones"][0]["force"][1], 12.5, 0.01)
        self.close(summary["zones"][0]["max_pressure"], 66, 0.01)

    def test_moving_punch(self):
        self.case("moving_punch", warning="move")
        force = self.case("moving_punch", '(x - 1.5 - 1.25*max(0,t-0.2))^2 + (y - 6 + 0.02*min(1,5*t))^2) - 5"',
                          '(x - 1.5)^2 + (y - 6)^2) - 5", move = ["1.25*max(0,t-0.2)", "-0.02*min(1,5*t)"]')["contact_force"]
        self.close(force[0], 0.3 * 19.2, 0.03)
        self.assertNotIn("stick", (self.out / "contact.csv").read_text())

    def test_corners(self):
        for name, old, new in [("corner", "", ""), ("corner", "gap = 0", "bilateral = true"), ("corner_obstacle", "", "")]:
            self.case(name, old, new)
            for pressure, nx, ny in zip(*map(self.column, ["pressure", "nx", "ny"])):
                self.close(pressure, -nx - 10 * ny, 1e-8)
            self.assertAlmostEqual(sum(self.column("weight")), 2)

    def test_two_plates(self):
        self.close(self.case("two_plates")["zones"][0]["max_pressure"], 10.989011, 1e-7)

    def test_bending_stress(self):
        self.case("bending_stress")
        self.close(meshio.read(self.out / "solution.vtu").point_data["stress"][:, 0].max(), 6, 0.03)

    def test_three_point_bending(self):
        supports, punch = self.case("three_point_bending", warning="unresolved")["zones"]
        self.assertEqual(punch["name"], "top")
        self.close(punch["force"][1], -56, 0.03)
        self.close(supports["force"][1], -punch["force"][1], 1e-8)

    def test_adaptivity(self):
        summary = self.case("adapt_misses_contact")
        self.close(summary["contact_force"][1], -1.65, 0.02)
        self.close(self.case("adapt_last_step")["steps"][1]["contact_force"][1], -4.9, 0.02)

    def test_curved_boundaries(self):
        for old, new in [("", ""), ("adapt = { tolerance = 0.02 }", "method = { order = 2 }"), ("adapt =", "method = { order = 2 }\nadapt =")]:
            self.close(self.case("hertz_adapt", old, new)["zones"][0]["max_pressure"], 2710, 0.02)
            pressures = [p for _, p in sorted(zip(self.column("x"), self.column("pressure")))]
            self.assertLess(max(b - a for a, b in zip(pressures, pressures[1:])), 0.02 * 2710)
        for old, new in [("", ""), ('"vem"', '"fem"'), ('20.01"', '20.01", quadrature = "gauss"')]:
            self.case("press_fit", old, new)
            for pressure in self.column("pressure"):
                self.close(pressure, 36.2, 0.02)

    def test_warnings(self):
        self.case("two_pieces", warning="against")
        self.case("spring_pulls", warning="pulls")
        self.close(self.column("pressure")[0], -5.24, 1e-3)

    def test_expressions(self):
        self.assertIn("&&", self.solve(FAULTS / "chained_comparison.toml", status=2).stderr)
        self.close(self.case("chained_comparison", "0.7 < x < 1", "0.7 < x && x < 1")["reactions"][0]["force"][1], 0.3, 1e-9)
        for load, value in [("sqrt (4)", 2), ("0.5 && 1", 1), ("0 || 0.25", 1), ("(1 < 2) == 1 ? 3 : 4", 3), ("y >= 0.5 ? 8 : 0", 4), ("y^(-1/4)", 4 / 3)]:
            self.solve(BAR.replace("LOAD", load))
            self.close(self.summary()["reactions"][0]["force"][0], -value, 1e-7)
        for load in ["max(1, sqrt(-1))", "min(1, sqrt(-y - 1))", "sign(sqrt(-1))"]:
            self.assertIn("NaN", self.solve(BAR.replace("LOAD", load), status=2).stderr)

    def test_probes_fields_and_history(self):
        name = '=1+1, "x"'
        case = BAR.replace("LOAD", "t").replace("100", '"x < 0.5 ? 100 : 50"') + f"""steps = {{ count = 4, end = 2 }}
            probe = [{{ at = [0.8, 0.3] }}]
            contact = [{{ on = "right", gap = 1, name = '{name}' }}]
            method = {{ linear = "direct" }}"""
        self.solve(case)
        summary = self.summary()
        self.close(summary["probes"][0]["displacement"][0], 0.022, 1e-9)
        self.close(summary["probes"][0]["stress"][0], 2, 1e-9)
        self.close(summary["energy"]["strain"], 0.03, 1e-9)
        self.close(summary["steps"][1]["energy"]["work"], 0.0075, 1e-9)
        self.assertEqual(summary["linear_iterations"], summary["iterations"])
        with open(self.out / "history.csv") as file:
            rows = list(csv.DictReader(file))
        self.assertEqual([float(row["time"]) for row in rows], [0.5, 1, 1.5, 2])
        self.assertEqual(float(rows[0][f"zone:{name}:fx"]), 0)
        self.close(float(rows[2]["reaction:left:fx"]), -1.5, 1e-9)
        self.close(float(rows[3]["probe:0:ux"]), 0.022, 1e-9)
        for old, new, words in [("[0.8, 0.3]", "[1.8, 0.3]", "probe.at: lies outside"), ("gap = 1", 'gap = 1, move = ["t", 0]', "no obstacle"),
                                ("gap = 1", 'obstacle = "2 - x", move = ["x", 0]', "t alone"), ("x < 0.5", "t < 0.5", "depend on t")]:
            self.assertIn(words, self.solve(case.replace(old, new), status=2).stderr)


if __name__ == "__main__":
    unittest.main()
