#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "vhi/detail/parallel.hpp"
#include "vhi/mesh/detail/select.hpp"

namespace vhi::detail {

/// Finds the cell that holds a point, with a tree of bounding boxes.
class Locator {
 public:
  explicit Locator(Mesh mesh, const Selection& region = {}) : mesh_(std::move(mesh)) {
    const Region chosen = select_cells(mesh_, region);
    cells_.resize(chosen.size());
    std::vector<Point> centres(mesh_.cell_count());
    parallel_for(chosen.size(), [&](int k) {
      cells_[k] = chosen[k];
      centres[chosen[k]] = topology_of(mesh_).shape(chosen[k]).vertex_mean();
    });
    build(0, count(cells_), centres);
  }

  /// -1 if the point is outside the mesh.
  int find(const Point& x) const {
    std::array<int, 64> stack{0};
    for (int top = 1; top > 0;) {
      const int index = stack[--top];
      const Box& box = boxes_[index];
      bool inside = true;
      for (int a = 0; a < mesh_.dimension(); ++a) {
        const double margin = 1e-9 * (box.high[a] - box.low[a]);
        inside = inside && x[a] >= box.low[a] - margin && x[a] <= box.high[a] + margin;
      }
      if (!inside) continue;
      if (box.second > 0) {
        stack[top++] = index + 1;
        stack[top++] = box.second;
      }
      for (int k = box.begin; box.second == 0 && k < box.end; ++k) {
        if (holds(cells_[k], x)) return cells_[k];
      }
    }
    return -1;
  }

 private:
  struct Box {
    Point low;
    Point high;
    int begin;
    int end;
    int second = 0;  ///< The first child follows its parent; a leaf has none.
  };

  void build(int begin, int end, const std::vector<Point>& centres) {
    Box box{Point::Constant(infinity), Point::Constant(-infinity), begin, end};
    for (int k = begin; k < end; ++k) {
      for (const int node : mesh_.cell(cells_[k])) {
        for (int a = 0; a < 3; ++a) {
          box.low[a] = std::min(box.low[a], mesh_.point(node)[a]);
          box.high[a] = std::max(box.high[a], mesh_.point(node)[a]);
        }
      }
    }
    const int index = count(boxes_);
    boxes_.push_back(box);
    if (end - begin <= 8) return;
    const Point extent = box.high - box.low;
    const auto axis = std::max_element(extent.data(), extent.data() + 3) - extent.data();
    const int middle = (begin + end) / 2;
    std::nth_element(cells_.begin() + begin, cells_.begin() + middle, cells_.begin() + end,
                     [&](int a, int b) { return centres[a][axis] < centres[b][axis]; });
    build(begin, middle, centres);
    boxes_[index].second = count(boxes_);
    build(middle, end, centres);
  }

  bool holds(int cell, const Point& x) const {
    const Topology& topology = topology_of(mesh_);
    const Shape shape = topology.shape(cell);
    if (shape.size() == shape.dimension + 1) {
      const double margin = 1e-9 * shape.signed_measure();
      for (int k = 0; k < shape.size(); ++k) {
        const Facet facet = topology.facet(cell, k);
        if (topology.area_vector(facet).dot(x - mesh_.point(facet.nodes[0])) > margin) return false;
      }
      return true;
    }
    bool inside = false;  // by the number of edges that a ray to the right crosses
    for (int k = 0; k < shape.size(); ++k) {
      const Point& a = shape[k];
      const Point& b = shape[k + 1];
      const double side = turn(a, b, x);
      const double margin = 1e-9 * (b - a).squaredNorm();
      if (std::abs(side) <= margin && (a - x).dot(b - x) <= margin) return true;
      if ((a.y() > x.y()) != (b.y() > x.y()) && (side > 0) == (b.y() > a.y())) inside = !inside;
    }
    return inside;
  }

  Mesh mesh_;
  std::vector<int> cells_;
  std::vector<Box> boxes_;
};

}  // namespace vhi::detail
