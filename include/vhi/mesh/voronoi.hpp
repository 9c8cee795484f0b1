#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <random>
#include <vector>

#include "vhi/mesh/generators.hpp"

namespace vhi {

struct VoronoiOptions {
  std::array<double, 2> size{1, 1};
  std::uint64_t seed = 1;
  int lloyd_iterations = 30;
};

namespace detail {

/// The Voronoi diagram of seeds in a box. Each cell is the box, clipped by the bisectors of the
/// seeds nearby.
class VoronoiDiagram {
 public:
  struct Corner {
    double x;
    double y;
    int across;  ///< The seed beyond the edge that starts here, or -1 for the box.
  };
  using Polygon = std::vector<Corner>;

  VoronoiDiagram(int cells, const VoronoiOptions& options)
      : size_(options.size), spacing_(std::sqrt(size_[0] * size_[1] / cells)), seeds_(cells) {
    std::mt19937_64 random(options.seed);  // its bits, unlike its distributions, are portable
    for (auto& seed : seeds_) {
      for (int a = 0; a < 2; ++a)
        seed[a] = size_[a] * (static_cast<double>(random() >> 11) + 0.5) * 0x1p-53;
    }
    for (int a = 0; a < 2; ++a)
      buckets_[a] = static_cast<int>(std::clamp(size_[a] / (1.5 * spacing_), 1.0, 1.0 * cells));
    sort_seeds();
  }

  double spacing() const { return spacing_; }

  /// Lloyd's step moves each seed to its cell's centroid. Overshooting speeds it up.
  void relax(double overshoot) {
    auto moved = seeds_;
    for_chunks(count(seeds_), chunk_count(count(seeds_), 256), [&](Chunk chunk) {
      Polygon polygon;
      Polygon scratch;
      for (int i = chunk.begin; i < chunk.end; ++i) {
        cell(i, polygon, scratch);
        double area = 0;
        std::array<double, 2> moment{};
        for (int k = 0, last = count(polygon) - 1; k < count(polygon); last = k++) {
          const double part = polygon[last].x * polygon[k].y - polygon[k].x * polygon[last].y;
          area += part;
          moment[0] += part * (polygon[last].x + polygon[k].x);
          moment[1] += part * (polygon[last].y + polygon[k].y);
        }
        for (int a = 0; a < 2; ++a) {
          const double shift = moment[a] / (3 * area);
          const double far = seeds_[i][a] + overshoot * shift;
          moved[i][a] = far > 0 && far < size_[a] ? far : seeds_[i][a] + shift;
        }
      }
    });
    seeds_ = std::move(moved);
    sort_seeds();
  }

  const std::array<double, 2>& seed(int i) const { return seeds_[i]; }

  /// The cell of seed i, relative to the seed.
  void cell(int i, Polygon& polygon, Polygon& scratch) const {
    const auto [x, y] = seeds_[i];
    polygon = {{-x, -y, -1},
               {size_[0] - x, -y, -1},
               {size_[0] - x, size_[1] - y, -1},
               {-x, size_[1] - y, -1}};
    const int column = bucket(0, x);
    const int row = bucket(1, y);
    const double width = std::min(size_[0] / buckets_[0], size_[1] / buckets_[1]);
    double reach = infinity;  // squared: no seed further away can cut the cell
    for (int ring = 0; ring <= std::max(buckets_[0], buckets_[1]); ++ring) {
      if (ring > 1 && (ring - 1) * width * (ring - 1) * width >= reach) break;
      for (int r = std::max(0, row - ring); r <= std::min(buckets_[1] - 1, row + ring); ++r) {
        const int stride = std::abs(r - row) == ring ? 1 : 2 * ring;
        for (int c = column - ring; c <= column + ring; c += stride) {
          if (c < 0 || c >= buckets_[0]) continue;
          for (int j = first_[r * buckets_[0] + c]; j < first_[r * buckets_[0] + c + 1]; ++j) {
            const double dx = seeds_[j][0] - x;
            const double dy = seeds_[j][1] - y;
            if (j != i && dx * dx + dy * dy < reach) clip(polygon, scratch, {dx, dy, j}, reach);
          }
        }
      }
    }
  }

 private:
  int bucket(int axis, double x) const {
    return std::min(buckets_[axis] - 1, static_cast<int>(x / size_[axis] * buckets_[axis]));
  }

  /// By bucket, row after row. That also gives the mesh a banded numbering.
  void sort_seeds() {
    const Lists members = invert(count(seeds_), buckets_[0] * buckets_[1], [&](int i) {
      return std::array{bucket(1, seeds_[i][1]) * buckets_[0] + bucket(0, seeds_[i][0])};
    });
    const auto unsorted = seeds_;
    for (int k = 0; k < count(seeds_); ++k) seeds_[k] = unsorted[members.items[k]];
    first_ = members.start;
  }

  static void clip(Polygon& polygon, Polygon& scratch, Corner other, double& reach) {
    const double limit = (other.x * other.x + other.y * other.y) / 2;
    const auto excess = [&](const Corner& p) { return p.x * other.x + p.y * other.y - limit; };
    if (std::ranges::none_of(polygon, [&](const Corner& p) { return excess(p) > 0; })) return;
    scratch.clear();
    for (int k = 0, last = count(polygon) - 1; k < count(polygon); last = k++) {
      const Corner& a = polygon[last];
      const Corner& b = polygon[k];
      const bool inside = excess(a) <= 0;
      if (inside) scratch.push_back(a);
      if (inside == (excess(b) <= 0)) continue;
      const double s = excess(a) / (excess(a) - excess(b));
      scratch.push_back(
          {a.x + s * (b.x - a.x), a.y + s * (b.y - a.y), inside ? other.across : a.across});
    }
    polygon.swap(scratch);
    reach = 0;
    for (const Corner& p : polygon) reach = std::max(reach, 4 * (p.x * p.x + p.y * p.y));
  }

  std::array<double, 2> size_;
  double spacing_;
  std::vector<std::array<double, 2>> seeds_;
  std::array<int, 2> buckets_{};
  Buffer<int> first_;
};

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

/// A centroidal Voronoi mesh of a box, with the sides named as in `triangle_mesh`. Edges shorter
/// than a tenth of their cell's diameter are collapsed. A seed always gives the same mesh.
inline Mesh voronoi_mesh(int cells, const VoronoiOptions& options = {}) {
  detail::require(cells > 0, "the number of cells must be positive, not ", cells);
  detail::check_box({options.size[0], options.size[1], 0}, 2, cells, 2.0 * cells);
  detail::VoronoiDiagram diagram(cells, options);
  for (int left = options.lloyd_iterations; left > 0; --left) diagram.relax(left > 3 ? 1.7 : 1);
  detail::PolygonSoup soup(diagram, cells, options.size);
  // Without relaxation, neighbours differ so much in size that a long move would fold one.
  for (int pass = 0; pass < 3; ++pass) soup.collapse(options.lloyd_iterations >= 5 ? 0.1 : 1e-4);
  return detail::with_side_names(Mesh(soup.topology()));
}

}  // namespace vhi
