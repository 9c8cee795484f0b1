#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "vhi/contact/detail/obstacle/obstacle_corners.hpp"

namespace vhi::detail {

/// Keeps the points of a geometry at which the obstacles' corners meet the body. They follow the
/// lasting ones.
class CornerTouches {
 public:
  explicit CornerTouches(ContactGeometry& geometry) : geometry_(geometry) {}

  /// Finds them at the nodes' present positions. They replace the old ones if the last solve does
  /// not stand with them, which it returns, or `anyway`. A corner may go to and fro over a node, so
  /// after many passes they stay, and the audit judges the result.
  bool update(bool anyway, int pass = 0) {
    constexpr int most_passes = 20;
    if (pass >= most_passes) {
      shield_nodes(std::span(geometry_.touches).subspan(geometry_.lasting_touches));
      return false;
    }
    std::vector<Touch> next;
    for (int z = 0; z < count(geometry_.zones); ++z) {
      const ContactZone& zone = geometry_.zones[z];
      if (geometry_.obstacle(z) != nullptr && zone.is_rigid() &&
          zone.contact.quadrature == Quadrature::nodal && geometry_.curved_or_cornered(z))
        ObstacleCorners(geometry_, z).append_to(next);
    }
    const bool moved = have_moved(next);
    const bool changed = shield_nodes(next) || moved;
    if (changed || anyway) {
      geometry_.touches.resize(geometry_.lasting_touches);
      for (Touch& touch : next) geometry_.touches.push_back(std::move(touch));
    }
    return changed;
  }

 private:
  using Touch = ContactGeometry::Touch;

  // In edges.
  static constexpr double rounding = 1e-7;
  static constexpr double lag = 0.05;  ///< That is borne, as between bodies.

  static bool alike(const Touch& a, const Touch& b) {
    constexpr double most_turn = 0.02;
    return a.at.zone == b.at.zone &&
           (a.at.trace.position - b.at.trace.position).norm() <= lag * a.at.trace.spacing &&
           (a.faces[0].normal - b.faces[0].normal).norm() <= most_turn;
  }

  /// Whether one that carries force has no successor, or one that is new reaches into the body.
  bool have_moved(std::span<const Touch> next) const {
    const auto old = std::span<const Touch>(geometry_.touches).subspan(geometry_.lasting_touches);
    const auto is_among = [](const Touch& touch, std::span<const Touch> others) {
      return std::ranges::any_of(others, [&](const Touch& other) { return alike(touch, other); });
    };
    for (const Touch& touch : old) {
      if (touch.faces[0].force != 0 && !is_among(touch, next)) return true;
    }
    return std::ranges::any_of(next, [&](const Touch& touch) {
      return violates(touch, touch.faces[0]) && !is_among(touch, old);
    });
  }

  bool violates(const Touch& touch, const Face& face) const {
    const ScalarLaw law =
        geometry_.zones[touch.at.zone].normal_law(touch.at.trace.position, geometry_.time);
    return std::isinf(
        law.value(face.penetration(touch.position) - rounding * touch.at.trace.spacing));
  }

  /// Returns whether a face that carried force is shielded now, or one that is no longer shielded
  /// is violated.
  bool shield_nodes(std::span<const Touch> corners) {
    std::vector<int> before;
    for (int k = 0; k < geometry_.lasting_touches; ++k) {
      Touch& node = geometry_.touches[k];
      if (std::exchange(node.shielded, false)) before.push_back(k);
      for (Face& face : node.faces) face.shielded = false;
    }
    bool changed = false;
    for (const Touch& corner : corners) {
      for (const int k : corner.neighbours) {
        Touch& node = geometry_.touches[k];
        for (Face& face : node.faces) {
          if (!shields(corner, node, face)) continue;
          node.shielded = face.shielded = true;
          changed = changed || face.force != 0;
        }
      }
    }
    for (const int k : before) {
      for (const Face& face : geometry_.touches[k].faces)
        changed = changed || (!face.shielded && violates(geometry_.touches[k], face));
    }
    return changed;
  }

  /// A face has no say beyond its end. If the edge from a node runs on into the face's plane, it
  /// meets the corner first, which leads the node past.
  static bool shields(const Touch& corner, const Touch& node, const Face& face) {
    constexpr double least_slope = 0.05;
    constexpr double same_point = 1e-3;
    const double length = corner.at.trace.spacing;
    const Point way = corner.position - node.position;
    const bool ends_there = std::abs(face.penetration(corner.faces[0].point)) < lag * length;
    return ends_there &&
           (way.norm() < same_point * length || face.normal.dot(way) > least_slope * way.norm());
  }

  ContactGeometry& geometry_;
};

}  // namespace vhi::detail
