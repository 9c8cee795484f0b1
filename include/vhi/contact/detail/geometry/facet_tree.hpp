#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "vhi/contact/detail/geometry/surface.hpp"

namespace vhi::detail {

/// A tree of boxes round the displaced boundary facets of a mesh, for searches along a line.
class FacetTree {
 public:
  /// The points x + t × direction for t from `begin` to `end`. The direction has length 1.
  struct Line {
    Point x;
    Point direction;
    double begin = -infinity;
    double end = infinity;
  };

  struct Hit {
    int facet = -1;
    double at = infinity;
  };

  /// `u` must outlive it.
  FacetTree(const Mesh& mesh, const Vector& u)
      : mesh_(mesh), u_(u), order_(mesh.boundary_facet_count()) {
    std::iota(order_.begin(), order_.end(), 0);
    for (const int f : order_) {
      Box& box = facet_boxes_.emplace_back();
      for (const int node : mesh.facet(f))
        box.add(mesh.point(node) + TracePoint{.nodes = {node}}.value(u, mesh.dimension()));
    }
    split(0, count(order_));
  }

  /// Visits all facets that come within a radius of a line, and some that nearly do.
  void near(const Line& line, double radius, FunctionRef<void(int)> visit) const {
    for (int k = 0; k < count(nodes_);) {
      const Node& node = nodes_[k];
      if (!node.box.meets(line, radius)) {
        k = node.after;
        continue;
      }
      ++k;
      for (int i = node.begin; i < node.end && k == node.after; ++i) {
        if (facet_boxes_[order_[i]].meets(line, radius)) visit(order_[i]);
      }
    }
  }

  /// The first crossing of a line with a facet, of those that count.
  Hit first(const Line& line, FunctionRef<bool(const Hit&)> counts) const {
    Hit hit;
    near(line, rounding * (line.end - line.begin), [&](int f) {
      for (int k = 0; k <= count(mesh_.facet(f)) - mesh_.dimension(); ++k) {
        const double at = crossing(line, DisplacedFacet(mesh_, f, u_, k));
        if (at > line.begin && at < std::min(line.end, hit.at) && counts({f, at})) hit = {f, at};
      }
    });
    return hit;
  }

 private:
  static constexpr int leaf_size = 4;
  static constexpr double rounding = 1e-9;

  struct Box : Bounds {
    bool meets(const Line& line, double radius) const {
      double begin = line.begin;
      double end = line.end;
      for (int a = 0; a < 3; ++a) {
        const double from = low[a] - radius - line.x[a];
        const double to = high[a] + radius - line.x[a];
        const double slope = line.direction[a];
        if (slope == 0 && (from > 0 || to < 0)) return false;
        if (slope == 0) continue;
        begin = std::max(begin, (slope > 0 ? from : to) / slope);
        end = std::min(end, (slope > 0 ? to : from) / slope);
      }
      return begin <= end;
    }
  };

  /// Its children follow it, up to `after`.
  struct Node {
    Box box;
    int begin;
    int end;
    int after = 0;
  };

  void split(int begin, int end) {
    Box box;
    for (int i = begin; i < end; ++i) {
      box.add(facet_boxes_[order_[i]].low);
      box.add(facet_boxes_[order_[i]].high);
    }
    const int own = count(nodes_);
    nodes_.push_back({box, begin, end});
    if (end - begin > leaf_size) {
      const Point size = box.high - box.low;
      const auto axis = std::max_element(size.data(), size.data() + 3) - size.data();
      const auto centre = [&](int f) {
        return facet_boxes_[f].low[axis] + facet_boxes_[f].high[axis];
      };
      const int middle = (begin + end) / 2;
      std::nth_element(order_.begin() + begin, order_.begin() + middle, order_.begin() + end,
                       [&](int f, int g) { return centre(f) < centre(g); });
      split(begin, middle);
      split(middle, end);
    }
    nodes_[own].after = count(nodes_);
  }

  /// By Cramer's rule; infinite if there is none. In 2D a segment extends along z.
  double crossing(const Line& line, const DisplacedFacet& facet) const {
    const Point along = facet.corners[1] - facet.corners[0];
    const Point across =
        mesh_.dimension() == 2 ? Point(0, 0, 1) : facet.corners[2] - facet.corners[0];
    const Point way = facet.corners[0] - line.x;
    const double volume = cross(along, across).dot(line.direction);
    const double s = cross(across, way).dot(line.direction) / volume;
    const double t = cross(way, along).dot(line.direction) / volume;
    const bool inside = s >= -rounding && t >= -rounding && s + t <= 1 + rounding;
    return inside ? cross(along, across).dot(way) / volume : infinity;
  }

  const Mesh& mesh_;
  const Vector& u_;
  std::vector<int> order_;
  std::vector<Box> facet_boxes_;
  std::vector<Node> nodes_;
};

}  // namespace vhi::detail
