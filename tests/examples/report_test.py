"""report.html: what it says, and that it stands alone."""
import math
import re
import unittest
from html.parser import HTMLParser

from vhi_program import ROOT, ProgramTest

CASES = ROOT / "examples/cases"
BLOCK = """mesh = { generate = "squares", cells = [6, 6] }
material = { young = 1000, poisson = 0.3 }
traction = [{ on = "top", pressure = 2 }]
contact = [{ on = "bottom", gap = 0, name = "floor" }]
"""
TAGS = set("html head meta style title body h1 h2 h3 p div table tr th td figure svg g rect path circle text".split())
ATTRIBUTES = set("""lang charset name content http-equiv class width height viewbox font-family font-size stroke-linejoin fill d stroke
    stroke-width stroke-dasharray cx cy r transform text-anchor""".split())


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.source, self.tags, self.attributes, self.texts = path.read_text(), [], set(), []
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        if data.strip() and "body" in self.tags:
            self.texts.append(data)


class Report(ProgramTest):
    def page(self, folder=None):
        """None of the elements and attributes that it may have can load anything, and neither can its style."""
        page = Page((folder or self.out) / "report.html")
        self.assertLessEqual(set(page.tags), TAGS)
        self.assertLessEqual(page.attributes, ATTRIBUTES)
        self.assertNotRegex(page.source, r"url\(|@import|://|refresh|\bnan\b|No figure")
        self.assertIn("default-src 'none'", page.source)
        self.assertLess(len(page.source.encode()), 5e6)
        return page

    def test_the_walk_through_has_hertz_pressure(self):
        printed = self.solve(CASES / "ball.toml").stdout
        summary = self.summary()
        modulus = 1 / (0.91 / 210000 + (1 - 0.33**2) / 70000)
        radius = (3 * 20 * 10 / (4 * modulus))**(1 / 3)
        peak = 3 * 20 / (2 * math.pi * radius**2)
        self.assertAlmostEqual(summary["zones"][0]["max_pressure"] / peak, 1, delta=0.01)
        self.assertAlmostEqual(summary["probes"][0]["stress"][1] * (1 + (0.1 / radius)**2) / -peak, 1, delta=0.01)
        self.assertIn(re.search(r"peak pressure.*", printed)[0], (ROOT / "docs/walkthrough-bodies.md").read_text())
        page = self.page()
        self.assertEqual(page.texts[0], "Solved")
        self.assertIn(f"{summary['zones'][0]['max_pressure']:g}", page.texts)
        self.assertEqual(page.tags.count("svg"), 3)
        self.assertIn("report.html", summary["files"])

    def test_warnings_come_before_all_results(self):
        self.solve(BLOCK.replace("= 2", "= 2e6"))
        warnings = self.summary()["warnings"]
        self.assertEqual(self.page().texts[:2], ["Solved, with 1 warning", *warnings])

    def test_3d_has_views_and_maps(self):
        for extra in ["", 'quadrature = "gauss"', "[method]\norder = 2"]:
            self.solve((CASES / "indent.toml").read_text().replace("[16, 16, 16]", "[4, 4, 2]") + extra)
            page = self.page()
            self.assertEqual(page.tags.count("svg"), 4)
            self.assertLessEqual({"von Mises stress", "contact pressure", "stick", "slip"}, set(page.texts))

    def test_steps_have_histories(self):
        self.solve(CASES / "drag.toml")
        self.assertLessEqual({"Contact forces", "bottom, x", "Reactions", "Energies", "dissipated"}, set(self.page().texts))

    def test_a_failed_run_shows_no_result(self):
        self.solve(BLOCK.replace("= 2", "= -2"), status=1)
        page = self.page()
        self.assertEqual(page.texts[:2], ["Not solved: no equilibrium", self.summary()["message"]])
        self.assertNotIn("Forces on the body", page.texts)

    def test_an_incomplete_run_has_its_own_page(self):
        self.solve(BLOCK)
        self.solve(BLOCK.replace("= 2", '= "t < 0.6 ? 2 * t : -1"') + "steps = { count = 4 }", status=1)
        self.assertEqual(self.page().texts[0], "Solved")
        page = self.page(self.out / "incomplete")
        self.assertEqual(page.texts[0], "Incomplete: no equilibrium")
        self.assertIn("Histories", page.texts)

    def test_names_stay_text(self):
        name = "</text><img src=x>&lt;"
        self.solve(BLOCK.replace("floor", name) + "steps = { count = 2 }")
        self.assertLessEqual({name, f"Zone {name}", f"{name}, y"}, set(self.page().texts))
        self.solve(BLOCK.replace("floor", "é<" * 500_000))
        self.assertLess(len(self.page().source), 1e5)

    def test_a_run_without_fields_leaves_no_stale_page(self):
        self.solve(BLOCK)
        self.assertIn("earlier run: solution.vtu", self.solve(BLOCK, "--no-fields").stderr)
        self.assertNotIn("report.html", self.files())

    def test_zones_that_carry_come_first_and_are_told_apart(self):
        self.solve(BLOCK.replace("contact = [", 'contact = [{ on = "left", gap = 1, name = "floor" }, '))
        self.assertEqual([text for text in self.page().texts if text.startswith("Zone")], ["Zone floor#2", "Zone floor"])

    def test_many_zones_leave_it_small(self):
        zones = "".join(f'[[contact]]\non = "bottom"\nwhere = "abs(200 * x - {k}.5) < 0.5"\ngap = 0\n' for k in range(200))
        self.solve(BLOCK.split("contact")[0].replace("[6, 6]", "[400, 4]") + zones)
        self.assertIn("100 more are in summary.json.", self.page().texts)


if __name__ == "__main__":
    unittest.main()
