#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include "vhi/contact/conditions.hpp"
#include "vhi/mesh/detail/geometry.hpp"

namespace vhi::detail {

inline int main_axis(const Point& v) {
  const std::array sizes{std::abs(v.x()), std::abs(v.y()), std::abs(v.z())};
  return static_cast<int>(std::ranges::max_element(sizes) - sizes.begin());
}

/// Of a unit vector: "x", "−x" or its components.
inline std::string name_of(const Point& direction) {
  const auto rounded = [&](int a) { return std::round(100 * direction[a]) / 100 + 0.0; };
  const int axis = main_axis(direction);
  if (std::abs(rounded(axis)) == 1)
    return (direction[axis] < 0 ? "−" : "") + std::string(1, "xyz"[axis]);
  return text("(", rounded(0), ", ", rounded(1), ", ", rounded(2), ")");
}

/// Friction other than Coulomb's acts also where the contact is open.
inline bool is_idle(const ContactPoint& point) {
  return point.state == ContactState::open && point.friction.norm() == 0;
}

/// Plane coordinates for the part of a contact zone that touches, or for all of it if none does.
/// They run across its mean normal; if it turns too far for that, round and along its axis.
class ZoneChart {
 public:
  using Place = std::array<double, 2>;
  static constexpr double full_turn = 360;

  ZoneChart(std::vector<ContactPoint> points, int dimension) {
    if (!std::ranges::all_of(points, is_idle)) std::erase_if(points, is_idle);
    for (const ContactPoint& point : points) facing_ += point.weight * point.normal;
    constexpr double steepest = 0.3;  // the cosine of a normal that is still seen well
    unrolled = std::ranges::any_of(points, [&](const ContactPoint& point) {
      return point.normal.dot(facing_) <= steepest * facing_.norm();
    });
    unrolled ? unroll(points, dimension) : project(dimension);
    for (const ContactPoint& point : points) {
      for (int a = 0; a < 2; ++a) {
        low[a] = std::min(low[a], place(point.position)[a]);
        high[a] = std::max(high[a], place(point.position)[a]);
      }
    }
    constexpr double margin = 0.3;  // of the touching part, which is shown round it
    const double reach = margin * std::max(high[0] - low[0], high[1] - low[1]);
    for (int a = 0; a < 2; ++a) {
      const double own = unrolled ? margin * (high[a] - low[a]) : reach;
      low[a] -= own > 0 ? own : infinity;
      high[a] += own > 0 ? own : infinity;
    }
  }

  Place place(const Point& x) const {
    if (!unrolled) return {first_.dot(x), second_.dot(x)};
    const Point arm = x - centre_;
    const double angle = std::atan2(cross(second_, first_).dot(arm), first_.dot(arm));
    return {angle * full_turn / (2 * std::numbers::pi), second_.dot(x)};
  }

  /// A direction at x in which the first coordinate grows.
  Point onward(const Point& x) const { return unrolled ? cross(second_, x - centre_) : first_; }

  /// Whether a part of the surface faces the viewer, and is not the far side of the body.
  bool shows(const Point& normal) const { return unrolled || normal.dot(facing_) >= 0; }

  bool unrolled = false;
  std::array<std::string, 2> labels;
  Place low{infinity, infinity};  ///< The window that is worth showing. It may be unbounded.
  Place high{-infinity, -infinity};

 private:
  static std::string distance_along(const Point& direction) {
    return (name_of(direction).starts_with("(") ? "distance along " : "") + name_of(direction);
  }

  /// As a unit vector, and as a coordinate axis if it is within 8 degrees of one.
  static Point straightened(const Point& direction) {
    const int axis = main_axis(direction);
    if (std::abs(direction[axis]) >= 0.99 * direction.norm()) return unit_vector(axis);
    return direction / std::copysign(direction.norm(), direction[axis]);
  }

  /// The first coordinate axis that is not the direction's main one, made normal to it.
  static Point across(const Point& direction) {
    const Point axis = unit_vector(main_axis(direction) == 0 ? 1 : 0);
    return straightened(axis - direction.dot(axis) * direction);
  }

  void project(int dimension) {
    const Point normal = straightened(facing_);
    first_ = across(normal);
    if (dimension == 3) second_ = straightened(cross(normal, first_));
    labels = {distance_along(first_), distance_along(second_)};
  }

  void unroll(const std::vector<ContactPoint>& points, int dimension) {
    // The axis is normal to the normals, if they differ.
    Point axis = dimension == 2 ? unit_vector(2) : 1e-3 * across(straightened(points[0].normal));
    for (const ContactPoint& point : points) {
      const Point normal_to_both = cross(points[0].normal, point.normal);
      if (normal_to_both.norm() > axis.norm()) axis = normal_to_both;
    }
    second_ = straightened(axis);
    first_ = across(second_);
    centre_ = meeting_of_normals(points);
    labels = {"degrees from " + name_of(first_) + " towards " + name_of(cross(second_, first_)),
              distance_along(second_)};
  }

  /// The point that is nearest to the normals' lines, across the axis, by least squares. A slight
  /// pull to the points' mean decides where they are parallel.
  Point meeting_of_normals(const std::vector<ContactPoint>& points) const {
    const Point third = cross(second_, first_);
    Point mean(0, 0, 0);
    for (const ContactPoint& point : points) mean += point.position / count(points);
    double aa = 1e-6 * count(points);
    double bb = aa;
    double ab = 0;
    Place load{};
    for (const ContactPoint& point : points) {
      const Point tangent = cross(second_, point.normal);
      const double a = tangent.dot(first_);
      const double b = tangent.dot(third);
      const double offset = tangent.dot(point.position - mean);
      aa += a * a;
      ab += a * b;
      bb += b * b;
      load = {load[0] + a * offset, load[1] + b * offset};
    }
    const double determinant = aa * bb - ab * ab;
    return mean + (bb * load[0] - ab * load[1]) / determinant * first_ +
           (aa * load[1] - ab * load[0]) / determinant * third;
  }

  Point facing_ = Point(0, 0, 0);
  Point first_ = Point(0, 0, 0);
  Point second_ = Point(0, 0, 0);
  Point centre_ = Point(0, 0, 0);
};

}  // namespace vhi::detail
