#pragma once

#include "vhi/solvers/detail/newton/line_search.hpp"
#include "vhi/solvers/detail/newton/site_state.hpp"

namespace vhi::detail {

/// The sites' part of the energy's slope, after a step along a line whose trace is dz.
inline Slope site_slope(SiteState& state, double step, const Vector& dz) {
  const Sites& sites = state.sites;
  state.respond(step, &dz);
  Slope sum{0, 0};
  for (int i = 0; i < sites.size(); ++i) {
    const int first = sites.first_row[i];
    const int size = sites.rows(i);
    for (int a = 0; a < size; ++a) {
      const double work = sites.weight[i] * dz[first + a];
      sum.value += work * state.multiplier[first + a];
      for (int b = 0; b < size; ++b)
        sum.rate += work * state.rest(i)[a * size + b] * dz[first + b] / state.step[i];
    }
  }
  return sum;
}

}  // namespace vhi::detail
