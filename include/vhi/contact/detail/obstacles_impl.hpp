#pragma once

#include "vhi/contact/obstacles.hpp"

namespace vhi {

VHI_INLINE Field half_space(const Point& point, const Point& normal) {
  detail::require(normal.norm() > 0, "a half-space needs a normal that is not zero");
  return [point, unit = Point(normal.normalized())](const Point& x) { return unit.dot(x - point); };
}

VHI_INLINE Field ball(const Point& centre, double radius) {
  detail::require(radius > 0, "the radius must be positive, not ", radius);
  return [=](const Point& x) { return (x - centre).norm() - radius; };
}

VHI_INLINE Field cavity(const Point& centre, double radius) {
  return [inside = ball(centre, radius)](const Point& x) { return -inside(x); };
}

}  // namespace vhi
