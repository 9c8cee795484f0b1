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
  /// How far a point lies outside a curved cell, as a share of the cell; not positive inside.
  using Outside = FunctionRef<double(int cell, const Point&)>;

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

  /// Among the straight cells. -1 if the point is outside the mesh.
  int find(const Point& x) const {
    return find(x, [&](int cell, const Point& /*x*/) { return holds(cell, x) ? 0 : infinity; });
  }

  /// Among curved ones. A point of the true curve may lie just outside them.
  int find(const Point& x, Outside outside) const {
    constexpr double rounding = 1e-9;
    double least = 0.01;
    int nearest = -1;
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
        const double distance = outside(cells_[k], x);
        if (distance <= rounding) return cells_[k];
        if (!(distance < least)) continue;
        least = distance;
        nearest = cells_[k];
      }
    }
    return nearest;
  }

 private:
  static constexpr int leaf_size = 8;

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
    if (end - begin <= leaf_size) widen_for_bends(box);
    const int index = count(boxes_);
    boxes_.push_back(box);
    if (end - begin <= leaf_size) return;
    const Point extent = box.high - box.low;
    const auto axis = std::max_element(extent.data(), extent.data() + 3) - extent.data();
    const int middle = (begin + end) / 2;
    std::nth_element(cells_.begin() + begin, cells_.begin() + middle, cells_.begin() + end,
                     [&](int a, int b) { return centres[a][axis] < centres[b][axis]; });
    build(begin, middle, centres);
    boxes_[index].second = count(boxes_);
    build(middle, end, centres);
    for (const int child : {index + 1, boxes_[index].second}) {
      for (int a = 0; a < 3; ++a) {
        boxes_[index].low[a] = std::min(boxes_[index].low[a], boxes_[child].low[a]);
        boxes_[index].high[a] = std::max(boxes_[index].high[a], boxes_[child].high[a]);
      }
    }
  }

  /// A face bulges by less than three times as much as its edges.
  void widen_for_bends(Box& box) const {
    const Topology& topology = topology_of(mesh_);
    double bend = 0;
    for (int k = box.begin; k < box.end && !topology.bends.empty(); ++k)
      topology.for_edges(
          cells_[k], [&](int a, int b) { bend = std::max(bend, topology.bends.of(a, b).norm()); });
    box.low -= Point(3 * bend, 3 * bend, 3 * bend);
    box.high += Point(3 * bend, 3 * bend, 3 * bend);
  }

  /// By the signs of the cell's tetrahedra that hold the point.
  bool solid_holds(int cell, const Point& x) const {
    int covers = 0;
    topology_of(mesh_).for_tetrahedra(
        cell, [&](const Topology::Tetrahedron& corners, double volume) {
          bool inside = volume != 0;
          for (int k = 0; k < 4 && inside; ++k) {
            Topology::Tetrahedron part = corners;
            part[k] = x;
            inside = cross(part[1] - part[0], part[2] - part[0]).dot(part[3] - part[0]) / volume >=
                     (volume > 0 ? -1e-8 : 1e-8);
          }
          if (inside) covers += volume > 0 ? 1 : -1;
        });
    return covers > 0;
  }

  bool holds(int cell, const Point& x) const {
    if (mesh_.dimension() == 3) return solid_holds(cell, x);
    const Shape shape = topology_of(mesh_).shape(cell);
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
