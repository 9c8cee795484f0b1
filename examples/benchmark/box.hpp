#pragma once

#include <algorithm>
#include <cmath>
#include <vhi/vhi.hpp>

namespace benchmark {

struct Box {
  double reach;

  vhi::Vector project(vhi::Vector y) const {
    for (double& entry : y) entry = std::clamp(entry, -reach, reach);
    return y;
  }
};

/// A membrane of n × n cells that a wavy load bends by about 1.
inline vhi::Problem membrane(int n) {
  vhi::Diffusion model{vhi::P1(vhi::triangle_mesh({n, n}))};
  model.fix({});
  model.source([](const vhi::Point& x) { return 100 * std::sin(7 * x.x()) * std::cos(5 * x.y()); });
  return model.problem();
}

/// The membrane between two walls, as sites or as one set.
inline vhi::Problem boxed_membrane(int n, bool as_sites) {
  constexpr double reach = 0.3;
  vhi::Problem problem = membrane(n);
  if (!as_sites) problem.set_constraint(Box{reach});
  const vhi::ScalarLaw walls = vhi::bounds(-reach, reach);
  for (int i = 0; as_sites && i < problem.size(); ++i) problem.add_site(walls, {.unknowns = {i}});
  return problem;
}

}  // namespace benchmark
