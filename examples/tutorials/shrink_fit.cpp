// A hub that is shrunk on a hollow shaft, and twisted until it slips. In plane stress and with one
// material, the radial interference δ gives the pressure and the greatest torque
//
//     p = (Eδ/R) / ((b² + R²)/(b² − R²) + (R² + a²)/(R² − a²)),   T = 2πR²μp.

#include <cmath>
#include <iostream>
#include <numbers>
#include <vector>
#include <vhi/vhi.hpp>

namespace {

/// With the boundary groups "bore" and "rim".
vhi::Mesh ring(double inner, double outer, int around) {
  constexpr int layers = 8;
  std::vector<vhi::Point> points;
  std::vector<std::vector<int>> cells;
  for (int layer = 0; layer <= layers; ++layer) {
    const double radius = inner + (outer - inner) * layer / layers;
    for (int k = 0; k < around; ++k) {
      const double angle = 2 * std::numbers::pi * k / around;
      points.emplace_back(radius * std::cos(angle), radius * std::sin(angle), 0);
      const int here = layer * around + k;
      const int next = layer * around + (k + 1) % around;
      if (layer < layers) cells.push_back({here, here + around, next + around, next});
    }
  }
  vhi::Mesh mesh(2, points, cells);
  mesh.name_boundary("bore", [&](const vhi::Point& x) { return 2 * x.norm() < inner + outer; });
  mesh.name_boundary("rim", [&](const vhi::Point& x) { return 2 * x.norm() > inner + outer; });
  return mesh;
}

}  // namespace

int main() {
  constexpr double young = 210000;
  constexpr double interference = 0.01;
  constexpr double coefficient = 0.2;
  const vhi::Mesh mesh = vhi::join({{"shaft", ring(10, 20, 70)}, {"hub", ring(20, 40, 90)}});
  vhi::Elasticity fit(vhi::Lagrange(mesh),
                      {.young = young, .poisson = 0.3, .plane = vhi::Plane::stress});
  fit.contact(
      "shaft.rim",
      {.friction = vhi::coulomb(coefficient), .against = "hub.bore", .clearance = -interference});

  // The shaft's bore and the hub's rim are held where the fit alone would put them, and the bore
  // turns.
  const double pressure = young * interference / 20 / (5.0 / 3 + 5.0 / 3);
  const double strain = pressure / young;
  constexpr double last_angle = 6e-4;
  fit.fix("hub.rim", [&](const vhi::Point& x) -> vhi::Point { return 2 * strain / 3 * x; });
  fit.fix("shaft.bore", [&](const vhi::Point& x, double t) -> vhi::Point {
    return -8 * strain / 3 * x + last_angle * t * vhi::Point(-x.y(), x.x(), 0);
  });

  vhi::Curve torques{"computed", {{0, 0}}, true, true};
  const auto record = [&](const vhi::Solution& step) {
    double torque = 0;
    for (const vhi::ContactPoint& point : step.contact)
      torque += point.position.y() * point.force().x() - point.position.x() * point.force().y();
    torques.points.push_back({last_angle * step.time, torque});
  };
  const vhi::Solution solution = fit.solve_steps({.count = 12, .on_step = record});

  const double limit = 2 * std::numbers::pi * 400 * coefficient * pressure;
  std::cout << "it slips at " << torques.points.back()[1] << " N mm/mm; theory gives " << limit
            << '\n';
  const vhi::Curve theory{"2πR²μp", {{0, limit}, {last_angle, limit}}};
  vhi::write_svg(
      "shrink_fit.svg",
      vhi::Plot{"A shrink fit under torque", "twist (rad)", "torque (N mm/mm)", {torques, theory}});
  return solution.converged() ? 0 : 1;
}
