#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "vhi/core/detail/small_blocks.hpp"
#include "vhi/mesh/detail/geometry.hpp"

namespace vhi::detail {

/// A plane that stands for one smooth part of an obstacle, near one point of the body.
struct Face {
  Point normal = Point::Zero();  ///< Into the obstacle.
  Point point = Point::Zero();
  std::array<Point, 2> axes{Point::Zero(), Point::Zero()};  ///< Of the principal curvatures.
  std::array<double, 2> curvature{};  ///< Positive where the obstacle is convex.
  double blur = 0;                    ///< The uncertainty of its position,
  double wobble = 0;                  ///< and of its normal.
  bool edge = false;                  ///< It only touches an edge or a tip of the obstacle.
  bool provisional = false;           ///< It is a guess, on which no result may rest.
  bool imposed = true;                ///< If not, it only measures the distance.
  bool shielded = false;              ///< A corner of the obstacle acts in its place.
  double force = 0;                   ///< In the last solve.

  double penetration(const Point& x) const { return normal.dot(x - point); }
  bool flat() const { return !edge && curvature[0] == 0 && curvature[1] == 0; }

  /// Whether both describe one part of the surface, as seen from x.
  bool coincides(const Face& other, const Point& x, double spacing) const {
    constexpr double alike = 1e-3;
    return (normal - other.normal).norm() < alike &&
           std::abs(penetration(x) - other.penetration(x)) < alike * spacing;
  }

  /// Whether they cannot be told apart at x.
  bool equals(const Face& other, const Point& x) const {
    return (normal - other.normal).norm() <= wobble + other.wobble &&
           std::abs(penetration(x) - other.penetration(x)) <= blur + other.blur;
  }
};

/// An orthonormal basis of the tangent plane. In 2D the second vector is zero.
inline std::array<Point, 2> tangent_basis(const Point& normal, int dimension) {
  if (dimension == 2) return {Point(-normal.y(), normal.x(), 0), Point(0, 0, 0)};
  const Point first = cross(std::abs(normal.x()) < 0.5 ? Point(1, 0, 0) : Point(0, 1, 0), normal);
  return {first / first.norm(), cross(normal, first) / first.norm()};
}

/// The rows of a friction site: a basis of the tangent plane, or `in_space` the projection on it.
inline std::vector<Point> tangents_of(const Point& normal, int dimension, bool in_space) {
  std::vector<Point> rows;
  for (int a = 0; a < (in_space ? dimension : dimension - 1); ++a) {
    rows.push_back(in_space ? -normal[a] * normal : tangent_basis(normal, dimension)[a]);
    if (in_space) rows.back()[a] += 1;
  }
  return rows;
}

/// The nearest point to x in a polyhedron, and the faces that stop it there.
struct Projection {
  Point point;
  std::vector<Face> touched{};
};

/// Onto the outer side of all faces if `sense` is 1, and onto the inner side if it is −1. The faces
/// are few, so all sets of up to three are tried.
inline std::optional<Projection> project(const Point& x, const std::vector<Face>& faces,
                                         double sense, double slack) {
  for (unsigned set = 0; set < 1U << faces.size(); ++set) {
    Projection result{x};
    for (int k = 0; k < count(faces); ++k) {
      if ((set >> k & 1) != 0) result.touched.push_back(faces[k]);
    }
    const std::vector<Face>& touched = result.touched;
    const int n = count(touched);
    if (n > 3) continue;
    std::array<double, 9> inverse{};
    std::array<double, 3> excess{};
    std::array<double, 3> push{};
    for (int e = 0; e < n * n; ++e) inverse[e] = touched[e % n].normal.dot(touched[e / n].normal);
    for (int k = 0; k < n; ++k) excess[k] = touched[k].penetration(x);
    if (!invert_block(n, inverse.data())) continue;
    multiply_add(n, 1, inverse.data(), excess.data(), push.data());
    bool optimal = true;
    for (int k = 0; k < n; ++k) {
      result.point -= push[k] * touched[k].normal;
      optimal = optimal && sense * push[k] >= 0;
    }
    for (const Face& face : faces)
      optimal = optimal && sense * face.penetration(result.point) <= slack;
    if (optimal) return result;
  }
  return std::nullopt;
}

}  // namespace vhi::detail
