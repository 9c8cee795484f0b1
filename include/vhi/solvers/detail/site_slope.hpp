#pragma once

#include <cmath>

#include "vhi/solvers/detail/line_search.hpp"
#include "vhi/solvers/detail/site_state.hpp"

namespace vhi::detail {

/// The sites' part of the energy's slope, after a step along a line whose trace is dz. `far`
/// away, a bounded force such as friction may be lost in the rounding of z, and is then left out.
inline Slope site_slope(SiteState& state, double step, const Vector& dz, bool far = false) {
  const Sites& sites = state.sites;
  state.respond(step, &dz, far);
  for (int i = 0; far && i < sites.size(); ++i) {
    for (int r = sites.first_row[i]; r < sites.first_row[i + 1]; ++r) {
      if (std::abs(state.multiplier[r]) * state.step[i] <
          tuning::lost_force * std::abs(step * dz[r]))
        state.multiplier[r] = 0;
    }
  }
  const double value = parallel_sum(sites.size(), [&](int i) {
    double sum = 0;
    for (int r = sites.first_row[i]; r < sites.first_row[i + 1]; ++r)
      sum += state.multiplier[r] * dz[r];
    return sites.weight[i] * sum;
  });
  const double rate = parallel_sum(sites.size(), [&](int i) {
    const double* v = &dz[sites.first_row[i]];
    const int size = sites.rows(i);
    double sum = 0;
    for (int a = 0; a < size; ++a) {
      for (int b = 0; b < size; ++b)
        sum += v[a] * v[b] * ((a == b ? 1 : 0) - state.slope(i)[a * size + b]);
    }
    return sites.weight[i] * sum / state.step[i];
  });
  return {value, rate};
}

}  // namespace vhi::detail
