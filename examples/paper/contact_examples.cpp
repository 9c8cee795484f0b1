// Reproduces the paper's six convergence tables and its figures.

#include <CLI/CLI.hpp>
#include <cstdio>
#include <filesystem>
#include <string>
#include <vector>

#include "paper/problems.hpp"

namespace {

struct Settings {
  std::string out = "out";
  std::vector<int> examples{1, 2, 3};
  std::vector<std::string> methods{"fem", "vem"};
  int reference = 512;
  int finest = 128;
  int voronoi = 8000;
};

struct Row {
  int n;
  double nodal_error;
  double strain_error;
};

/// A solve that did not converge.
struct Unsolved : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class Study {
 public:
  Study(const Settings& settings, int example)
      : settings_(settings),
        example_(example),
        name_("example" + std::to_string(example)),
        title_("Example " + std::to_string(example)) {}

  /// Returns its lines of convergence.csv.
  std::string run() {
    vhi::Plot convergence{title_ + ": convergence", "h", "relative error", {}, true};
    std::string csv;
    for (const std::string& method : settings_.methods) {
      const std::vector<Row> rows = run_method(method);
      print_table(method, rows);
      vhi::Curve nodal{method + ", nodal error", {}, true, true};
      vhi::Curve strain{method + ", strain error", {}, true, true, true};
      for (const Row& row : rows) {
        nodal.points.push_back({1.0 / row.n, row.nodal_error});
        strain.points.push_back({1.0 / row.n, row.strain_error});
        csv += std::to_string(example_) + "," + method + "," + std::to_string(row.n) + "," +
               vhi::format_number(row.nodal_error) + "," + vhi::format_number(row.strain_error) +
               "\n";
      }
      convergence.curves.insert(convergence.curves.end(), {nodal, strain});
    }
    convergence.curves.push_back(
        {"order 1",
         {{1.0 / 8, 0.06}, {1.0 / settings_.finest, 0.48 / settings_.finest}},
         true,
         false,
         true});
    vhi::write_svg(file("convergence.svg"), convergence);
    if (settings_.voronoi > 0 && std::ranges::count(settings_.methods, "vem") > 0) {
      draw(solve(vhi::voronoi_mesh(settings_.voronoi), "vem"), "voronoi",
           std::to_string(settings_.voronoi) + " Voronoi cells");
    }
    return csv;
  }

 private:
  std::filesystem::path file(const std::string& suffix) const {
    return std::filesystem::path(settings_.out) / (name_ + "_" + suffix);
  }

  vhi::Solution solve(const vhi::Mesh& mesh, const std::string& method) const {
    std::fprintf(stderr, "%s, %s, %7d cells: ", title_.c_str(), method.c_str(), mesh.cell_count());
    vhi::Solution solution = paper::model(name_, mesh).solve();
    std::fprintf(stderr, "%s after %d iterations\n",
                 std::string(to_string(solution.result.status)).c_str(),
                 solution.result.iterations());
    if (!solution.converged()) throw Unsolved(solution.result.message);
    return solution;
  }

  void draw(const vhi::Solution& solution, const std::string& suffix,
            const std::string& caption) const {
    const vhi::MeshData data = solution.data();
    vhi::write_svg(file(suffix + ".svg"), data, {.title = title_ + ": " + caption});
    vhi::write_vtu(file(suffix + ".vtu"), data);
  }

  std::vector<Row> run_method(const std::string& method) const {
    const vhi::Solution reference = solve(paper::mesh(method, settings_.reference), method);
    const vhi::Probe probe(reference);
    vhi::Plot boundary{title_ + ", " + method + ": the contact boundary", "x",
                       example_ == 1 ? "tangential displacement" : "normal displacement"};
    std::vector<Row> rows;
    for (int n = 8; n <= settings_.finest; n *= 2) {
      const vhi::Solution solution = solve(paper::mesh(method, n), method);
      rows.push_back({n, vhi::nodal_error(solution, probe),
                      vhi::compare(solution, reference).relative().strain});
      vhi::Curve& curve = boundary.curves.emplace_back(vhi::Curve{"h = 1/" + std::to_string(n)});
      for (const auto& point : solution.contact)
        curve.points.push_back(
            {point.position.x(), example_ == 1 ? point.slip.x() : point.penetration});
      if (n == std::min(32, settings_.finest)) draw(solution, method, method + ", " + curve.label);
    }
    vhi::write_svg(file(method + "_boundary.svg"), boundary);
    return rows;
  }

  void print_table(const std::string& method, const std::vector<Row>& rows) const {
    std::printf("\n%s, %s: relative errors against h = 1/%d\n", title_.c_str(),
                method == "fem" ? "linear finite elements" : "virtual elements on squares",
                settings_.reference);
    std::printf("      h   published  order   nodal error  order   strain error  order\n");
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const Row& before = rows[k == 0 ? 0 : k - 1];
      const auto column = [&](int width, double previous, double error) {
        std::printf("%*.2f%%", width, 100 * error);
        k == 0 ? std::printf("      -")
               : std::printf("%7.2f", vhi::convergence_order(previous, error));
      };
      std::printf("%7s", ("1/" + std::to_string(rows[k].n)).c_str());
      column(11, paper::published_error(example_, method, before.n),
             paper::published_error(example_, method, rows[k].n));
      column(13, before.nodal_error, rows[k].nodal_error);
      column(14, before.strain_error, rows[k].strain_error);
      std::printf("\n");
    }
    std::printf("\n");
    std::fflush(stdout);
  }

  const Settings& settings_;
  int example_;
  std::string name_;
  std::string title_;
};

int run(int argc, char** argv) {
  Settings settings;
  CLI::App app("The convergence tables and figures of the paper's three contact examples.");
  app.option_defaults()->always_capture_default();
  app.add_option("--out", settings.out, "The folder for convergence.csv and the figures");
  app.add_option("--example", settings.examples, "Which examples to run")
      ->delimiter(',')
      ->check(CLI::Range(1, 3));
  app.add_option("--method", settings.methods, "Which methods to use")
      ->delimiter(',')
      ->check(CLI::IsMember({"fem", "vem"}));
  app.add_option("--reference", settings.reference, "1/h of the reference solution")
      ->check(CLI::IsMember({16, 32, 64, 128, 256, 512, 1024, 2048}));
  app.add_option("--finest", settings.finest,
                 "1/h of the finest mesh in a table; at most half of the reference's")
      ->check(CLI::IsMember({8, 16, 32, 64, 128}));
  app.add_option("--voronoi", settings.voronoi,
                 "Cells of the Voronoi mesh in the figures; 0 for none")
      ->check(CLI::NonNegativeNumber);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  settings.finest = std::min(settings.finest, settings.reference / 2);

  std::filesystem::create_directories(settings.out);
  std::string csv = "example,method,n,nodal_error,strain_error\n";
  for (const int example : settings.examples) csv += Study(settings, example).run();
  vhi::write_file(std::filesystem::path(settings.out) / "convergence.csv", csv);
  std::printf(
      "The nodal error is what the paper's tables show: the reference at the coarse nodes, in the "
      "coarse energy norm.\n"
      "The strain error is the norm that the paper defines, integrated on the fine mesh.\n"
      "The figures and convergence.csv are in %s\n",
      settings.out.c_str());
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    return run(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "contact_examples: %s\n", error.what());
    return dynamic_cast<const Unsolved*>(&error) != nullptr ? 1 : 2;
  }
}
