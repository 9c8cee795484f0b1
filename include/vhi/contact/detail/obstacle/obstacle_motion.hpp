#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "vhi/contact/detail/geometry/rigid_motion.hpp"
#include "vhi/contact/detail/obstacle/contact_sites.hpp"

namespace vhi::detail {

inline double first_collision(const ContactGeometry& geometry, const RigidMotion& motion,
                              double longest, const Point& spin) {
  constexpr double clearance = 1e-6;  // of the path, so that sliding along a face is no collision
  std::vector<char> bent(geometry.zones.size());
  for (int zone = 0; zone < count(bent); ++zone)
    bent[zone] = geometry.curved_or_cornered(zone) ? 1 : 0;
  const double turning = spin.norm();
  for (double s = 1e-3 * motion.radius; s < longest; s *= 1.5) {
    for (const ContactGeometry::Touch& touch : geometry.touches) {
      const LevelSet* obstacle = geometry.obstacle(touch.at.zone);
      if (obstacle == nullptr || !motion.moves(touch.at.trace.nodes[0])) continue;
      const Point arm = touch.at.trace.position - motion.centre;
      Point x = touch.position + s * motion.velocity;
      if (turning > 0) x += rotated(arm, spin / turning, s * turning) - arm;
      for (const Face& face : touch.faces) {
        // What a plane has already accounted for is no news.
        const bool known = bent[touch.at.zone] == 0 && face.imposed;
        x -= (std::max({0.0, face.penetration(touch.position), known ? face.penetration(x) : 0}) +
              s * clearance) *
             face.normal;
      }
      if (obstacle->holds(x)) return s;
    }
  }
  return infinity;
}

/// How far a piece gets before a true obstacle stops it, where the planes did not. Infinite if none
/// does within a small rotation.
inline double free_path(const ContactGeometry& geometry, const RigidMotion& motion) {
  constexpr double greatest_angle = 0.1;
  const double farthest = LevelSet::farthest * motion.radius;
  const double path = first_collision(
      geometry, motion, std::min(farthest, greatest_angle / motion.spin.norm()), motion.spin);
  // In a bowl the planes let a body swing about the bowl's centre. It gets as far without turning.
  if (path == infinity && motion.velocity.norm() > RigidMotion::noticeable)
    return first_collision(geometry, motion, farthest, Point::Zero());
  return path;
}

/// How far the obstacle's surface has advanced on a point by a change of its function, apart from
/// `move` and `turn`. NaN if that cannot be told.
inline double surface_advance(const ContactGeometry& geometry, const ContactPoint& point,
                              double spacing) {
  const LevelSet& now = *geometry.obstacle(point.zone);
  const LevelSet before = now.as_shaped_at(geometry.stage.previous_time);
  const Point foot = point.position + point.displacement - point.penetration * point.normal;
  if (before(foot) == now(foot)) return 0;
  return before.height(foot, point.normal, 1e-4 * spacing, 4 * now.size).value_or(not_a_number);
}

/// The displacement of the obstacle in this step, on which the force at a point does work. `first`
/// says that no step came before.
inline Point obstacle_displacement(const ContactGeometry& geometry, const ContactSite& site,
                                   const ContactPoint& point, bool first) {
  const Point& origin = geometry.touches[site.touch].origin;
  Point carried = origin;
  if (!first) carried -= site.point.value(geometry.stage.previous, geometry.dimension);
  if (const Pose& pose = geometry.obstacle(point.zone)->pose; !first && pose.angle != 0) {
    // A surface that turns in itself does not advance, although its points' chords do.
    const Point moved = point.displacement + carried - origin;
    const Point swept =
        pose.sweep(point.position + point.displacement - moved / 2,
                   Pose::at(geometry.zones[point.zone], geometry.stage.previous_time));
    carried += (swept - carried).dot(point.normal) * point.normal;
  }
  const double advance = surface_advance(geometry, point, site.point.spacing);
  if (!std::isnan(advance)) carried -= advance * point.normal;
  return carried;
}

}  // namespace vhi::detail
