"""Code in the docs is an excerpt of code that the tests compile and run, and links lead somewhere."""
import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def squeezed(code):
    return re.sub(r"\s+", "", code)


class Docs(unittest.TestCase):
    def test_code_is_compiled(self):
        for language, pattern in [("cpp", "*.?pp"), ("toml", "*.toml"), ("cmake", "CMakeLists.txt")]:
            sources = [squeezed(path.read_text()) for folder in ["examples", "tests"] for path in (ROOT / folder).rglob(pattern)]
            for page in PAGES:
                for block in re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S):
                    self.assertTrue(any(squeezed(block) in source for source in sources), f"{page.name}:\n{block}")

    def test_first_program_is_whole(self):
        first = re.search(r"```cpp\n(.*?)```", PAGES[0].read_text(), re.S)[1]
        self.assertEqual(first, (ROOT / "examples/tutorials/quick_start.cpp").read_text())

    def test_links(self):
        for page in PAGES:
            prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
            for target in re.findall(r"\]\((?!https:)([^)#]+)", prose):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")


if __name__ == "__main__":
    unittest.main()
