#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "vhi/mesh/mesh.hpp"

namespace vhi::detail {

/// The nodes of a mesh under refinement: the old ones, and the midpoints of the edges split so far.
class EdgeSplitter {
 public:
  explicit EdgeSplitter(const Mesh& mesh)
      : points(mesh.points()),
        bends(topology_of(mesh).bends),
        planar_(mesh.dimension() == 2),
        first_(points.size(), -1) {}

  /// A new node at the mean of some others.
  int add_mean(std::span<const int> nodes) {
    points.push_back(Shape{2, points, nodes}.vertex_mean());
    parents.add(nodes);
    first_.push_back(-1);
    return count(points) - 1;
  }

  /// The edge's midpoint, or -1 if it is whole.
  int find(int a, int b) const {
    for (int k = first_[std::min(a, b)]; k >= 0; k = splits_[k].next) {
      if (splits_[k].other == std::max(a, b)) return splits_[k].middle;
    }
    return -1;
  }

  int split(int a, int b) {
    if (const int known = find(a, b); known >= 0) return known;
    const int middle = add_mean(std::array{a, b});
    if (!bends.empty() && bends.knows(a, b)) {
      points[middle] += bends.of(a, b);
      for (const int end : {a, b})
        inherit(end, middle, bend_of_half(end, middle, a + b - end, bends.of(a, b)));
    }
    splits_.push_back(
        {std::max(a, b), middle, std::exchange(first_[std::min(a, b)], count(splits_))});
    return middle;
  }

  /// Bends the new edge from the middle of (a, b) to c, as the quadratic map of that triangle does.
  void join(int a, int b, int c) {
    if (bends.empty() || !bends.knows(a, b) || !bends.knows(a, c) || !bends.knows(b, c)) return;
    inherit(find(a, b), c, (bends.of(a, c) + bends.of(b, c)) / 2 - bends.of(a, b) / 4);
  }

  /// Two places in a simplex. Ties go by node numbers, so all simplices rank their edges alike.
  std::pair<int, int> longest_edge(std::span<const int> nodes) const {
    std::pair best{0, 1};
    std::tuple rank{-1.0, 0, 0};
    for (int i = 0; i < count(nodes); ++i) {
      for (int j = i + 1; j < count(nodes); ++j) {
        const std::tuple own{(points[nodes[i]] - points[nodes[j]]).squaredNorm(),
                             -std::max(nodes[i], nodes[j]), -std::min(nodes[i], nodes[j])};
        if (own < rank) continue;
        rank = own;
        best = {i, j};
      }
    }
    return best;
  }

  /// Visits the pieces that a line or a triangle has been split into.
  void for_pieces(std::span<const int> nodes, FunctionRef<void(std::span<const int>)> visit) const {
    const auto [i, j] = longest_edge(nodes);
    const int middle = find(nodes[i], nodes[j]);
    if (middle < 0) return visit(nodes);
    for (const int replaced : {j, i}) {
      std::array<int, 3> piece{};
      std::ranges::copy(nodes, piece.begin());
      piece[replaced] = middle;
      for_pieces(std::span(piece).first(nodes.size()), visit);
    }
  }

  std::vector<Point> points;
  Bends bends;    ///< Also of the edges that have been split.
  Lists parents;  ///< Of each new node.

 private:
  /// In the plane an edge is the circular arc through its three nodes. Parabolas would meet in
  /// kinks, which
  /// refinement resolves into peaks of pressure. In space it stays a parabola, to fit the faces
  /// beside it.
  Point bend_of_half(int end, int middle, int far, const Point& bend) const {
    const Point half = points[middle] - points[end];
    const Point whole = points[far] - points[end];
    const Point axis = cross(half, whole);
    if (!planar_ || axis.norm() == 0) return bend / 4;
    // By the inscribed angle at the far end, the half turns through twice that.
    const double angle = std::atan2(axis.norm(), whole.dot(whole - half));
    return std::tan(angle / 2) / 2 * cross(half, axis / axis.norm());
  }

  void inherit(int a, int b, const Point& offset) {
    if (!bends.complete || offset.norm() > 0) bends.set(a, b, offset);
  }

  struct Split {
    int other;
    int middle;
    int next;
  };
  bool planar_;
  std::vector<int> first_;  ///< For each node, the list of its split edges to greater nodes.
  std::vector<Split> splits_;
};

/// The cells after a refinement.
struct Children {
  Lists cells;
  std::vector<int> parent;

  void add(std::span<const int> nodes, int of) {
    cells.add(nodes);
    parent.push_back(of);
  }
};

}  // namespace vhi::detail
