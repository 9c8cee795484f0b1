// A steel roller on an aluminium block, which is a NAFEMS benchmark. Both bodies deform, and
// Hertz's theory holds with
//
//     1/E* = (1 − ν₁²)/E₁ + (1 − ν₂²)/E₂,   a = √(4PR/(πE*)),   p₀ = 2P/(πa).

#include <algorithm>
#include <cmath>
#include <iostream>
#include <numbers>
#include <vhi/vhi.hpp>

int main() {
  constexpr double radius = 50;    // mm
  constexpr double force = 35000;  // N/mm
  const vhi::Material steel{.young = 210000, .poisson = 0.3};
  const vhi::Material aluminium{.young = 70000, .poisson = 0.3};

  // The right halves, with cells that shrink towards the origin. Their nodes do not match.
  const auto graded = [](double s, double rate) { return std::sinh(rate * s) / std::sinh(rate); };
  const vhi::Mesh roller = vhi::square_mesh({45, 36}).transformed([&](const vhi::Point& p) {
    const double s = graded(p.x(), 3.5);
    const double t = 1 - graded(p.y(), 3.5);
    return vhi::Point(radius * s * std::sqrt(1 - t * t / 2),
                      radius * (1 - t * std::sqrt(1 - s * s / 2)), 0);
  });
  const vhi::Mesh block = vhi::square_mesh({50, 40}).transformed([&](const vhi::Point& p) {
    return vhi::Point(200 * graded(p.x(), 5), -200 * graded(1 - p.y(), 5), 0);
  });

  vhi::Elasticity model(vhi::Lagrange(vhi::join({{"roller", roller}, {"block", block}}), 1), steel);
  model.material("block", aluminium);
  model.fix("block.bottom");
  model.fix(vhi::on({"roller.left", "block.left"}), vhi::Axis::x);
  model.pressure("roller.top", force / (2 * radius));
  model.contact("roller.bottom", {.against = "block.top"});
  const vhi::Solution solution = model.solve();

  const double modulus = 1 / (0.91 / steel.young + 0.91 / aluminium.young);
  const double a = std::sqrt(4 * force * radius / (std::numbers::pi * modulus));
  const double peak = 2 * force / (std::numbers::pi * a);
  std::cout << "peak pressure " << solution.zones[0].max_pressure << " MPa; Hertz gives " << peak
            << '\n';

  vhi::Curve theory{"Hertz"};
  for (int k = 0; k <= 200; ++k)
    theory.points.push_back({a * k / 160, peak * std::sqrt(std::max(0.0, 1 - k * k / 25600.0))});
  vhi::Curve computed{"mortar contact", {}, false, true};
  for (const vhi::ContactPoint& point : solution.contact) {
    if (point.position.x() < 1.25 * a)
      computed.points.push_back({point.position.x(), point.pressure});
  }
  vhi::write_svg("roller_pressure.svg",
                 vhi::Plot{"A roller on a block", "x (mm)", "pressure (MPa)", {theory, computed}});
  return solution.converged() ? 0 : 1;
}
