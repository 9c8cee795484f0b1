#include <iostream>
#include <vhi/vhi.hpp>

int main() {
  const vhi::Mesh mesh = vhi::triangle_mesh({32, 32});                   // the unit square
  vhi::Elasticity body(vhi::P1(mesh), {.young = 2000, .poisson = 0.3});  // or vhi::Vem(mesh)

  const auto upper = [](const vhi::Point& x) { return x.y() > 0.5; };
  body.fix("top");
  body.body_force({0, -0.05});
  body.traction({"left", upper}, {800, 0});
  body.traction({"right", upper}, {-800, 0});

  // Pressure against penetration: a jump, a plateau, a fall and a rise. Then a rigid limit.
  const auto layer =
      vhi::piecewise_linear({{-1, 0}, {0, 0}, {0, 2}, {0.04, 2}, {0.06, 1}, {0.16, 3}});
  body.contact("bottom", {.compliance = layer, .gap = 0.06});

  const vhi::Solution solution = body.solve();
  std::cout << to_string(solution.result.status) << ", contact force "
            << solution.contact_force().y() << '\n';
  vhi::write_svg("contact.svg", solution.data());
  return solution.converged() ? 0 : 1;
}
