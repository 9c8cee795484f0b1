#pragma once

#include <cmath>

#include "vhi/core/function_ref.hpp"
#include "vhi/core/types.hpp"

namespace vhi::detail {

/// The first two derivatives of the energy along a line.
struct Slope {
  double value;
  double rate;
};

/// Finds where the energy stops falling along a line: a step at which its slope, `initial` < 0 at
/// the start, has all but vanished. Slopes, unlike energies, lose no digits near the solution.
/// Returns infinity if the energy still falls at `longest`. Otherwise the last call of `slope` was
/// for the step that is returned.
inline double line_search(FunctionRef<Slope(double)> slope, double initial, double longest) {
  double low = 0;
  double high = infinity;
  double step = 1;
  for (int trial = 0;; ++trial) {
    const auto [value, rate] = slope(step);
    if ((value >= 0.3 * initial && value <= -0.05 * initial) || trial == 100) return step;
    (value < 0 ? low : high) = step;  // NaN counts as too far
    const double newton = step - value / rate;
    if (high == infinity) {
      if (step >= longest) return infinity;
      step = rate > 0 ? std::min(newton, 10 * step) : 10 * step;
    } else if (high - low <= 1e-12 * high) {
      return step;  // the slope jumps here
    } else {
      step = low < newton && newton < high && trial % 4 != 3 ? newton : (low + high) / 2;
    }
  }
}

}  // namespace vhi::detail
