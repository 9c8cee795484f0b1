// Hertz contact: a cylinder of radius R, pressed on a rigid plane by a force P per unit length.
//
//     a = √(4PR/(πE*)),   p(x) = p₀ √(1 − x²/a²),   p₀ = 2P/(πa),   E* = E/(1 − ν²).
//
// Nothing but the contact holds the cylinder up.

#include <algorithm>
#include <cmath>
#include <iostream>
#include <numbers>
#include <vhi/vhi.hpp>

int main() {
  const double radius = 10;   // mm
  const double force = 1000;  // N/mm
  const vhi::Material steel{.young = 2.1e5, .poisson = 0.3};
  const double a = std::sqrt(4 * force * radius * (1 - steel.poisson * steel.poisson) /
                             (std::numbers::pi * steel.young));
  const double peak = 2 * force / (std::numbers::pi * a);

  // The lower right quarter of the cylinder, from a square whose cells shrink towards the origin.
  // The square's bottom and right sides become the arc.
  const vhi::Mesh mesh = vhi::square_mesh({80, 80}).transformed([&](const vhi::Point& p) {
    const double s = std::sinh(6 * p.x()) / std::sinh(6);
    const double t = 1 - std::sinh(6 * p.y()) / std::sinh(6);
    return vhi::Point(radius * s * std::sqrt(1 - t * t / 2),
                      radius * (1 - t * std::sqrt(1 - s * s / 2)), 0);
  });

  vhi::Elasticity cylinder(vhi::Vem(mesh), steel);
  cylinder.fix("left", vhi::Axis::x);  // symmetry
  cylinder.pressure("top", force / (2 * radius));
  cylinder.contact("bottom", {.obstacle = vhi::half_space({0, 0, 0}, {0, 1, 0})});
  const vhi::Solution solution = cylinder.solve();

  vhi::Curve theory{"Hertz"};
  for (int k = 0; k <= 200; ++k)
    theory.points.push_back({a * k / 160, peak * std::sqrt(std::max(0.0, 1 - k * k / 25600.0))});
  vhi::Curve computed{"virtual elements", {}, false, true};
  for (const vhi::ContactPoint& point : solution.contact) {
    if (point.position.x() < 1.25 * a)
      computed.points.push_back({point.position.x(), point.pressure});
  }
  std::cout << "peak pressure " << solution.contact[0].pressure << " MPa; Hertz gives " << peak
            << '\n';
  vhi::write_svg("hertz_pressure.svg",
                 vhi::Plot{"Hertz contact", "x (mm)", "pressure (MPa)", {theory, computed}});
  vhi::write_svg(
      "hertz_stress.svg", solution.data(),
      {.title = "Below the contact", .magnification = 1, .window = {{0, -0.02, 3 * a, 2.5 * a}}});
  return solution.converged() ? 0 : 1;
}
