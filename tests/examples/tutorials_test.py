"""Runs each tutorial, and checks the figures that it prints."""
import math
import os
import re
import subprocess
import tempfile
import unittest
import xml.etree.ElementTree as xml
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]


class Tutorials(unittest.TestCase):
    def numbers(self, *words):
        """The numbers that the tutorial of this test prints. Its figures must be well-formed."""
        with tempfile.TemporaryDirectory() as folder:
            self.output = subprocess.run([os.environ["ALL_EXAMPLES"], self._testMethodName.removeprefix("test_")],
                                         cwd=folder, check=True, capture_output=True, text=True).stdout
            for figure in Path(folder).glob("*.svg"):
                xml.parse(figure)
        for word in words:
            self.assertIn(word, self.output)
        return [float(number) for number in re.findall(r"-?\d+\.?\d*(?:e[-+]?\d+)?", self.output)]

    def close(self, printed, expected, tolerance=1e-5):
        np.testing.assert_allclose(printed, expected, rtol=tolerance)

    def test_every_tutorial_has_a_test(self):
        for source in (ROOT / "examples/tutorials").glob("*.cpp"):
            self.assertTrue(hasattr(self, f"test_{source.stem}"), source)

    # Against closed forms, or a second method.

    def test_hertz(self):
        peak = math.sqrt(1000 * 2.1e5 / 0.91 / (10 * math.pi))
        computed, theory = self.numbers()
        self.close(theory, peak)
        self.close(computed, peak, 1e-3)
        self.assertIn(self.output, (ROOT / "docs/tutorials.md").read_text())

    def test_bingham(self):
        computed, theory = self.numbers()
        self.close(theory, 0.25)
        self.close(computed, 0.25, 0.01)
        self.assertIn(self.output, (ROOT / "docs/tutorials.md").read_text())

    def test_own_inequality(self):
        self.numbers()
        rows = [line.split() for line in self.output.splitlines()[2:]]
        self.close([float(rows[-1][3]), float(rows[-1][5])], [2, 1], 0.02)
        shown = (ROOT / "docs/walkthrough-inequality.md").read_text()
        for row in rows:  # the number of steps may depend on the machine's rounding
            self.assertRegex(shown, rf"{row[0]} +\d+ +" + " +".join(row[2:]))

    def test_bounce(self):
        top, drop, stored, work = self.numbers()
        self.assertTrue(0.9 * drop < top <= drop)
        self.close(stored, work, 1e-4)

    def test_creep(self):
        for time, computed, theory in np.reshape(self.numbers(), (3, 3)):
            self.close(theory**2, 4 * 5 * 10 * 0.91 / (1000 * math.pi) * -math.expm1(-time / 2))
            self.close(computed, theory, 0.02)

    def test_double_cantilever(self):
        peak, late, work, cracking = self.numbers()
        self.close(peak, 8.0, 0.03)
        self.close(late, 4.38, 0.05)
        self.close(work, cracking, 0.025)

    def test_roller(self):
        computed, theory = self.numbers()
        self.close(theory, 3585.4, 1e-4)
        self.close(computed, 3585.4, 0.02)
        self.assertIn(self.output, (ROOT / "docs/tutorials.md").read_text())

    def test_shrink_fit(self):
        self.close(self.numbers(), [2 * math.pi * 400 * 0.2 * 31.5] * 2, 0.01)
        self.assertIn(self.output, (ROOT / "docs/tutorials.md").read_text())

    def test_assembly(self):
        self.close(self.numbers(), [150, 50], 0.01)
        self.assertIn(self.output, (ROOT / "docs/tutorials.md").read_text())

    def test_example1(self):
        residuals = self.numbers("step 1: residual")[1::2]
        self.assertLess(residuals[-1], 1e-10)
        self.assertLessEqual(len(residuals), 10)

    def test_example2(self):
        alpha, trace, monotonicity, error = self.numbers("the solution is unique")
        self.close([alpha, monotonicity], [1 / 0.02, 2000 / 1.3])
        self.close(trace, 1, 1e-3)
        self.assertLess(error, 1e-9)

    def test_example3(self):
        self.assertLess(self.numbers("differ")[0], 1e-9)

    def test_own_problem(self):
        self.close(self.numbers("converged"), [0.3, 7])  # on the limit, the bed bears the whole weight

    def test_time_loop(self):
        # The first mode decays freely until the limit overtakes it.
        self.close(self.numbers(), [0.05, (1 + 1e-3 * math.pi ** 2) ** -50, 0.1, 0.2, 1], 1e-3)

    def test_own_operator(self):
        angle = np.linspace(0, math.pi / 4, 2_000_001)[:-1]  # on the circle, the force along it vanishes
        x, y = np.cos(angle), np.sin(angle)
        ripple = 0.5 * (1 - np.sin(x - y))
        along = x * (-x + 2 * y + np.arctan(y) - 1 - ripple) - y * (2 * x + y + np.arctan(x) - 5 + ripple)
        best = np.abs(along).argmin()
        self.close(self.numbers("converged"), [x[best], y[best]])

    def test_obstacle(self):
        x, y = np.meshgrid(*[np.linspace(0, 1, 97)] * 2)  # projected SOR on the five-point stencil
        dome = (0.2 - 2 * ((x - 0.4) ** 2 + (y - 0.5) ** 2))[1:-1, 1:-1]
        u = np.zeros_like(x)
        inner = u[1:-1, 1:-1]
        colour = np.indices(inner.shape).sum(axis=0) % 2
        for sweep in range(1200):
            mean = (u[2:, 1:-1] + u[:-2, 1:-1] + u[1:-1, 2:] + u[1:-1, :-2]) / 4
            inner[:] = np.where(colour == sweep % 2, np.maximum(dome, inner + 1.9 * (mean - inner)), inner)
        self.close(self.numbers(), [(inner - dome < 1e-12).sum(), 4 * (inner - mean).sum()])

    # These have no independent answer: the figures are those of release 0.1.0.

    def test_quick_start(self):
        self.close(self.numbers("converged"), [11.9896])

    def test_semipermeable(self):
        self.close(self.numbers("the solution is unique"), [2.29355, 3])

    def test_delamination(self):
        self.close(self.numbers("a law jumps downward"), [1.95427])

    def test_adaptivity(self):
        self.close(self.numbers("uniform", "adaptive"), [3.58045, 33024, 1.85013, 23458], 0.01)


if __name__ == "__main__":
    unittest.main()
