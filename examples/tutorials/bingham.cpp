// A Bingham fluid in a pipe of radius 1. It shears only where the stress exceeds its yield stress
// g, so its core moves as a rigid plug.
//
//     −Δu − g div(∇u/|∇u|) = f,   u = 0 on the wall.

#include <cmath>
#include <iostream>
#include <vhi/vhi.hpp>

int main() {
  constexpr double yield_stress = 1;
  constexpr double pressure_gradient = 4;

  const vhi::Mesh disc = vhi::triangle_mesh({48, 48}).transformed([](const vhi::Point& unit) {
    const double x = 2 * unit.x() - 1;
    const double y = 2 * unit.y() - 1;
    return vhi::Point(x * std::sqrt(1 - y * y / 2), y * std::sqrt(1 - x * x / 2), 0);
  });

  vhi::Diffusion pipe{vhi::P1(disc)};
  pipe.fix({});
  pipe.source(pressure_gradient);
  pipe.gradient_law(vhi::tresca(yield_stress));

  const vhi::Solution flow = pipe.solve();
  const double plug_radius = 2 * yield_stress / pressure_gradient;
  std::cout << "plug speed " << flow.result.u.maxCoeff() << "; theory gives "
            << pressure_gradient * std::pow(1 - plug_radius, 2) / 4 << '\n';
  vhi::write_svg("bingham.svg", flow.data(), {.title = "The speed of a Bingham fluid in a pipe"});
  return flow.converged() ? 0 : 1;
}
