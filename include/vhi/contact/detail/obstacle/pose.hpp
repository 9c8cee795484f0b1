#pragma once

#include <algorithm>
#include <numbers>

#include "vhi/contact/detail/zone.hpp"
#include "vhi/mesh/detail/geometry.hpp"

namespace vhi::detail {

/// Where an obstacle is: turned about a point, and then shifted.
struct Pose {
  Point about = Point::Zero();
  Point axis = Point(0, 0, 1);
  double angle = 0;
  Point shift = Point::Zero();

  static Pose at(const ContactZone& zone, double time) {
    if (!zone.moves()) return {};
    const Contact& contact = zone.contact;
    const auto pose_from = [&](const Point& x) {
      return Pose{contact.turn.about, contact.turn.axis / contact.turn.axis.norm(),
                  finite_value(contact.turn.angle, x, time, "the obstacle's angle"),
                  finite_value(contact.move, x, time, "the obstacle's translation")};
    };
    Pose pose = pose_from(Point::Zero());
    const Pose elsewhere = pose_from(Point(0.3, 0.7, 0.1));
    require(elsewhere.angle == pose.angle && (elsewhere.shift - pose.shift).norm() == 0,
            "the obstacle of \"", zone.name, "\" is rigid, so move and turn may depend on t alone");
    return pose;
  }

  /// The velocity of the obstacle's point at x, to second order, from the poses between `time` and
  /// `time + span`.
  static Point velocity(const ContactZone& zone, const Point& x, double time, double span) {
    if (!zone.moves()) return Point::Zero();
    const Pose now = at(zone, time);
    const auto mean = [&](double later) -> Point {
      return at(zone, time + later).carry(x, now) / later;
    };
    return 2 * mean(span / 2) - mean(span);
  }

  /// Before it has moved.
  Pose at_rest() const { return {about, axis}; }

  /// The place that a point has in the obstacle's own description.
  Point local(const Point& x) const {
    return angle == 0 ? x - shift : about + rotated(x - shift - about, axis, -angle);
  }

  /// Its mean velocity at x since an earlier pose, times the time.
  Point sweep(const Point& x, const Pose& from) const {
    return shift - from.shift +
           (angle - from.angle) * cross(axis, x - (shift + from.shift) / 2 - about);
  }

  /// How far the obstacle carries a point on its way from an earlier pose. Beyond an eighth of a
  /// turn the path goes on along its tangent, so that a spinning shaft drags by its whole arc.
  Point carry(const Point& x, const Pose& from) const {
    const Point arm = x - from.shift - about;
    const double turn = angle - from.angle;
    const double chord = std::clamp(turn, -std::numbers::pi / 4, std::numbers::pi / 4);
    return shift - from.shift + (rotated(arm, axis, chord) - arm) +
           (turn - chord) * cross(axis, arm);
  }
};

}  // namespace vhi::detail
