"""What must not compile or link is refused, with a message that names the cause."""
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COMPILER = [os.environ["CXX"], "-std=c++20", f"-I{ROOT}/include", *[f"-isystem{path}" for path in os.environ["EIGEN"].split(":")]]
VALUE_AND_DERIVATIVE = "double value(double) const; double derivative(double) const;"
# A statement, the members of the type T in it, and the concept that T misses.
MISFITS = [
    ("body.contact({}, {.compliance = T{}})", VALUE_AND_DERIVATIVE, "ClarkeRegular"),
    ("body.contact({}, {.compliance = [](const vhi::Point&) { return T{}; }})", VALUE_AND_DERIVATIVE, "ClarkeRegular"),
    ("body.contact({}, {.friction = T{}})", "double value(double); double derivative(double); std::vector<double> kinks();", "ClarkeRegular"),
    ("body.domain_law(T{})", "vhi::SiteVector gradient(const vhi::SiteVector&) const;", "VectorPotential"),
    ("tank.boundary_law({}, T{})", "", "ClarkeRegular"),
    ("tank.domain_law(T{})", VALUE_AND_DERIVATIVE, "ClarkeRegular"),
    ("problem.add_site(T{}, {})", VALUE_AND_DERIVATIVE, "ClarkeRegular"),
    ("problem.set_law(0, T{})", "vhi::SiteVector gradient(const vhi::SiteVector&) const;", "VectorPotential"),
]


def build(source, *flags):
    return subprocess.run([*COMPILER, "-x", "c++", "-", *flags], input=source, capture_output=True, text=True)


class Compiler(unittest.TestCase):
    def test_a_type_that_misses_a_concept_is_named(self):
        source = "#include <vhi/vhi.hpp>\n"
        for k, (statement, members, _) in enumerate(MISFITS):
            source += f"struct Misfit{k} {{ {members} }};\n"
            source += f"void use{k}(vhi::Elasticity& body, vhi::Diffusion& tank, vhi::Problem& problem) {{ {statement.replace('T{}', f'Misfit{k}{{}}')}; }}\n"
        errors = build(source, "-fsyntax-only", "-DVHI_COMPILED").stderr
        self.assertEqual(len(re.findall(r"error: static assertion failed.*vhi::(?:ClarkeRegular|VectorPotential)", errors)), len(MISFITS), errors)
        self.assertEqual(errors.count("error: "), len(MISFITS), errors)
        for k, (statement, _, concept) in enumerate(MISFITS):
            self.assertRegex(errors, rf"{concept}<Misfit{k}>|= Misfit{k}\](?:(?!error:).|\n)*?error: static assertion failed.*vhi::{concept}", statement)
        self.assertIn("psi.kinks()", errors)

    def test_an_optional_member_that_does_not_fit_is_refused(self):
        law = VALUE_AND_DERIVATIVE + " std::vector<double> kinks() const;"
        operator = "int size() const; vhi::Vector apply(const vhi::Vector&) const;"
        cases = [
            ("vhi::ScalarLaw(T{})", law + "double prox(double, double);", "a law's prox must"),
            ("vhi::ScalarLaw(T{})", law + "double nonconvexity(double) const;", "a law's nonconvexity must"),
            ("vhi::Problem(T{}, vhi::Vector())", operator + "vhi::SparseMatrix jacobian() const;", "jacobian must"),
            ("vhi::Problem(T{}, vhi::Vector())", operator + "template <class M> void jacobian(const vhi::Vector&, M&) const;", "jacobian must"),
            ("vhi::ScalarLaw(T{})", law + "template <class X> X prox(X, X);", "a law's prox must"),
            ("vhi::Problem(T{}, vhi::Vector())", operator + "void metric() const;", "metric must"),
            ("vhi::Problem(vhi::SparseMatrix(), {}).set_constraint(T{})", "vhi::Vector project(const vhi::Vector&) const; void project_derivative() const;", "project_derivative must"),
        ]
        source = "#include <vhi/core/problem.hpp>\n#include <vhi/laws/scalar_law.hpp>\n"
        for k, (expression, members, _) in enumerate(cases):
            source += f"struct T{k} {{ {members} }};\nauto use{k}() {{ return {expression.replace('T{}', f'T{k}{{}}')}; }}\n"
        errors = build(source, "-fsyntax-only", "-DVHI_COMPILED").stderr.replace("\\'", "'")
        for _, _, message in cases:
            expected = sum(other == message for _, _, other in cases)
            self.assertEqual(len(re.findall(f"static assertion failed.*{message}", errors)), expected, errors)

    def test_fast_math_is_refused(self):
        for flag in ["-ffast-math", "-Ofast", "-ffinite-math-only"]:
            done = build("#include <vhi/core/types.hpp>", "-E", "-o", os.devnull, flag)
            self.assertNotEqual(done.returncode, 0)
            self.assertIn("vhi needs infinity and NaN", done.stderr)

    def test_another_alignment_does_not_link(self):
        header = "#include <vhi/detail/config.hpp>\n"
        library = header + "template <> bool vhi::detail::give_vhi_compiled_the_same_flags_as_this_file<VHI_DETAIL_ALIGNMENT>() noexcept { return true; }"
        with tempfile.TemporaryDirectory() as folder:
            self.assertEqual(build(library, "-DVHI_COMPILED", "-c", "-o", f"{folder}/library.o").returncode, 0)
            done = build(header + "int main() {}", "-DVHI_COMPILED", "-DEIGEN_MAX_ALIGN_BYTES=64", "-O2", "-x", "none", f"{folder}/library.o", "-o", f"{folder}/user")
        self.assertIn("give_vhi_compiled_the_same_flags_as_this_file", done.stderr)


if __name__ == "__main__":
    unittest.main()
