#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <random>
#include <utility>
#include <vector>

#include "vhi/core/types.hpp"
#include "vhi/detail/lists.hpp"
#include "vhi/detail/parallel.hpp"

namespace vhi::detail {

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

  VoronoiDiagram(int cells, std::array<double, 2> size, std::uint64_t random_seed)
      : size_(size), spacing_(std::sqrt(size_[0] * size_[1] / cells)), seeds_(cells) {
    std::mt19937_64 random(random_seed);  // its bits, unlike its distributions, are portable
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

}  // namespace vhi::detail
