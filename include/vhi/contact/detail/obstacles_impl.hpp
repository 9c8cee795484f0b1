#pragma once

#include "vhi/contact/obstacles.hpp"
#include "vhi/detail/share.hpp"

namespace vhi {
namespace detail {

inline Field signed_distance(const Primitive& shape) {
  Field field = [shape](const Point& x) {
    if (shape.radius == 0) return shape.normal.dot(x - shape.point);
    const double distance = (x - shape.point).norm();
    return shape.radius > 0 ? distance - shape.radius : -shape.radius - distance;
  };
  Access::primitive(field) = share<const Primitive>(shape);
  return field;
}

inline double checked_radius(double radius) {
  require(radius > 0, "the radius must be positive, not ", radius);
  return radius;
}

}  // namespace detail

VHI_INLINE Field half_space(const Point& point, const Point& normal) {
  detail::require(normal.norm() > 0, "a half-space needs a normal that is not zero");
  return detail::signed_distance({point, normal.normalized()});
}

VHI_INLINE Field ball(const Point& centre, double radius) {
  return detail::signed_distance({centre, Point::Zero(), detail::checked_radius(radius)});
}

VHI_INLINE Field cavity(const Point& centre, double radius) {
  return detail::signed_distance({centre, Point::Zero(), -detail::checked_radius(radius)});
}

}  // namespace vhi
