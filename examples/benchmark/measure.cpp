// One measurement for run.py, printed as JSON.
//
//     measure PROBLEM MESH N [SOLVER]
//
// PROBLEM  linear, tresca, coulomb, incompressible, contrast, hemisphere, adaptive, read, triad,
//          or a name from paper/problems.hpp
//          generic, with signal, image, pipe, box_sites or box_set as the MESH
// MESH     triangles, squares, stretched, voronoi, tetrahedra, or a mesh file
// SOLVER   newton, proximal, or checked: Newton, compared with a solve to 1e-13

#include <chrono>
#include <cstdio>
#include <string>
#include <vector>
#include <vhi/core/detail/vectors.hpp>
#include <vhi/io/read_mesh.hpp>

#include "benchmark/bodies.hpp"
#include "benchmark/box.hpp"
#include "benchmark/chains.hpp"
#include "benchmark/peak_memory.hpp"
#include "paper/hemisphere.hpp"
#include "paper/problems.hpp"

namespace measure {

using benchmark::peak_bytes;

using Figures = std::vector<std::pair<std::string, double>>;

double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

vhi::Mesh make_mesh(const std::string& kind, int n) {
  if (kind == "triangles") return vhi::triangle_mesh({n, n});
  if (kind == "squares") return vhi::square_mesh({n, n});
  if (kind == "stretched") return vhi::triangle_mesh({n / 4, 5 * n});
  if (kind == "voronoi") return vhi::voronoi_mesh(n);
  if (kind == "tetrahedra") return vhi::tetrahedron_mesh({n, n, n});
  return vhi::read_mesh(kind).mesh;
}

vhi::Model pose(const std::string& name, const vhi::Mesh& mesh) {
  vhi::Elasticity body = paper::body(mesh, name == "incompressible" ? 0.49 : 0.3);
  if (name == "contrast")
    body.material(
        vhi::where([](const vhi::Point& x) { return (x - vhi::Point(0.5, 0.4, 0)).norm() < 0.25; }),
        {.young = 2e7, .poisson = 0.3});
  if (name == "tresca" || name == "coulomb") {
    body.contact("bottom", {.gap = 0.04,
                            .friction = name == "tresca" ? vhi::Friction(vhi::tresca(16))
                                                         : vhi::Friction(vhi::coulomb(0.3))});
  } else if (name != "linear") {
    body.contact(
        "bottom",
        paper::contact(name == "incompressible" || name == "contrast" ? "strong_layer" : name));
  }
  return body;
}

/// One product with the matrix in Eigen's compressed rows, on one thread.
double product_seconds(const vhi::Problem& problem) {
  const Eigen::SparseMatrix<double, Eigen::RowMajor> matrix = problem.jacobian(problem.load());
  vhi::Vector image(problem.size());
  Eigen::setNbThreads(1);
  double best = vhi::infinity;
  for (int k = 0; k < 10; ++k) {
    const double start = now();
    image.noalias() = matrix * problem.load();
    best = std::min(best, now() - start);
  }
  return best;
}

Figures solve(const std::string& name, const std::string& kind, int n, const std::string& solver) {
  const double start = now();
  const vhi::Model model =
      name == "hemisphere" ? hemisphere::model(n) : pose(name, make_mesh(kind, n));
  const double meshed = now();
  const vhi::Problem problem = model.problem();
  const double assembled = now();
  const vhi::Result result = vhi::solve(
      problem, {.method = solver == "proximal" ? vhi::Method::proximal : vhi::Method::newton});
  const double solved = now();
  if (!result.converged()) throw vhi::Error(result.message);
  Figures figures{{"mesh", meshed - start},
                  {"assembly", assembled - meshed},
                  {"solve", solved - assembled},
                  {"bytes", peak_bytes()},
                  {"iterations", result.iterations()},
                  {"cycles", result.linear_iterations()}};

  const vhi::Solution solution = model.solution(result);
  const int d = model.mesh().dimension();
  double least = vhi::infinity;
  double error = 0;
  for (int i = 0; i < model.mesh().node_count(); ++i) {
    const vhi::Point& x = model.mesh().point(i);
    if (x[d - 1] == 0) least = std::min(least, -solution.value(i)[d - 1]);
    if (name == "hemisphere") error = std::max(error, std::abs(result.u[i] - hemisphere::exact(x)));
  }
  figures.insert(figures.end(),
                 {{"unknowns", solution.unknowns}, {"min_u_normal", least}, {"max_error", error}});
  if (solver == "checked") {
    const vhi::Vector exact = vhi::solve(problem, {.tolerance = 1e-13}).u;
    figures.insert(figures.end(), {{"error", (result.u - exact).lpNorm<Eigen::Infinity>() /
                                                 exact.lpNorm<Eigen::Infinity>()},
                                   {"product", product_seconds(problem)},
                                   {"entries", problem.jacobian(result.u).nonZeros()}});
  }
  return figures;
}

/// Example 3: the uniform solution at n, against an adaptive one that is at least as accurate.
/// Both errors are taken from a far finer adaptive solution.
Figures adapt(const std::string& kind, int n) {
  const auto example = [](const vhi::Mesh& mesh) { return paper::model("example3", mesh); };
  const vhi::Mesh coarse = make_mesh(kind, 8);
  double start = now();
  const vhi::Solution uniform = example(make_mesh(kind, n)).solve();
  const double uniform_seconds = now() - start;
  const vhi::Solution reference =
      vhi::solve_adaptively(coarse, example, {.tolerance = 0, .max_unknowns = 4 * n * n}).solution;
  const double uniform_error = vhi::compare(uniform, reference).relative().energy;
  for (int budget = n * n / 10;; budget += budget / 8) {
    start = now();
    const vhi::Solution adaptive =
        vhi::solve_adaptively(coarse, example, {.tolerance = 0, .max_unknowns = budget}).solution;
    const double seconds = now() - start;
    const double error = vhi::compare(adaptive, reference).relative().energy;
    if (error > uniform_error) continue;
    return {{"uniform_seconds", uniform_seconds}, {"uniform_unknowns", uniform.unknowns},
            {"uniform_error", uniform_error},     {"seconds", seconds},
            {"unknowns", adaptive.unknowns},      {"error", error}};
  }
}

/// A problem beyond nodal sites on one body.
Figures generic(const std::string& kind, int n) {
  const bool box = kind.starts_with("box");
  const double bound = kind == "signal" ? 50 : kind == "image" ? 0.02 * n : 1;
  const auto make = [&] {
    if (box) return benchmark::boxed_membrane(n, kind == "box_sites");
    if (kind == "signal") return benchmark::signal(n, vhi::tresca(bound));
    if (kind == "image") return benchmark::image(n, vhi::radial(vhi::tresca(bound)));
    return benchmark::pipe(vhi::P1(benchmark::disc(vhi::triangle_mesh({n, n})))).problem();
  };
  const vhi::Problem problem = make();
  const double start = now();
  const vhi::Result result = vhi::solve(problem);
  const double seconds = now() - start;
  if (!result.converged()) throw vhi::Error(result.message);
  return {{"solve", seconds},
          {"iterations", result.iterations()},
          {"unknowns", problem.size()},
          {"peak", result.u.maxCoeff()},
          {"energy", problem.energy(result.u)},
          {"gap", box ? 0 : benchmark::duality_gap(problem, result, bound)}};
}

/// From the model to its solution, with the assembly and the pairing.
Figures bodies(const std::string& law, int dimension, int n) {
  const vhi::Elasticity model = benchmark::two_boxes(dimension, n, law);
  const double start = now();
  const vhi::Solution solution = model.solve();
  const double seconds = now() - start;
  if (!solution.converged()) throw vhi::Error(solution.result.message);
  return {{"solve", seconds},
          {"iterations", solution.result.iterations()},
          {"cycles", solution.result.linear_iterations()},
          {"unknowns", solution.unknowns},
          {"bytes", peak_bytes()}};
}

/// The speed of the memory: the best of some passes of a += 3 b, which reads twice and writes once.
Figures triad(int n) {
  vhi::Vector a = vhi::Vector::Zero(n);
  const vhi::Vector b = vhi::Vector::Ones(n);
  double best = vhi::infinity;
  for (int k = 0; k < 10; ++k) {
    const double start = now();
    vhi::detail::add_scaled(a, 3, b);
    best = std::min(best, now() - start);
  }
  return {{"bytes_per_second", 3.0 * sizeof(double) * n / best}, {"sum", a.sum()}};
}

Figures read(const std::string& file) {
  const double start = now();
  const vhi::Mesh mesh = vhi::read_mesh(file).mesh;
  return {{"seconds", now() - start}, {"cells", mesh.cell_count()}, {"bytes", peak_bytes()}};
}

}  // namespace measure

int main(int argc, char** argv) {
  try {
    const std::vector<std::string> words(argv + 1, argv + argc);
    if (words.size() < 3) throw vhi::Error("usage: measure PROBLEM MESH N [SOLVER]");
    const int n = std::stoi(words[2]);
    const auto figures =
        words[0] == "read"      ? measure::read(words[1])
        : words[0] == "bodies"  ? measure::bodies(words.at(3), std::stoi(words[1]), n)
        : words[0] == "triad"   ? measure::triad(n)
        : words[0] == "generic" ? measure::generic(words[1], n)
        : words[0] == "adaptive"
            ? measure::adapt(words[1], n)
            : measure::solve(words[0], words[1], n, words.size() > 3 ? words[3] : "newton");
    std::string json;
    for (const auto& [name, value] : figures)
      json += (json.empty() ? "{\"" : ", \"") + name + "\": " + vhi::format_number(value);
    std::printf("%s}\n", json.c_str());
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "measure: %s\n", error.what());
    return 1;
  }
}
