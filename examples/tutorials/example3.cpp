// The paper's Example 3: a soft layer of thickness g on a rigid base, here with Tresca friction.
//
//     u_ν ≤ g,   σ_ν + ξ ≤ 0,   (u_ν − g)(σ_ν + ξ) = 0,   ξ ∈ ∂ψ(u_ν),   |σ_τ| ≤ f_b.
//
// Both solvers get the same discrete problem.

#include <iostream>
#include <vhi/vhi.hpp>

int main() {
  const vhi::ScalarLaw layer =
      vhi::piecewise_linear({{-1, 0}, {0, 0}, {0, 2}, {0.04, 2}, {0.06, 1}, {0.16, 3}});
  const auto upper = [](const vhi::Point& x) { return x.y() > 0.5; };

  vhi::Elasticity body(vhi::Vem(vhi::square_mesh({64, 64})), {.young = 2000, .poisson = 0.3});
  body.traction({"left", upper}, {800, 0});
  body.traction({"right", upper}, {-800, 0});
  body.body_force({0, -0.05});
  body.contact("bottom", {.compliance = layer, .gap = 0.06, .friction = vhi::tresca(1)});
  body.fix("top");

  const vhi::Problem problem = body.problem();
  const vhi::Result newton = vhi::solve(problem);
  const vhi::Result proximal = vhi::solve(problem, {.method = vhi::Method::proximal});
  std::cout << "the two solvers differ by " << (newton.u - proximal.u).norm() / newton.u.norm()
            << '\n';

  const vhi::Solution solution = body.solution(newton);
  vhi::Curve pressure{"pressure"};
  for (const vhi::ContactPoint& point : solution.contact)
    pressure.points.push_back({point.position.x(), point.pressure});
  vhi::write_svg("example3.svg", vhi::Plot{"Example 3", "x", "pressure", {pressure}});
  vhi::write_vtu("example3.vtu", solution.data());
  return newton.converged() && proximal.converged() ? 0 : 1;
}
