"""Runs distributed_contact on local ranks, against the serial library."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LAYER = ["-layer", "-gap", "0.045", "-tresca", "16"]


def run(ranks, *arguments):
    return subprocess.run([os.environ["MPIEXEC"], "-n", str(ranks), os.environ["DISTRIBUTED"], *arguments],
                          capture_output=True, text=True, timeout=120)


def last_line(done):
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


class Distributed(unittest.TestCase):
    def test_equals_the_serial_solution(self):
        for name, mesh, n, flags, all_ranks in [("signorini", "triangles", "64", [], [1, 4]),
                                                ("strong_layer", "triangles", "64", LAYER, [2]),
                                                ("strong_layer", "tetrahedra", "12", ["-dim", "3", *LAYER], [2])]:
            serial = last_line(subprocess.run([os.environ["ALL_EXAMPLES"], "measure", name, mesh, n], capture_output=True, text=True))
            for ranks in all_ranks:
                result = last_line(run(ranks, "-n", n, *flags))
                self.assertAlmostEqual(result["min_u_normal"] / serial["min_u_normal"], 1, delta=1e-7)
                self.assertLessEqual(abs(result["iterations"] - serial["iterations"]), 2)

    def test_gmsh_file_options_and_output(self):
        mesh = ROOT / "tests/data/meshes/square_41_plain.msh"
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder) / "u.vtu"
            alone = last_line(run(1, "-mesh", mesh, "-ksp_type", "preonly", "-pc_type", "lu"))
            shared = last_line(run(2, "-mesh", mesh, "-out", out))
            self.assertEqual(alone["iterations"], alone["linear_iterations"])
            self.assertAlmostEqual(alone["min_u_normal"], shared["min_u_normal"], 9)
            described = json.loads(subprocess.run([os.environ["VHI"], "mesh", out, "--json"], capture_output=True, check=True).stdout)
            self.assertEqual(described["cells"], 14)
            self.assertIn(b'Name="displacement', out.read_bytes())

    def test_bad_input_ends_all_ranks(self):
        for flags in [["-mesh", "none.msh"], ["-mesh", __file__], ["-n", "4", "-tresca", "-1"], ["-n", "4", "-out", "no/such/u.vtu"]]:
            done = run(2, *flags)
            self.assertEqual(done.returncode, 2)
            self.assertEqual(done.stderr.count("distributed_contact:"), 1, done.stderr)


if __name__ == "__main__":
    unittest.main()
