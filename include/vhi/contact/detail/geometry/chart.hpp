#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "vhi/contact/detail/geometry/face.hpp"
#include "vhi/detail/function_ref.hpp"

namespace vhi::detail {

/// A point of a plane, or the coordinates s and t on a facet. In 2D the second entry is zero.
using Planar = std::array<double, 2>;

/// A plane, with axes whose cross product is its normal. In 2D the second axis is z.
struct Screen {
  Screen(Point centre, const Point& unit_normal, int dimension)
      : origin(std::move(centre)),
        normal(unit_normal),
        axes(tangent_basis(unit_normal, dimension)) {
    if (dimension == 2) axes[1] = Point(0, 0, 1);
  }

  Planar along(const Point& v) const { return {axes[0].dot(v), axes[1].dot(v)}; }
  Planar of(const Point& x) const { return along(x - origin); }

  Point origin;
  Point normal;
  std::array<Point, 2> axes;
};

/// Twice the signed area of a triangle.
inline double turn(const Planar& a, const Planar& b, const Planar& c) {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

/// A biquadratic map from s and t into space. That holds the shape of every facet.
class Chart {
 public:
  /// From its values where s and t are 0, 1/2 and 1. In 2D, t runs along z.
  Chart(int dimension, FunctionRef<Point(double s, double t)> value) {
    for (int j = 0; j < 3; ++j) {
      for (int i = 0; i < 3; ++i) {
        terms_[j][i] =
            dimension == 2 && j > 0 ? terms_[0][i] + Point(0, 0, j / 2.0) : value(i / 2.0, j / 2.0);
      }
    }
    for (auto& row : terms_) to_monomials(row[0], row[1], row[2]);
    for (int i = 0; i < 3; ++i) to_monomials(terms_[0][i], terms_[1][i], terms_[2][i]);
  }

  Point operator()(const Planar& at) const {
    return row(0, at[0]) + at[1] * (row(1, at[0]) + at[1] * row(2, at[0]));
  }

  /// The derivatives by s and by t.
  std::array<Point, 2> slopes(const Planar& at) const {
    const auto [s, t] = at;
    const auto slope = [&](int j) { return terms_[j][1] + 2 * at[0] * terms_[j][2]; };
    return {slope(0) + t * (slope(1) + t * slope(2)), row(1, s) + 2 * t * row(2, s)};
  }

  /// The normal, with the area for a unit of s and t as its length.
  Point area(const Planar& at) const {
    const auto [along, across] = slopes(at);
    return cross(along, across);
  }

  /// How far it is from affine, as a share of its size.
  double warp() const {
    double sum = 0;
    for (int e = 0; e < 9; ++e) sum += e / 3 + e % 3 > 1 ? terms_[e / 3][e % 3].norm() : 0;
    return sum / std::min(terms_[0][1].norm(), terms_[1][0].norm());
  }

  /// The coordinates that a plane sees at a point, by Newton's method from a guess.
  Planar beneath(const Screen& plane, const Planar& point, Planar at) const {
    constexpr int most_steps = 12;
    constexpr double close = 1e-8;  // the last step squares it
    for (int step = 0; step < most_steps; ++step) {
      const Planar seen = plane.of((*this)(at));
      const Planar miss{point[0] - seen[0], point[1] - seen[1]};
      const auto [along, across] = slopes(at);
      const double determinant = turn({}, plane.along(along), plane.along(across));
      const Planar move{turn({}, miss, plane.along(across)) / determinant,
                        turn({}, plane.along(along), miss) / determinant};
      const double length = std::abs(move[0]) + std::abs(move[1]);
      if (!std::isfinite(length)) break;
      for (int a = 0; a < 2; ++a) at[a] += move[a] / std::max(1.0, length);
      if (length <= close) break;
    }
    return at;
  }

 private:
  static void to_monomials(const Point& start, Point& middle, Point& end) {
    const Point half = middle - start;
    const Point whole = end - start;
    middle = 4 * half - whole;
    end = 2 * whole - 4 * half;
  }

  Point row(int j, double s) const { return terms_[j][0] + s * (terms_[j][1] + s * terms_[j][2]); }

  std::array<std::array<Point, 3>, 3> terms_;  ///< The coefficient of sⁱtʲ is entry [j][i].
};

}  // namespace vhi::detail
