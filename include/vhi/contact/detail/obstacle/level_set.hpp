#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "vhi/contact/detail/geometry/face.hpp"
#include "vhi/contact/detail/obstacle/pose.hpp"

namespace vhi::detail {

/// An obstacle at one time. Its values guide the searches, but the results depend on their sign
/// alone, so all functions with one zero set describe the same obstacle.
class LevelSet {
 public:
  /// A point of the surface, with a direction that leads into the obstacle there.
  struct Hit {
    Point point;
    Point inward;
  };

  /// `extent` is the size of the body.
  LevelSet(const ContactZone& zone, double time, int space_dimension, double extent)
      : dimension(space_dimension),
        size(extent),
        pose(Pose::at(zone, time)),
        field_(zone.contact.obstacle),
        time_(time) {}

  /// In the same pose, but with the function of another time.
  LevelSet as_shaped_at(double time) const {
    LevelSet other = *this;
    other.time_ = time;
    return other;
  }

  /// As it was before anything moved.
  LevelSet at_rest() const {
    LevelSet other = as_shaped_at(0);
    other.pose = pose.at_rest();
    return other;
  }

  /// At a point of the body, where it must be defined.
  double checked(const Point& x) const {
    return finite_value(field_, pose.local(x), time_, "the obstacle's distance");
  }

  /// NaN where it is not defined: a search may stray beyond what the user had in mind.
  double operator()(const Point& x) const {
    try {
      return field_(pose.local(x), time_);
    } catch (const Error&) {
      return not_a_number;
    }
  }

  /// The surface belongs to the obstacle.
  bool holds(const Point& x) const { return (*this)(x) <= 0; }

  /// The rounding error of a position.
  double rounding(const Point& x) const { return 4 * epsilon * (x.norm() + size); }

  /// The tangent plane at the closest point, for a built-in obstacle. Nothing for a formula, at the
  /// centre of a sphere, or for the oblique section of a shape in 2D.
  std::optional<Face> closest_face(const Point& x) const {
    const Primitive* const shape = Access::primitive(field_).get();
    if (shape == nullptr) return std::nullopt;
    const Point outward =
        shape->radius == 0 ? shape->normal : (pose.local(x) - shape->point) / shape->radius;
    if (outward.norm() == 0 || (dimension == 2 && outward.z() != 0)) return std::nullopt;
    Face face{rotated(outward / -outward.norm(), pose.axis, pose.angle)};
    face.point = x + (*this)(x)*face.normal;
    face.axes = tangent_basis(face.normal, dimension);
    for (int k = 0; k + 1 < dimension && shape->radius != 0; ++k)
      face.curvature[k] = 1 / shape->radius;
    face.blur = 4 * (rounding(x) + epsilon * (shape->point.norm() + std::abs(shape->radius)));
    return face;
  }

  /// The s at which the line x + s n enters the obstacle: ahead if x is outside, and else behind.
  /// The search begins with the step `first` and ends beyond `last`.
  std::optional<double> height(const Point& x, const Point& n, double first, double last) const {
    Sample near{0, (*this)(x)};
    const double sense = near.value > 0 ? 1 : -1;
    for (double step = first; !std::isnan(near.value); step *= step_growth) {
      const Sample far{sense * step, (*this)(x + sense * step * n)};
      if (!std::isnan(far.value) && (far.value > 0) != (near.value > 0))
        return sense > 0 ? root(x, n, near, far) : root(x, n, far, near);
      if (step > last) break;
      near = far;
    }
    return std::nullopt;
  }

  /// The first place where a segment passes from outside into the obstacle.
  std::optional<Hit> entry(const Point& from, const Point& to, double resolution) const {
    const double length = (to - from).norm();
    if (!(length > 0)) return std::nullopt;
    const Point along = (to - from) / length;
    const int samples = static_cast<int>(std::clamp(length / resolution, 1.0, most_samples));
    Sample near{0, (*this)(from)};
    for (int k = 1; k <= samples; ++k) {
      const Sample far{length * k / samples, (*this)(from + length * k / samples * along)};
      if (near.value > 0 && far.value <= 0)
        return Hit{from + root(from, along, near, far) * along, along};
      near = far;
    }
    return std::nullopt;
  }

  /// Where a segment enters a part of the obstacle that it leaves again. A part that is thinner
  /// than the resolution is found if the function dips towards it.
  std::optional<Hit> crossing(const Point& from, const Point& to, double resolution) const {
    constexpr double fewest_samples = 4;
    const double length = (to - from).norm();
    if (!(length > 0)) return std::nullopt;
    const Point along = (to - from) / length;
    const int samples =
        static_cast<int>(std::clamp(length / resolution, fewest_samples, most_samples));
    Sample near{0, (*this)(from)};
    Sample before = near;
    std::optional<Hit> hit;
    for (int k = 1; k <= samples; ++k) {
      const Sample far{length * k / samples, (*this)(from + length * k / samples * along)};
      const bool dips = near.value > 0 && near.value <= std::min(before.value, far.value) &&
                        2 * near.value < std::max(before.value, far.value);
      if (!hit && dips) {
        const Sample low = lowest(from, along, before.at, far.at);
        if (low.value <= 0) hit = Hit{from + root(from, along, before, low) * along, along};
      }
      if (hit && far.value > 0) return hit;
      if (!hit && near.value > 0 && far.value <= 0)
        hit = Hit{from + root(from, along, near, far) * along, along};
      before = std::exchange(near, far);
    }
    return std::nullopt;
  }

  /// Reaches the surface by steepest descent of |d|. `h` is a step for differences.
  std::optional<Hit> descend(Point x, double h) const {
    constexpr int most_descents = 60;
    constexpr double overshoot = 1.001;  // carries Newton's step across the surface
    double value = (*this)(x);
    for (int descent = 0; descent < most_descents; ++descent) {
      const Point slope = gradient(x, h);
      const double steepness = slope.norm();
      if (!(steepness > 0 && std::isfinite(steepness))) break;
      const Point inward = slope / -steepness;
      const double newton = std::min(overshoot * std::abs(value) / steepness + h, farthest * size);
      Sample best{0, value};
      // Longer steps while they gain; shorter ones if even the first does not.
      for (double s = value > 0 ? newton : -newton;
           std::abs(s) >= h && std::abs(s) <= farthest * size;) {
        const Sample next{s, (*this)(x + s * inward)};
        if (!std::isnan(next.value) && (next.value > 0) != (value > 0))
          return Hit{
              x + (value > 0 ? root(x, inward, best, next) : root(x, inward, next, best)) * inward,
              inward};
        const bool gains = std::abs(next.value) < std::abs(best.value);
        if (gains) best = next;
        if (best.at != 0 && (!gains || std::abs(s) < newton)) break;
        s *= gains ? 2 : 0.5;
      }
      if (best.at == 0) break;
      x += best.at * inward;
      value = best.value;
    }
    return std::nullopt;
  }

  /// By differences. On a ridge, where central ones cancel, it is that of one side.
  Point gradient(const Point& x, double h) const {
    const double here = (*this)(x);
    Point central = Point::Zero();
    Point forward = Point::Zero();
    for (int a = 0; a < dimension; ++a) {
      Point moved = x;
      moved[a] = x[a] + h;
      const double above = (*this)(moved);
      moved[a] = x[a] - h;
      central[a] = (above - (*this)(moved)) / (2 * h);
      forward[a] = (above - here) / h;
    }
    return central.norm() < forward.norm() / 10 ? forward : central;
  }

  /// In sizes of the body: a surface further away does not count.
  static constexpr double farthest = 1e6;

  int dimension;
  double size;
  Pose pose;

 private:
  struct Sample {
    double at;
    double value;
  };
  static constexpr double step_growth = 2;
  static constexpr double most_samples = 1000;

  /// Ternary search for the least value between two places on a line. It stops in the obstacle.
  Sample lowest(const Point& x, const Point& n, double low, double high) const {
    constexpr int rounds = 40;
    Sample best{low, infinity};
    for (int round = 0; round < rounds && best.value > 0; ++round) {
      const double third = (high - low) / 3;
      const Sample left{low + third, (*this)(x + (low + third) * n)};
      const Sample right{high - third, (*this)(x + (high - third) * n)};
      if (left.value < right.value) {
        best = left;
        high = right.at;
      } else {
        best = right;
        low = left.at;
      }
    }
    return best;
  }

  /// The secant method within a bracket, which is bisected whenever it shrinks slowly.
  double root(const Point& x, const Point& n, Sample outside, Sample inside) const {
    const auto secant = [&] {
      const double share = inside.value / (inside.value - outside.value);
      return inside.at + (std::isfinite(share) ? share : 0.5) * (outside.at - inside.at);
    };
    const double least = rounding(x) + 4 * epsilon * std::abs(inside.at);
    Sample last = outside;
    Sample before = inside;
    double width = infinity;
    for (int step = 1; inside.at - outside.at > 3 * least; ++step) {
      double at = last.at - last.value * (last.at - before.at) / (last.value - before.value);
      if (!(at >= outside.at && at <= inside.at)) at = secant();
      constexpr int steps_to_halve = 4;
      if (step % steps_to_halve == 0) {
        if (inside.at - outside.at > width / 2) at = (inside.at + outside.at) / 2;
        width = inside.at - outside.at;
      }
      at = std::clamp(at, outside.at + least, inside.at - least);
      before = std::exchange(last, {at, (*this)(x + at * n)});
      (last.value <= 0 ? inside : outside) = last;
    }
    return secant();
  }

  const Field& field_;
  double time_;
};

}  // namespace vhi::detail
