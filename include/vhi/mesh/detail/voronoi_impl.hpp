#pragma once

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "vhi/mesh/detail/boxes.hpp"
#include "vhi/mesh/detail/voronoi_diagram.hpp"
#include "vhi/mesh/voronoi.hpp"

namespace vhi {

namespace detail {

/// Polygons that each have corners of their own, and which of those are one node.
class PolygonSoup {
 public:
  PolygonSoup(const VoronoiDiagram& diagram, int cells, std::array<double, 2> size)
      : size_(size), same_(0) {
    const double noise = 1e-8 * diagram.spacing();
    std::vector<int> across;
    VoronoiDiagram::Polygon polygon;
    VoronoiDiagram::Polygon scratch;
    for (int i = 0; i < cells; ++i) {
      diagram.cell(i, polygon, scratch);
      for (const auto& corner : polygon) {
        Point x(diagram.seed(i)[0] + corner.x, diagram.seed(i)[1] + corner.y, 0);
        for (int a = 0; a < 2; ++a)
          x[a] = x[a] < noise ? 0 : x[a] > size[a] - noise ? size[a] : x[a];
        points_.push_back(x);
        across.push_back(corner.across);
      }
      first_.push_back(count(points_));
    }
    same_ = DisjointSets(count(points_));
    for (int i = 0; i < cells; ++i) {
      for (int k = first_[i], last = first_[i + 1] - 1; k < first_[i + 1]; last = k++) {
        for (const int j : {i, across[last], across[k]}) {
          for (int l = first_[std::max(j, 0)]; j >= 0 && l < first_[j + 1]; ++l) {
            if ((points_[k] - points_[l]).squaredNorm() < noise * noise) same_.join(k, l);
          }
        }
      }
    }
  }

  /// Merges the ends of each edge that is shorter than a fraction of its cell's diameter. A node
  /// moves at most once a pass, and stays on the sides of the box that it lies on.
  void collapse(double fraction) {
    std::vector<char> moved(points_.size(), 0);
    for (int i = 0; i + 1 < count(first_); ++i) {
      const auto nodes = ring(i);
      const Shape x{2, points_, nodes};
      const double limit = fraction * x.diameter();
      for (int k = 0; k < x.size() && x.size() > 3; ++k) {
        const int a = nodes[k];
        const int b = nodes[(k + 1) % x.size()];
        const int both = walls(a) | walls(b);
        if ((x[k] - x[k + 1]).norm() >= limit || moved[a] + moved[b] > 0 ||
            (both != walls(a) && both != walls(b)))
          continue;
        const Point merged =
            walls(a) == walls(b) ? Point((x[k] + x[k + 1]) / 2) : points_[both == walls(a) ? a : b];
        same_.join(a, b);
        points_[a] = points_[b] = merged;
        for (const int node : nodes) moved[node] = 1;
      }
    }
  }

  Topology topology() {
    std::vector<int> number(points_.size(), -1);
    std::vector<Point> points;
    Lists cells;
    for (int i = 0; i + 1 < count(first_); ++i) {
      auto nodes = ring(i);
      for (int& node : nodes) {
        if (number[node] < 0) {
          number[node] = count(points);
          points.push_back(points_[node]);
        }
        node = number[node];
      }
      cells.add(nodes);
    }
    return {2, std::move(points), std::move(cells)};
  }

 private:
  std::vector<int> ring(int cell) {
    std::vector<int> nodes;
    nodes.reserve(first_[cell + 1] - first_[cell]);
    for (int k = first_[cell], last = first_[cell + 1] - 1; k < first_[cell + 1]; last = k++) {
      if (same_.root(k) != same_.root(last)) nodes.push_back(same_.root(k));
    }
    return nodes;
  }

  int walls(int node) const {
    const Point& x = points_[node];
    return (x[0] == 0 ? 1 : 0) | (x[0] == size_[0] ? 2 : 0) | (x[1] == 0 ? 4 : 0) |
           (x[1] == size_[1] ? 8 : 0);
  }

  std::array<double, 2> size_;
  std::vector<Point> points_;
  std::vector<int> first_{0};
  DisjointSets same_;
};

}  // namespace detail

VHI_INLINE Mesh voronoi_mesh(int cells, const VoronoiOptions& options) {
  detail::require(cells > 0, "the number of cells must be positive, not ", cells);
  detail::check_box({options.size[0], options.size[1], 0}, 2, cells, 2.0 * cells);
  detail::VoronoiDiagram diagram(cells, options.size, options.seed);
  for (int left = options.lloyd_iterations; left > 0; --left) diagram.relax(left > 3 ? 1.7 : 1);
  detail::PolygonSoup soup(diagram, cells, options.size);
  // Without relaxation, neighbours differ so much in size that a long move would fold one.
  for (int pass = 0; pass < 3; ++pass) soup.collapse(options.lloyd_iterations >= 5 ? 0.1 : 1e-4);
  return detail::with_side_names(detail::Access::make<Mesh>(soup.topology()));
}

}  // namespace vhi
