// The paper's Example 1: bilateral contact with slip-weakening friction.
//
//     u_ν = 0,   −σ_τ ∈ ∂ψ(u_τ),   ψ'(r) = (a − b) exp(−βr) + b   on the bottom side.
//
// Friction falls as the slip grows, so ψ is not convex.

#include <iostream>
#include <vhi/vhi.hpp>

int main() {
  vhi::Elasticity body(vhi::P1(vhi::triangle_mesh({64, 64})), {.young = 2000, .poisson = 0.3});
  const auto upper = [](const vhi::Point& x) { return x.y() > 0.5; };
  body.fix("top");
  body.body_force({0, -0.05});
  body.traction({"left", upper}, {800, 0});
  body.traction({"right", upper}, {-800, 0});
  body.contact("bottom", {.bilateral = true, .friction = vhi::slip_weakening(3e-3, 2.5e-3, 2e3)});

  // The callback sees each Newton step.
  const auto show = [](const vhi::Iteration& step) {
    std::cout << "step " << step.number << ": residual " << step.residual.max() << '\n';
  };
  const vhi::Solution solution = body.solve({.on_iteration = show});

  vhi::Curve slip{"slip"};
  for (const vhi::ContactPoint& point : solution.contact)
    slip.points.push_back({point.position.x(), point.slip.x()});
  vhi::write_svg("example1.svg", vhi::Plot{"Example 1", "x", "tangential displacement", {slip}});
  return solution.converged() ? 0 : 1;
}
