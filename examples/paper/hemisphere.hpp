#pragma once

#include <vhi/vhi.hpp>

#include "paper/hemisphere_data.hpp"

namespace hemisphere {

inline double exact(const vhi::Point& x) {
  return exact_at(x.norm());
}

inline vhi::Diffusion model(int n) {
  const auto centred = [](const vhi::Point& x) { return vhi::Point(x.x() - 2, x.y() - 2, 0); };
  vhi::Diffusion membrane(vhi::P1(vhi::triangle_mesh({n, n}, {4, 4}).transformed(centred)));
  membrane.fix({}, exact);
  membrane.obstacle([](const vhi::Point& x) { return obstacle_at(x.norm()); });
  return membrane;
}

}  // namespace hemisphere
