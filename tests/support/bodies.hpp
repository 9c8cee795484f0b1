#pragma once

#include <numbers>

#include "support/families.hpp"

namespace support {

inline Mesh translated(const Mesh& mesh, const Point& by) {
  return mesh.transformed([&](const Point& x) -> Point { return x + by; });
}

/// Two unit boxes, of which "lower" ends at the height 0 and "upper" begins there.
inline Mesh stacked(const Mesh& lower, const Mesh& upper) {
  return join(
      {{"lower", translated(lower, -Point::Unit(lower.dimension() - 1))}, {"upper", upper}});
}

/// The zone between those two, with either as `on`.
inline void add_interface(Elasticity& body, Contact contact, bool upper_is_on = true) {
  contact.against = upper_is_on ? "lower.top" : "upper.bottom";
  body.contact(upper_is_on ? "upper.bottom" : "lower.top", contact);
}

/// A ring round the origin, or with the inner radius 0 a disc. It has the groups "bore" and "rim".
inline Mesh annulus(double inner, double outer, int around, int layers) {
  std::vector<Point> points;
  std::vector<std::vector<int>> cells;
  for (int k = 0; k < (layers + 1) * around; ++k) {
    const int layer = k / around;
    const double angle = 2 * std::numbers::pi * k / around;
    const double radius = inner + (outer - inner) * layer / layers;
    points.emplace_back(radius * std::cos(angle), radius * std::sin(angle), 0);
    const int next = layer * around + (k + 1) % around;
    if (layer == 0 && inner == 0) {
      cells.push_back({0, k + around, next + around});
    } else if (layer < layers) {
      cells.push_back({k, k + around, next + around, next});
    }
  }
  Mesh mesh(2, points, cells);
  const double middle = (inner + outer) / 2;
  mesh.name_boundary("rim", [&](const Point& x) { return x.norm() > middle; });
  if (inner > 0) mesh.name_boundary("bore", [&](const Point& x) { return x.norm() < middle; });
  return mesh;
}

/// The lower half of a disc that rests on the origin, with cells that shrink towards that.
inline Mesh half_disc(double radius, std::array<int, 2> cells, double grading) {
  return square_mesh(cells).transformed([&](const Point& unit) {
    const double s = std::sinh(grading * (2 * unit.x() - 1)) / std::sinh(grading);
    const double t = 1 - std::sinh(grading * unit.y()) / std::sinh(grading);
    return Point(radius * s * std::sqrt(1 - t * t / 2), radius * (1 - t * std::sqrt(1 - s * s / 2)),
                 0);
  });
}

/// The half width of a pressure like Hertz's, from its mean square in 2D.
inline double hertz_width(const Solution& solution) {
  double force = 0;
  double moment = 0;
  for (const ContactPoint& point : solution.contact) {
    force += point.weight * point.pressure;
    moment += point.weight * point.pressure * point.position.x() * point.position.x();
  }
  return 2 * std::sqrt(moment / force);
}

inline void check_no_warning(const Solution& solution) {
  for (const std::string& warning : solution.warnings) FAIL_CHECK(warning);
}

}  // namespace support
