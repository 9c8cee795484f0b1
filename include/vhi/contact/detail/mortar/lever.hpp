#pragma once

#include <span>
#include <utility>
#include <vector>

#include "vhi/core/detail/small_blocks.hpp"
#include "vhi/core/detail/tensors.hpp"
#include "vhi/spaces/detail/any_space.hpp"

namespace vhi::detail {

/// A rigid arm on a facet, by which a tie reaches across a gap. Its end moves by θ × arm more than
/// its foot, where θ is the rotation that fits the facet's nodes best. So a rigid motion of both
/// bodies strains nothing, and a force across the arm carries its moment.
class Lever {
 public:
  Lever() = default;
  Lever(const AnySpace& space, int facet, Point arm)
      : nodes(space.facet_nodes(facet)), arm_(std::move(arm)) {
    Point centre = Point::Zero();
    for (const int node : nodes) centre += space.position(node) / count(nodes);
    Eigen::Matrix3d inertia = Eigen::Matrix3d::Zero();
    for (const int node : nodes) {
      const Point& r = places_.emplace_back(space.position(node) - centre);
      add_scaled(inertia, 1, shifted(outer(r, r), -1, r.dot(r)));
    }
    // In 2D only the rotation about z exists.
    inverse_ = space.mesh().dimension() == 2 ? shifted(inertia, 0, inertia(2, 2)) : inertia;
    invert_block(3, inverse_.data());
  }

  /// The force on its k-th node, for a force at its end. They add up to a pure couple.
  Point spread(int k, const Point& force) const {
    return cross(times(inverse_, cross(arm_, force)), places_[k]);
  }

  /// θ × arm.
  Point swing(const Vector& u, int dimension) const {
    Point momentum = Point::Zero();
    for (int k = 0; k < count(nodes); ++k) {
      Point value = Point::Zero();
      for (int a = 0; a < dimension; ++a) value[a] = u[nodes[k] * dimension + a];
      momentum += cross(places_[k], value);
    }
    return cross(times(inverse_, momentum), arm_);
  }

  std::span<const int> nodes;  ///< Empty if there is no gap.

 private:
  Point arm_ = Point::Zero();
  std::vector<Point> places_;  ///< Of the nodes, from their centre.
  Eigen::Matrix3d inverse_ = Eigen::Matrix3d::Zero();
};

}  // namespace vhi::detail
