#pragma once

#include <algorithm>
#include <span>

#include "vhi/core/types.hpp"

namespace vhi::detail {

/// A rigid motion of one piece of a body.
struct RigidMotion {
  std::span<const int> nodes{};  ///< Sorted.
  Point centre = Point::Zero();
  double radius = 0;
  Point velocity = Point::Zero();  ///< Of the centre, when the fastest point has speed 1.
  Point spin = Point::Zero();

  /// A smaller share of the fastest point's speed counts as none.
  static constexpr double noticeable = 0.05;

  bool moves(int node) const { return std::ranges::binary_search(nodes, node); }
};

}  // namespace vhi::detail
