#pragma once

#include <vhi/vhi.hpp>

#include "paper/hemisphere_data.hpp"

namespace hemisphere {

/// A generated box has a corner at the origin, so the hemisphere stands at (2, 2).
inline vhi::Point from_centre(const vhi::Point& x) {
  return x - vhi::Point(2, 2, 0);
}

inline double exact(const vhi::Point& x) {
  return exact_at(from_centre(x).norm());
}

inline vhi::Diffusion model(int n) {
  vhi::Diffusion membrane(vhi::P1(vhi::triangle_mesh({n, n}, {4, 4})));
  membrane.fix({}, exact);
  membrane.obstacle([](const vhi::Point& x) { return obstacle_at(from_centre(x).norm()); });
  return membrane;
}

}  // namespace hemisphere
