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
        for language, pattern in [("cpp", "*.?pp"), ("toml", "*.toml"), ("cmake", "CMakeLists.txt"), ("geo", "*.geo")]:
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
            for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)", prose):
                path = page.parent / target if target else page
                self.assertTrue(path.exists(), f"{page.name}: {target}")
                if anchor:
                    headings = re.findall(r"^#+ (.*)", path.read_text().lower(), re.M)
                    self.assertIn(anchor, [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings], page.name)

    def test_every_page_is_listed(self):
        for page in PAGES[1:]:
            self.assertIn(f"(docs/{page.name})", PAGES[0].read_text())

    def test_every_key_of_a_case_file_is_in_the_manual(self):
        source = "".join(path.read_text() for path in (ROOT / "examples/cli").glob("case_*.hpp"))
        lists = re.findall(r"(?:allow\(|choice\(|keys ?=? ?)\s*\{(.*?)\}", source, re.S)
        keys = set(re.findall(r'"(\w+)"', "".join(lists)) + re.findall(r'\["(\w+)"\]', source))
        self.assertLessEqual({"mesh", "fields_every", "shear_toughness", "kinetic", "backward_euler", "about"}, keys)
        section = (ROOT / "docs/case-files.md").read_text().split("## The case file")[1].split("## Output")[0]
        self.assertEqual(keys - set(re.findall(r"\w+", " ".join(re.findall(r"`(.*?)`", section)))), set())


if __name__ == "__main__":
    unittest.main()
