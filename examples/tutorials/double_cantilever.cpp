// The double cantilever beam of NASA's CompDam: two bonded arms of a carbon laminate are pulled
// apart, and then let back. While the crack grows, beam theory gives the force at an opening δ as
//
//     P² = 2 (G EI)^(3/2) / (3 EI δ).

#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>
#include <vhi/vhi.hpp>

int main() {
  constexpr double length = 120;  // mm
  constexpr double crack = 50.8;
  constexpr double arm = 3.8;
  constexpr double toughness = 0.277;  // N/mm
  constexpr double along = 171420;     // MPa
  constexpr double across = 9080;
  constexpr double poisson = 0.32;

  const double confined = 1 / (1 - poisson * poisson * across / along);  // plane stress
  vhi::Matrix stiffness(3, 3);
  stiffness << confined * along, confined * poisson * across, 0,  //
      confined * poisson * across, confined * across, 0,          //
      0, 0, 5290;

  // The cells are short where the crack will run, and a node lies at its tip.
  const auto make_arm = [](double base) {
    return vhi::square_mesh({265, 3}, {265, arm}).transformed([base](const vhi::Point& p) {
      const double x = crack * std::min(p.x(), 10.0) / 10 +
                       0.2 * std::clamp(p.x() - 10, 0.0, 250.0) +
                       (length - crack - 50) * std::max(p.x() - 260, 0.0) / 5;
      return vhi::Point(x, base + p.y(), 0);
    });
  };
  const vhi::Mesh mesh = vhi::join({{"upper", make_arm(0)}, {"lower", make_arm(-arm)}});
  vhi::Elasticity beam(vhi::Lagrange(mesh, 1), {.stiffness = stiffness});

  const auto bonded = [](const vhi::Point& x) { return x.x() > crack; };
  beam.contact({"upper.bottom", bonded},
               {.against = {"lower.top", bonded},
                .cohesive = {.stiffness = 2e5, .strength = 62.3, .toughness = toughness}});
  const auto opening = [](double t) { return 4.5 * std::min(t, 5 * (1.2 - t)); };
  beam.fix("upper.left", vhi::Axis::y, [&](const vhi::Point&, double t) { return opening(t) / 2; });
  beam.fix("lower.left", vhi::Axis::y,
           [&](const vhi::Point&, double t) { return -opening(t) / 2; });
  beam.fix(vhi::on({"upper.right", "lower.right"}));

  vhi::Curve computed{"cohesive law", {{0, 0}}, true, true};
  const auto record = [&](const vhi::Solution& step) {
    computed.points.push_back({opening(step.time), step.reactions[0].force.y()});
  };
  const vhi::Solution last = beam.solve_steps({.count = 54, .end = 1.2, .on_step = record});
  if (!last.converged()) return 1;

  const double bending = along * std::pow(arm, 3) / 12;
  vhi::Curve theory{.label = "beam theory", .dashed = true};
  for (int k = 12; k <= 45; ++k)
    theory.points.push_back(
        {0.1 * k, std::sqrt(2 * std::pow(toughness * bending, 1.5) / (0.3 * k * bending))});
  double area = 0;
  for (const vhi::ContactPoint& point : last.contact) area += point.weight * point.damage;
  const auto force = [](const std::array<double, 2>& point) { return point[1]; };
  std::cout << "peak " << std::ranges::max(computed.points, {}, force)[1]
            << " N, at the full opening " << std::ranges::max(computed.points)[1] << " N\nwork "
            << last.energy.work << " N mm; toughness times new area " << toughness * area << '\n';
  vhi::write_svg(
      "double_cantilever.svg",
      vhi::Plot{"The double cantilever beam", "opening (mm)", "force (N)", {theory, computed}});
  return 0;
}
