#include "paper/hemisphere.hpp"
#include "paper/problems.hpp"
#include "support/hertz.hpp"
#include "support/manufactured.hpp"

TEST_CASE("the estimate follows the true error", "[adaptivity]") {
  for (const std::string kind : {"triangles", "squares", "voronoi", "tetrahedra"}) {
    for (const int problem : {2, 3}) {
      for (const double fraction : {0.5, 1.0}) {
        const int d = kind == "tetrahedra" ? 3 : 2;
        if (d == 3 && fraction == 1) continue;
        CAPTURE(kind, problem, fraction);
        const Manufactured exact{.problem = problem, .dimension = d};
        Mesh mesh = unit_mesh(kind, d == 2 && fraction < 1 ? 8 : 4);
        Vector ratios(6);
        for (double& ratio : ratios) {
          const Elasticity body = exact.model(mesh);
          const Solution solution = solved(body);
          const Estimate estimate = estimate_error(body, solution);
          const Comparison truth = exact.errors(solution);
          ratio = estimate.error / truth.error.energy;
          CHECK(std::abs(std::log2(estimate.relative / truth.relative().energy)) < 1);
          if (&ratio != &ratios[5])
            mesh = refine(mesh, mark_cells(estimate.indicators, fraction)).mesh;
        }
        CAPTURE(ratios.transpose());
        CHECK(ratios.maxCoeff() < 1.5 * ratios.mean());
        CHECK(ratios.minCoeff() > ratios.mean() / 1.5);
      }
    }
  }
}

TEST_CASE("adaptivity restores the optimal rate", "[adaptivity]") {
  for (const char* name : {"example1", "example2", "example3", "strong_layer"}) {
    for (const char* space : {"fem", "vem"}) {
      CAPTURE(name, space);
      std::vector<Solution> solutions;
      std::vector<std::array<double, 2>> estimates;
      const auto keep = [&](const Solution& solution, const Estimate& estimate) {
        if (solution.unknowns < 800 || solution.unknowns > 12'000) return;
        solutions.push_back(solution);
        estimates.push_back({1.0 * solution.unknowns, estimate.error});
      };
      const auto pose = [&](const Mesh& mesh) { return paper::model(name, mesh); };
      const AdaptiveResult result = solve_adaptively(
          paper::mesh(space, 4), pose, {.tolerance = 0, .max_unknowns = 150'000, .on_level = keep});
      REQUIRE(result.solution.converged());
      std::vector<std::array<double, 2>> errors;
      for (const Solution* solution : {&solutions.front(), &solutions.back()}) {
        const Norms error = compare(*solution, result.solution).error;
        errors.push_back({1.0 * solution->unknowns, error.energy});
        CHECK(std::abs(std::log2(error.energy / estimates[solution - solutions.data()][1])) < 1);
      }
      CHECK(log_slope(estimates) < -0.47);
      CHECK(log_slope(errors) < -0.47);
    }
  }
}

TEST_CASE("adaptivity alone resolves Hertz contact", "[adaptivity]") {
  const Hertz hertz{2, 0.03};
  const auto onto_circle = [](const Point& x) {
    return Point(x.x(), 1 - std::sqrt(1 - x.x() * x.x()), 0);
  };
  for (const char* kind : {"triangles", "squares"}) {
    const AdaptiveResult result = solve_adaptively(
        hertz.shape(unit_mesh(kind, 3), 1e-3), [&](const Mesh& mesh) { return hertz.model(mesh); },
        {.tolerance = 0.015, .curved = {{"bottom", onto_circle}}});
    REQUIRE(result.reached_tolerance);
    CHECK_THAT(std::ranges::max(result.solution.contact, {}, &ContactPoint::pressure).pressure,
               close_to(hertz.peak(), 0.01));
  }
}

TEST_CASE("the loop stops at its tolerance or its budget", "[adaptivity][quick]") {
  const auto pose = [](const Mesh& mesh) { return paper::model("strong_layer", mesh); };
  const AdaptiveResult loose = solve_adaptively(square_mesh({4, 4}), pose, {.tolerance = 0.15});
  CHECK(loose.reached_tolerance);
  CHECK(loose.levels[loose.levels.size() - 2].estimate > 0.15);
  const AdaptiveResult poor = solve_adaptively(triangle_mesh({4, 4}), pose, {.max_unknowns = 600});
  CHECK(!poor.reached_tolerance);
  CHECK(poor.solution.unknowns <= 600);
  CHECK(poor.solution.unknowns > 500);
  CHECK(mark_cells(Eigen::Vector4d(1, 3, 2, 1), 0.8) == std::vector{1, 2});
}

TEST_CASE("an exact solution has no estimated error", "[adaptivity][quick]") {
  for (const char* kind : {"triangles", "voronoi", "tetrahedra"}) {
    Elasticity body = elastic(unit_mesh(kind, 3), {.young = 1000, .poisson = 0.3});
    body.pressure("top", 1);
    body.contact("bottom", {.gap = 0.001});
    CHECK(estimate_error(body, solved(body)).relative < 1e-8);
  }
}

TEST_CASE("the estimate covers the obstacle problem", "[adaptivity]") {
  const Diffusion coarse = hemisphere::model(32);
  const Solution solution = solved(coarse);
  CHECK(std::abs(std::log2(estimate_error(coarse, solution).error /
                           compare(solution, solved(hemisphere::model(256))).error.energy)) < 1);
}
