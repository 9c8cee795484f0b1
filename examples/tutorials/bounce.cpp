// An elastic disc falls on a rigid floor, and bounces:
//
//     ρ ü − div σ = −ρ g e_y,   u_ν ≤ gap   on its rim.
//
// A body that kept no vibration would fly in parabolas, each as high as the last.

#include <algorithm>
#include <cmath>
#include <iostream>
#include <vhi/vhi.hpp>

int main() {
  constexpr double gravity = 10;
  constexpr double drop = 0.2;
  const vhi::Mesh mesh = vhi::square_mesh({12, 12}, {2, 2}).transformed([](const vhi::Point& p) {
    const double x = p.x() - 1;
    const double y = p.y() - 1;
    return vhi::Point(x * std::sqrt(1 - y * y / 2), 1 + drop + y * std::sqrt(1 - x * x / 2), 0);
  });

  vhi::Elasticity disc(vhi::Vem(mesh), {.young = 4e4, .poisson = 0.3, .density = 1});
  disc.body_force({0, -gravity});
  disc.contact({}, {.obstacle = vhi::half_space({0, 0, 0}, {0, 1, 0})});

  vhi::Curve height{"elastic disc", {{0, drop}}};
  double last_top = 0;
  double touching = 0;  // the time in contact, during the first bounce
  const double fall = std::sqrt(2 * drop / gravity);
  const auto record = [&](const vhi::Solution& step) {
    if (step.contact_force().y() > 0 && step.time < 2 * fall)
      touching += step.time - height.points.back()[0];
    height.points.push_back({step.time, drop + vhi::Probe(step)({0, 1 + drop, 0}).y()});
    if (step.time > 5.5 * fall) last_top = std::max(last_top, height.points.back()[1]);
  };
  const vhi::Solution last =
      disc.solve_steps({.count = 800, .end = 1.6, .on_step = record, .dynamic = true});

  vhi::Curve theory{.label = "free flight", .dashed = true};
  for (const auto& [time, computed] : height.points) {
    const double from_top = std::remainder(time, 2 * fall + touching);
    theory.points.push_back({time, std::max(0.0, drop - gravity * from_top * from_top / 2)});
  }
  const vhi::Energy& energy = last.energy;
  std::cout << "after three bounces it rises to " << last_top << " of " << drop
            << "\nstrain and kinetic energy " << energy.strain + energy.kinetic
            << "; work of gravity " << energy.work << '\n';
  vhi::write_svg(
      "bounce.svg",
      vhi::Plot{
          "A bouncing disc", "time", "height of the centre, less the radius", {height, theory}});
  return last.converged() ? 0 : 1;
}
