"""A base for tests that run the vhi program."""
import csv
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


class ProgramTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.out = self.folder / "out"

    def run_vhi(self, *arguments, status=0, **options):
        done = subprocess.run([os.environ["VHI"], *arguments], capture_output=True, text=True, cwd=self.folder, **options)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def solve(self, case, *flags, **options):
        if not isinstance(case, Path):
            (self.folder / "case.toml").write_bytes(case if isinstance(case, bytes) else case.encode())
            case = "case.toml"
        return self.run_vhi("solve", case, "--out", self.out, *flags, **options)

    def summary(self):
        return json.loads((self.out / "summary.json").read_text())

    def column(self, name, file="contact.csv"):
        with open(self.out / file) as rows:
            return [float(row[name]) for row in csv.DictReader(rows)]

    def files(self):
        return {path.name: path.read_bytes() for path in self.out.iterdir()}
