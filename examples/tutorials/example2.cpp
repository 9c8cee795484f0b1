// The paper's Example 2: frictionless normal compliance, by virtual elements on Voronoi cells.
//
//     −σ_ν ∈ ∂ψ(u_ν),   σ_τ = 0   on the bottom side.
//
// The graph ∂ψ jumps from 0 to 2 at first touch, stays level, falls, and rises again.

#include <iostream>
#include <vhi/vhi.hpp>

int main() {
  vhi::Elasticity body(vhi::Vem(vhi::voronoi_mesh(1000)), {.young = 2000, .poisson = 0.3});
  body.contact("bottom", {.compliance = vhi::piecewise_linear(
                              {{-1, 0}, {0, 0}, {0, 2}, {0.04, 2}, {0.06, 1}, {0.16, 3}})});
  body.fix("top");
  body.body_force({0, -0.05});
  body.traction({"left", [](const vhi::Point& x) { return x.y() > 0.5; }}, {800, 0});
  body.traction({"right", [](const vhi::Point& x) { return x.y() > 0.5; }}, {-800, 0});

  // A falling branch could allow several solutions. The smallness condition rules that out.
  const vhi::Uniqueness check = vhi::check_uniqueness(body);
  std::cout << "α = " << check.nonconvexity << ", c = " << check.trace_constant
            << ", m = " << check.monotonicity << ": " << check.message << '\n';

  const vhi::Solution solution = body.solve();
  std::cout << "the solver's error is at most " << vhi::error_bound(body, solution) << '\n';
  vhi::write_svg("example2.svg", solution.data(), {.title = "Example 2"});
  return solution.converged() ? 0 : 1;
}
