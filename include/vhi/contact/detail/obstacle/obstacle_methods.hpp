#pragma once

#include <algorithm>
#include <optional>
#include <span>

#include "vhi/contact/detail/geometry/traces.hpp"

namespace vhi::detail {

class ContactGeometry;
struct ContactSite;
struct Warning;
struct ZoneLoad;

/// What linearising again has changed.
struct GeometryChange {
  bool any = false;
  double turn = 0;   ///< The greatest change of a normal that carried force.
  double depth = 0;  ///< The greatest change of a penetration that matters.
};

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

/// All that needs an obstacle's surface. Only a program that gives an obstacle compiles what these
/// point to; the functions of the same names describe them.
struct ObstacleMethods {
  void (*linearise)(ContactGeometry&, const Prescribed&);
  GeometryChange (*relinearise)(ContactGeometry&, const Vector& u);
  void (*add_springs)(const ContactGeometry&, const Prescribed&, bool floating, double tether,
                      int pass, Sites&);
  double (*free_path)(const ContactGeometry&, const RigidMotion&);
  std::optional<double> (*gap_at_start)(const ContactGeometry&, int touch);
  Point (*obstacle_displacement)(const ContactGeometry&, const ContactSite&, const ContactPoint&,
                                 bool first);
  Warning (*missed_obstacle)(const ZoneLoad&, const Vector& u);
  Warning (*unknown_sliding)(const ZoneLoad&);
};

}  // namespace vhi::detail
