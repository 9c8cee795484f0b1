#pragma once

#include <algorithm>
#include <cmath>

#include "vhi/core/types.hpp"
#include "vhi/detail/function_ref.hpp"
#include "vhi/detail/numbers.hpp"

namespace vhi::detail {

/// A function's value and slope at a point.
struct RootSample {
  double at;
  double value;
  double slope;
};

/// Halves a bracket, or its orders of magnitude if it spans many.
inline double bisector(double a, double b) {
  constexpr double wide = 1e3;
  constexpr double least = 1e-300;
  const double far = std::abs(a) > std::abs(b) ? a : b;
  const double near = std::max(std::min(std::abs(a), std::abs(b)), least);
  if (std::abs(far) < wide * near) return a / 2 + b / 2;
  return std::copysign(std::sqrt(near) * std::sqrt(std::abs(far)), far);
}

/// The root in [a, b] of a function that rises about as fast as x, or any faster. It ends only at a
/// value within the rounding of x and of `size`, or with a closed bracket, so a wrong slope costs
/// only time. The point is NaN if there is no root.
inline RootSample increasing_root(FunctionRef<RootSample(double)> sample, double x, double a,
                                  double b, double size) {
  constexpr int most_iterations = 400;
  const double closed = epsilon * epsilon * size + 1e-200;  // for a bracket round 0
  double last_value = infinity;
  double last_move = infinity;
  double stride = 1;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const RootSample here = sample(x);
    const double value = std::abs(here.value);
    if (std::isnan(value)) break;
    (here.value > 0 ? b : a) = x;
    const double rounding = 2 * epsilon * std::abs(x);
    if (value <= rounding + 2 * epsilon * size || b - a <= rounding + closed) return here;

    // A step of less than the rounding could not close the bracket.
    const double move = std::max(value / here.slope, rounding / 2);
    double next = x - std::copysign(move, here.value);
    const bool gains = here.slope > 0 && a < next && next < b && value <= last_value / 2 &&
                       (move <= last_move / 2 || move <= rounding);
    if (!gains && std::isfinite(b - a)) {
      next = bisector(a, b);
      if (!(a < next && next < b)) return here;
    } else if (!gains) {
      const double reach = std::min(value, 1 + size + std::abs(x));
      next = x - std::copysign(std::max(stride * reach, rounding), here.value);
      stride *= 2;
    }
    last_value = gains ? value : infinity;
    last_move = std::abs(next - x);
    x = next;
  }
  return {not_a_number, not_a_number, 1};
}

}  // namespace vhi::detail
