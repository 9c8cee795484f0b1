// Creep under an indenter. From t = 0 on, a rigid cylinder presses on a Kelvin-Voigt block with a
// constant force P. By Lee and Radok, the surface has the shape of an elastic contact whose
// half-width is
//
//     a(t)² = a(∞)² (1 − exp(−t/τ)),   a(∞)² = 4PR (1 − ν²)/(πE).

#include <cmath>
#include <iostream>
#include <numbers>
#include <vhi/vhi.hpp>

int main() {
  constexpr double radius = 10;  // mm
  constexpr double force = 5;    // N/mm
  constexpr double size = 10;
  const vhi::Material polymer{.young = 1000, .poisson = 0.3, .retardation = 2};  // MPa and s

  // The right half, with short cells under the indenter and growing ones beyond.
  const auto graded = [](double s) { return 0.35 * s + (size - 0.35) * std::pow(s, 24); };
  const vhi::Mesh mesh = vhi::square_mesh({140, 24}).transformed([&](const vhi::Point& p) {
    return vhi::Point(graded(p.x()), -size * std::sinh(8 * (1 - p.y())) / std::sinh(8), 0);
  });
  vhi::Elasticity block(vhi::Lagrange(mesh, 1), polymer);
  block.fix("left", vhi::Axis::x);
  block.pressure("bottom", force / (2 * size));
  block.contact("top", {.obstacle = vhi::ball({0, radius, 0}, radius)});

  const double final_width =
      std::sqrt(4 * force * radius * 0.91 / (std::numbers::pi * polymer.young));
  vhi::Curve computed{"computed", {}, false, true};
  vhi::Curve theory{"Lee and Radok", {{0, 0}}};
  const auto record = [&](const vhi::Solution& step) {
    double width = 0;
    for (const vhi::ContactPoint& point : step.contact)
      width += point.pressure > 0 ? point.weight : 0;
    computed.points.push_back({step.time, width});
    theory.points.push_back(
        {step.time, final_width * std::sqrt(-std::expm1(-step.time / polymer.retardation))});
  };
  const vhi::Solution last = block.solve_steps({.count = 40, .end = 8, .on_step = record});
  if (!last.converged()) return 1;

  for (const int step : {5, 10, 40})
    std::cout << "t = " << theory.points[step][0] << " s: half-width "
              << computed.points[step - 1][1] << " mm; theory gives " << theory.points[step][1]
              << '\n';
  vhi::write_svg(
      "creep.svg",
      vhi::Plot{"Creep under a cylinder", "time (s)", "half-width (mm)", {theory, computed}});
  return 0;
}
