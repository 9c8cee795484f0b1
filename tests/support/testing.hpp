#pragma once

#if __has_include(<catch2/catch_all.hpp>)
#include <catch2/catch_all.hpp>
#else
#include <catch2/catch.hpp>
#endif

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <functional>
#include <random>
#include <sstream>
#include <string>
#include <vector>
#include <vhi/mesh/detail/boxes.hpp>
#include <vhi/mesh/detail/select.hpp>
#include <vhi/vhi.hpp>

#include "support/random.hpp"

namespace support {

inline auto near(double value, double margin) {
  return Catch::Matchers::WithinAbs(value, margin);
}
inline auto close_to(double value, double relative) {
  return Catch::Matchers::WithinRel(value, relative);
}

/// Checks that an action throws a `vhi::Error` whose message holds all these words.
inline void check_refused(const std::function<void()>& action,
                          const std::vector<std::string>& words) {
  std::string message = "(nothing was thrown)";
  try {
    action();
  } catch (const vhi::Error& error) {
    message = error.what();
  }
  for (const std::string& word : words) {
    CAPTURE(message, word);
    CHECK(message.find(word) != std::string::npos);
  }
}

/// Notes a figure beside its value from outside, if tests/verification/run.sh asks for them.
inline void note_outside(const std::string& key, double ours, double reference) {
  if (const char* file = std::getenv("VHI_VERIFICATION"))
    std::ofstream(file, std::ios::app)
        << key << ' ' << vhi::format_number(ours) << ' ' << vhi::format_number(reference) << '\n';
}

/// Checks such a figure to a relative tolerance, and notes it.
inline void check_outside(const std::string& key, double ours, double reference, double relative) {
  CAPTURE(key);
  CHECK_THAT(ours, close_to(reference, relative));
  note_outside(key, ours, reference);
}

inline double distance(const vhi::Vector& a, const vhi::Vector& b) {
  return (a - b).cwiseAbs().maxCoeff() / b.cwiseAbs().maxCoeff();
}

inline std::filesystem::path data_path(const std::string& name) {
  return std::filesystem::path(VHI_SOURCE_DIR) / "tests/data" / name;
}

inline std::string content_of(const std::filesystem::path& path) {
  std::ostringstream out;
  out << std::ifstream(path, std::ios::binary).rdbuf();
  return out.str();
}

/// The largest difference from a file with the columns x, ux, uy, over the largest value in it.
inline double distance_from_file(const vhi::Solution& solution, const std::string& name) {
  std::istringstream in(content_of(data_path(name)));
  std::string header;
  in >> header;
  vhi::Vector computed(2 * solution.contact.size());
  vhi::Vector expected = computed;
  int row = 0;
  for (const auto& point : solution.contact) {
    double x = 0;
    char comma = 0;
    in >> x >> comma >> expected[row] >> comma >> expected[row + 1];
    REQUIRE_THAT(point.position.x(), near(x, 1e-10));
    computed.segment<2>(row) = point.displacement.head<2>();
    row += 2;
  }
  return distance(computed, expected);
}

/// A folder that lasts for one test.
struct Scratch {
  std::filesystem::path path = std::filesystem::temp_directory_path() /
                               ("vhi-test-" + std::to_string(std::random_device{}()));

  Scratch() { create_directories(path); }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    remove_all(path, ignored);
  }
};

inline vhi::Elasticity elastic(const vhi::Mesh& mesh, const vhi::Material& material,
                               int order = 1) {
  if (mesh.is_simplicial() && order == 1) return {vhi::P1(mesh), material};
  return {vhi::Vem(mesh, order), material};
}

/// The unit square or cube with about n cells a side.
inline vhi::Mesh unit_mesh(const std::string& kind, int n) {
  if (kind == "voronoi") return vhi::voronoi_mesh(n * n);
  if (kind == "tetrahedra") return vhi::tetrahedron_mesh({n, n, n});
  return kind == "squares" ? vhi::square_mesh({n, n}) : vhi::triangle_mesh({n, n});
}

inline std::vector<std::vector<int>> cells_of(const vhi::Mesh& mesh) {
  std::vector<std::vector<int>> cells(mesh.cell_count());
  for (int c = 0; c < mesh.cell_count(); ++c)
    cells[c].assign(mesh.cell(c).begin(), mesh.cell(c).end());
  return cells;
}

inline vhi::Solution solved(const vhi::Model& model, const vhi::Options& options = {}) {
  vhi::Solution solution = model.solve(options);
  INFO(solution.result.message);
  REQUIRE(solution.converged());
  return solution;
}

inline vhi::Result solved(const vhi::Problem& problem, const vhi::Options& options = {}) {
  vhi::Result result = vhi::solve(problem, options);
  INFO(result.message);
  REQUIRE(result.converged());
  return result;
}

inline int count_state(const vhi::Solution& solution, vhi::ContactState state) {
  return static_cast<int>(std::ranges::count(solution.contact, state, &vhi::ContactPoint::state));
}

/// The least-squares slope of log y against log x.
inline double log_slope(const std::vector<std::array<double, 2>>& points) {
  std::array<double, 4> mean{};
  for (const auto& point : points) {
    const double x = std::log(point[0]);
    const double y = std::log(point[1]);
    const std::array terms{x, y, x * y, x * x};
    for (int k = 0; k < 4; ++k) mean[k] += terms[k] / static_cast<double>(points.size());
  }
  return (mean[2] - mean[0] * mean[1]) / (mean[3] - mean[0] * mean[0]);
}

template <class Solved>
bool warns(const Solved& solution, const std::string& words) {
  return std::ranges::any_of(solution.warnings, [&](const std::string& warning) {
    return warning.find(words) != std::string::npos;
  });
}

}  // namespace support

using namespace support;  // NOLINT(google-global-names-in-headers)
using namespace vhi;      // NOLINT(google-global-names-in-headers)
