#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <span>
#include <vector>

#include "vhi/core/types.hpp"

namespace vhi::detail {

inline Point cross(const Point& a, const Point& b) {
  return {a.y() * b.z() - a.z() * b.y(), a.z() * b.x() - a.x() * b.z(),
          a.x() * b.y() - a.y() * b.x()};
}

inline Point unit_vector(int axis) {
  return {axis == 0 ? 1.0 : 0, axis == 1 ? 1.0 : 0, axis == 2 ? 1.0 : 0};
}

/// The box round some points.
struct Bounds {
  Point low = Point(infinity, infinity, infinity);
  Point high = -low;

  void add(const Point& x) {
    for (int a = 0; a < 3; ++a) {
      low[a] = std::min(low[a], x[a]);
      high[a] = std::max(high[a], x[a]);
    }
  }
  double diagonal() const { return low.x() <= high.x() ? (high - low).norm() : 0; }
};

/// Twice the signed area of a triangle in the plane.
inline double turn(const Point& a, const Point& b, const Point& c) {
  return (b.x() - a.x()) * (c.y() - a.y()) - (b.y() - a.y()) * (c.x() - a.x());
}

/// Some corners. Measures are those of a polygon or a tetrahedron; `Topology` has the others.
struct Shape {
  int dimension;
  const std::vector<Point>& points;
  std::span<const int> nodes;

  int size() const { return count(nodes); }
  /// Counts on round a polygon, for up to two turns.
  const Point& operator[](int k) const { return points[nodes[k < size() ? k : k - size()]]; }

  double signed_measure() const {
    const Shape& x = *this;
    assert(dimension == 2 || size() == 4);
    if (dimension == 3) return cross(x[1] - x[0], x[2] - x[0]).dot(x[3] - x[0]) / 6;
    double area = 0;
    for (int k = 1; k + 1 < size(); ++k) area += turn(x[0], x[k], x[k + 1]);
    return area / 2;
  }

  Point vertex_mean() const {
    Point sum = Point::Zero();
    for (const int node : nodes) sum += points[node];
    return sum / size();
  }

  Point centroid() const {
    if (size() == dimension + 1) return vertex_mean();
    const Shape& x = *this;
    Point moment = Point::Zero();
    for (int k = 1; k + 1 < size(); ++k)
      moment += turn(x[0], x[k], x[k + 1]) * (x[k] + x[k + 1] - 2 * x[0]);
    return x[0] + moment / (6 * signed_measure());
  }

  double diameter() const {
    double squared = 0;
    for (int a = 0; a < size(); ++a) {
      for (int b = 0; b < a; ++b)
        squared = std::max(squared, ((*this)[a] - (*this)[b]).squaredNorm());
    }
    return std::sqrt(squared);
  }

  /// Whether no two edges of a polygon meet, except neighbours in their common corner.
  bool is_simple() const {
    const Shape& x = *this;
    const auto between = [](const Point& a, const Point& b, const Point& c) {
      return turn(a, b, c) == 0 && (a - c).dot(b - c) <= 0;
    };
    const auto apart = [](const Point& a, const Point& b, const Point& c, const Point& d) {
      const double noise = 1e-13 * (b - a).squaredNorm();
      const double first = turn(a, b, c);
      const double second = turn(a, b, d);
      return std::min(first, second) < -noise && std::max(first, second) > noise;
    };
    for (int a = 0; a < size(); ++a) {
      for (int b = a + 2; b < a + size(); ++b) {
        if (between(x[a], x[a + 1], x[b])) return false;
        if (b + 1 < size() + (a > 0 ? 1 : 0) && apart(x[a], x[a + 1], x[b], x[b + 1]) &&
            apart(x[b], x[b + 1], x[a], x[a + 1]))
          return false;
      }
    }
    return true;
  }

  /// Cuts a counter-clockwise simple polygon into triangles of its corners, best-shaped ear first.
  std::vector<std::array<int, 3>> triangles() const {
    const Shape& x = *this;
    std::vector<int> ring(size());
    for (int k = 0; k < size(); ++k) ring[k] = k;
    std::vector<std::array<int, 3>> result;
    while (ring.size() > 3) {
      const int n = count(ring);
      int best = 0;
      double best_quality = -infinity;
      for (int k = 0; k < n; ++k) {
        const Point& a = x[ring[(k + n - 1) % n]];
        const Point& b = x[ring[k]];
        const Point& c = x[ring[(k + 1) % n]];
        const double scale = (b - a).squaredNorm() + (c - b).squaredNorm() + (a - c).squaredNorm();
        double quality = turn(a, b, c) / scale;
        for (int j = 2; j < n - 1 && quality > best_quality; ++j) {
          const Point& p = x[ring[(k + j) % n]];
          if (std::min({turn(a, b, p), turn(b, c, p), turn(c, a, p)}) >= -1e-12 * scale)
            quality -= 10;
        }
        if (quality <= best_quality) continue;
        best_quality = quality;
        best = k;
      }
      result.push_back({ring[(best + n - 1) % n], ring[best], ring[(best + 1) % n]});
      ring.erase(ring.begin() + best);
    }
    result.push_back({ring[0], ring[1], ring[2]});
    return result;
  }
};

/// Rodrigues' formula, for an axis of length 1.
inline Point rotated(const Point& x, const Point& axis, double angle) {
  if (angle == 0) return x;
  const Point across = cross(axis, x);
  return x + std::sin(angle) * across + 2 * std::pow(std::sin(angle / 2), 2) * cross(axis, across);
}

}  // namespace vhi::detail
