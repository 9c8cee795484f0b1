#pragma once

#include <algorithm>
#include <vector>

#include "vhi/contact/detail/geometry/chart.hpp"
#include "vhi/spaces/detail/rule.hpp"

namespace vhi::detail {

/// A polygon in a plane. In 2D it is an interval, with two corners.
struct Polygon {
  std::vector<Planar> corners;

  bool is_interval() const { return corners.size() == 2; }
  const Planar& operator[](int k) const { return corners[k % corners.size()]; }

  /// Positive if it runs counter-clockwise.
  double area() const {
    if (is_interval()) return corners[1][0] - corners[0][0];
    double twice = 0;
    for (int k = 2; k < count(corners); ++k) twice += turn(corners[0], corners[k - 1], corners[k]);
    return twice / 2;
  }

  /// Makes it run counter-clockwise. Returns the sign that its area had.
  double orient() {
    if (area() >= 0) return 1;
    std::ranges::reverse(corners);
    return -1;
  }

  Planar centre() const {
    Planar mean{};
    for (const Planar& corner : corners) {
      for (int a = 0; a < 2; ++a) mean[a] += corner[a] / count(corners);
    }
    return mean;
  }

  /// Keeps what lies in a convex window, by Sutherland and Hodgman's method.
  void clip(const Polygon& window) {
    if (is_interval()) {
      for (Planar& end : corners) end[0] = std::clamp(end[0], window[0][0], window[1][0]);
      return;
    }
    std::vector<Planar> kept;
    for (int edge = 0; edge < count(window.corners); ++edge) {
      kept.clear();
      for (int k = 0; k < count(corners); ++k) {
        const double here = turn(window[edge], window[edge + 1], corners[k]);
        const double next = turn(window[edge], window[edge + 1], (*this)[k + 1]);
        if (here >= 0) kept.push_back(corners[k]);
        if (here * next < 0) kept.push_back(on_edge(k, here / (here - next)));
      }
      corners.swap(kept);
    }
    if (corners.size() < 3) corners.clear();
  }

  /// Its nearest point to x.
  Planar nearest(const Planar& x) const {
    bool inside = !is_interval();
    Planar best = corners[0];
    for (int k = 0; k < count(corners); ++k) {
      const Planar& next = (*this)[k + 1];
      inside = inside && turn(corners[k], next, x) >= 0;
      const double length = squared_distance(corners[k], next);
      if (length == 0) continue;
      const double share =
          (1 + (squared_distance(x, corners[k]) - squared_distance(x, next)) / length) / 2;
      const Planar foot = on_edge(k, std::clamp(share, 0.0, 1.0));
      if (squared_distance(x, foot) < squared_distance(x, best)) best = foot;
    }
    return inside ? x : best;
  }

  /// With a rule for segments or triangles.
  void integrate(const Rule& rule, FunctionRef<void(const Planar&, double weight)> visit) const {
    for (int k = 1; k < std::max(2, count(corners) - 1); ++k) {
      const double measure =
          is_interval() ? area() : turn(corners[0], corners[k], corners[k + 1]) / 2;
      for (const auto& [at, weight] : rule) {
        Planar x{};
        for (int a = 0; a < 2; ++a)
          x[a] = at[0] * corners[0][a] + at[1] * corners[k][a] + at[2] * (*this)[k + 1][a];
        visit(x, weight * measure);
      }
    }
  }

  static double squared_distance(const Planar& a, const Planar& b) {
    return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]);
  }

 private:
  Planar on_edge(int k, double share) const {
    const Planar& next = (*this)[k + 1];
    return {corners[k][0] + share * (next[0] - corners[k][0]),
            corners[k][1] + share * (next[1] - corners[k][1])};
  }
};

}  // namespace vhi::detail
