// Adaptive refinement for the paper's Example 3. The solution is singular at the clamped corners
// and where the load begins, so uniform meshes converge like N^−0.4. Adapted ones reach N^−0.5.

#include <iostream>
#include <vhi/vhi.hpp>

/// The loop poses the problem anew on each mesh.
vhi::Elasticity pose(const vhi::Mesh& mesh) {
  vhi::Elasticity body(vhi::P1(mesh), {.young = 2000, .poisson = 0.3});
  const auto upper = [](const vhi::Point& x) { return x.y() > 0.5; };
  body.fix("top");
  body.traction({"left", upper}, {800, 0});
  body.traction({"right", upper}, {-800, 0});
  body.contact("bottom", {.compliance = vhi::piecewise_linear(
                              {{-1, 0}, {0, 0}, {0, 2}, {0.04, 2}, {0.06, 1}, {0.16, 3}}),
                          .gap = 0.06});
  body.body_force({0, -0.05});
  return body;
}

int main() {
  const vhi::Mesh coarse = vhi::triangle_mesh({4, 4});
  vhi::Plot plot{"Example 3: the estimated error", "unknowns", "relative error", {}, true};
  for (const double fraction : {1.0, 0.6}) {  // marking all of the estimate refines uniformly
    const vhi::AdaptiveResult result = vhi::solve_adaptively(
        coarse, pose, {.tolerance = 0.02, .max_unknowns = 34'000, .fraction = fraction});
    if (!result.solution.converged()) return 1;
    vhi::Curve& curve = plot.curves.emplace_back(
        vhi::Curve{fraction == 1 ? "uniform" : "adaptive", {}, true, true});
    for (const auto& level : result.levels)
      curve.points.push_back({1.0 * level.unknowns, level.estimate});
    std::cout << curve.label << ": " << 100 * result.estimate.relative << "% with "
              << result.solution.unknowns << " unknowns\n";
  }
  vhi::write_svg("adaptivity_error.svg", plot);

  const vhi::AdaptiveResult result = vhi::solve_adaptively(coarse, pose, {.tolerance = 0.07});
  vhi::write_svg("adaptivity_mesh.svg", result.solution.data(),
                 {.title = "The mesh for an error of 7%"});
  return result.reached_tolerance ? 0 : 1;
}
