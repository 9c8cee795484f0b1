#pragma once

#include <algorithm>

#include "vhi/core/types.hpp"
#include "vhi/detail/function_ref.hpp"
#include "vhi/solvers/detail/tuning.hpp"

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
    if ((value >= tuning::short_slope * initial && value <= tuning::long_slope * initial) ||
        trial == tuning::most_trials)
      return step;
    (value < 0 ? low : high) = step;  // NaN counts as too far
    const double newton = step - value / rate;
    if (high == infinity) {
      if (step >= longest) return infinity;
      step = rate > 0 ? std::min(newton, tuning::step_growth * step) : tuning::step_growth * step;
    } else if (high - low <= tuning::closed_bracket * high) {
      return step;  // the slope jumps here
    } else {
      const bool bisect = (trial + 1) % tuning::bisect_every == 0;
      step = !bisect && low < newton && newton < high ? newton : (low + high) / 2;
    }
  }
}

}  // namespace vhi::detail
