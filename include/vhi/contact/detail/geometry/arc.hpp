#pragma once

#include <array>

#include "vhi/mesh/detail/geometry.hpp"

namespace vhi::detail {

/// An edge, as the parabola through its points at s = 0, 1/2 and 1.
struct Arc {
  std::array<Point, 3> x;

  Point at(double s) const { return x[0] + s * slope(s / 2); }
  Point slope(double s) const {
    return (4 * s - 3) * x[0] + (4 - 8 * s) * x[1] + (4 * s - 1) * x[2];
  }
  /// Of its chord.
  double length() const { return (x[2] - x[0]).norm(); }
};

}  // namespace vhi::detail
