#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "vhi/mesh/detail/edge_splitter.hpp"

namespace vhi::detail {

/// Splits each marked polygon into quadrilaterals, from its centre to the middles of its straight
/// sides. A neighbour that stays whole gains the new node as an ordinary vertex. One that would get
/// a second on the same side is split too, which keeps the edges of a cell comparable.
class PolygonSplitter {
 public:
  PolygonSplitter(const Mesh& mesh, std::vector<char> marked, EdgeSplitter& edges)
      : mesh_(mesh), edges_(edges), marked_(std::move(marked)), middles_(mesh.cell_count()) {}

  Children split() {
    std::vector<int> queue;
    for (int c = 0; c < mesh_.cell_count(); ++c) {
      if (marked_[c] != 0) queue.push_back(c);
    }
    for (int k = 0; k < count(queue); ++k) choose_middles(queue[k], queue);
    Children children;
    std::vector<int> ring;
    for (int c = 0; c < mesh_.cell_count(); ++c) {
      const auto nodes = mesh_.cell(c);
      ring.clear();
      for (int k = 0; k < count(nodes); ++k) {
        ring.push_back(nodes[k]);
        if (const int middle = edges_.find(nodes[k], nodes[(k + 1) % count(nodes)]); middle >= 0)
          ring.push_back(middle);
      }
      marked_[c] != 0 ? add_children(c, ring, children) : children.add(ring, c);
    }
    return children;
  }

 private:
  static bool is_corner(const Shape& x, int k) {
    const Point& before = x[k + x.size() - 1];
    return std::abs(turn(before, x[k], x[k + 1])) >
           1e-6 * (x[k] - before).norm() * (x[k + 1] - x[k]).norm();
  }

  /// On each side, the vertex or the edge's midpoint that is nearest to its middle.
  void choose_middles(int cell, std::vector<int>& queue) {
    const Shape x = topology_of(mesh_).shape(cell);
    const int n = x.size();
    for (int begin = 0; begin < n; ++begin) {
      if (!is_corner(x, begin)) continue;
      int end = begin + 1;
      while (!is_corner(x, end % n)) ++end;
      const Point middle = (x[begin] + x[end]) / 2;
      const auto distance = [&](int half) {
        return ((x[half / 2] + x[(half + 1) / 2]) / 2 - middle).norm();
      };
      int best = 2 * begin + 1;  // counts half edges
      for (int half = best + 1; half < 2 * end; ++half)
        best = distance(half) < distance(best) ? half : best;
      const int a = x.nodes[best / 2 % n];
      const int b = x.nodes[(best + 1) / 2 % n];
      middles_[cell].push_back(a == b ? a : edges_.split(a, b));
      if (a != b) mark_coarser_neighbour(a, b, queue);
    }
  }

  void mark_coarser_neighbour(int a, int b, std::vector<int>& queue) {
    for (const int other : topology_of(mesh_).cells_at[a]) {
      const Shape x = topology_of(mesh_).shape(other);
      for (int k = 0; k < x.size() && marked_[other] == 0; ++k) {
        const int next = (k + 1) % x.size();
        if (x.nodes[k] != b || x.nodes[next] != a || (is_corner(x, k) && is_corner(x, next)))
          continue;
        marked_[other] = 1;
        queue.push_back(other);
      }
    }
  }

  void add_children(int cell, std::vector<int>& ring, Children& children) {
    const std::vector<int>& middles = middles_[cell];
    const Shape x{2, edges_.points, ring};
    bool star = middles.size() >= 3;
    const Point centre = star ? Shape{2, edges_.points, middles}.vertex_mean() : x[0];
    for (int k = 0; k < x.size(); ++k) {
      star = star && turn(centre, x[k], x[k + 1]) >
                         0.02 * (x[k] - centre).norm() * (x[k + 1] - x[k]).norm();
    }
    if (!star) {  // the centre does not see the whole boundary
      for (const auto& [a, b, c] : x.triangles())
        children.add(std::array{ring[a], ring[b], ring[c]}, cell);
      return;
    }
    std::rotate(ring.begin(), std::ranges::find(ring, middles[0]), ring.end());
    ring.push_back(middles[0]);
    std::vector<int> child{edges_.add_mean(middles)};
    for (const int node : ring) {
      child.push_back(node);
      if (child.size() == 2 || std::ranges::find(middles, node) == middles.end()) continue;
      children.add(child, cell);
      child = {child[0], node};
    }
  }

  const Mesh& mesh_;
  EdgeSplitter& edges_;
  std::vector<char> marked_;
  std::vector<std::vector<int>> middles_;
};

}  // namespace vhi::detail
