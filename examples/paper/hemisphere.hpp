#pragma once

// A membrane over the unit hemisphere, on the square (−2, 2)², with its exact solution.

#include <cmath>
#include <vhi/vhi.hpp>

namespace hemisphere {

inline constexpr double contact_radius = 0.697965148223374;
inline constexpr double strength = 0.680259411891719;

inline double exact(const vhi::Point& x) {
  return x.norm() < contact_radius ? std::sqrt(1 - x.squaredNorm())
                                   : 0.471519893402112 - strength * std::log(x.norm());
}

/// Beyond r = 0.9 it goes on along its tangent, far below the membrane.
inline double obstacle(const vhi::Point& x) {
  const double r = std::min(x.norm(), 0.9);
  return (1 - r * x.norm()) / std::sqrt(1 - r * r);
}

inline vhi::Diffusion model(int n) {
  const auto centred = [](const vhi::Point& x) { return vhi::Point(x.x() - 2, x.y() - 2, 0); };
  vhi::Diffusion membrane(vhi::P1(vhi::triangle_mesh({n, n}, {4, 4}).transformed(centred)));
  membrane.fix({}, exact);
  membrane.obstacle(obstacle);
  return membrane;
}

}  // namespace hemisphere
