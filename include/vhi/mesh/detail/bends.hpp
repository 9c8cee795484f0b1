#pragma once

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "vhi/core/types.hpp"

namespace vhi::detail {

/// The curved geometry of a mesh: how far the middle of an edge lies from that of its chord.
class Bends {
 public:
  /// Zero for an edge that is straight, or whose shape is not known.
  Point of(int a, int b) const {
    const auto found = offsets_.find(key(a, b));
    return found == offsets_.end() ? Point(0, 0, 0) : found->second;
  }
  Point middle(const std::vector<Point>& points, int a, int b) const {
    return (points[a] + points[b]) / 2 + of(a, b);
  }
  bool knows(int a, int b) const { return complete || offsets_.contains(key(a, b)); }
  bool empty() const { return offsets_.empty(); }

  void set(int a, int b, const Point& offset) { offsets_[key(a, b)] = offset; }

  /// From the edge's middle. A complete list leaves out what is straight up to rounding.
  void set_middle(const std::vector<Point>& points, int a, int b, const Point& middle) {
    const Point offset = middle - (points[a] + points[b]) / 2;
    if (complete && offset.norm() <= rounding * (points[a].norm() + points[b].norm())) {
      offsets_.erase(key(a, b));
    } else {
      set(a, b, offset);
    }
  }

  /// By the edges' ends, the lesser first.
  const std::map<std::pair<int, int>, Point>& offsets() const { return offsets_; }

  bool complete = false;  ///< All other edges are known to be straight: the mesh is quadratic.

 private:
  static constexpr double rounding = 1e-14;

  static std::pair<int, int> key(int a, int b) { return {std::min(a, b), std::max(a, b)}; }

  std::map<std::pair<int, int>, Point> offsets_;
};

}  // namespace vhi::detail
