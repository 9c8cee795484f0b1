#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <random>
#include <utility>
#include <vector>

#include "vhi/detail/parallel.hpp"
#include "vhi/mesh/detail/boxes.hpp"
#include "vhi/mesh/detail/convex_cell.hpp"
#include "vhi/mesh/voronoi.hpp"

namespace vhi {

namespace detail {

/// The Voronoi cells of some seeds in a box.
class VoronoiSolids {
 public:
  VoronoiSolids(std::vector<Point> seeds, const Point& size)
      : seeds_(std::move(seeds)), size_(size) {
    // About two seeds to a bin. A thin box has one layer of them.
    width_ = std::cbrt(2 * size.x() * size.y() * size.z() / count(seeds_));
    while (true) {
      for (int a = 0; a < 3; ++a)
        bins_[a] = static_cast<int>(std::min(size[a] / width_, most_cells)) + 1;
      if (1.0 * bins_[0] * bins_[1] * bins_[2] <= 2.0 * count(seeds_)) break;
      width_ *= 1.25;
    }
    in_bin_ = invert(count(seeds_), bins_[0] * bins_[1] * bins_[2],
                     [&](int i) { return std::array{number(bin_of(seeds_[i]))}; });
  }

  /// Lloyd's step: the cells' centroids.
  std::vector<Point> centroids() const {
    std::vector<Point> result = seeds_;
    for_chunks(count(seeds_), chunk_count(count(seeds_), cells_per_thread), [&](Chunk chunk) {
      ConvexCell cell;
      Lists faces;
      for (int i = chunk.begin; i < chunk.end; ++i) {
        carve(i, cell);
        if (cell.list_faces(faces)) result[i] = cell.centroid(faces);
      }
    });
    return result;
  }

  /// A node is known by the four cells or sides that meet in it. Returns nothing if rounding has
  /// made the cells disagree about that.
  std::optional<Topology> topology() const {
    std::map<std::array<int, 4>, int> numbers;
    std::vector<Point> points;
    std::vector<int> missing;  // for each node, the cells that have yet to name it
    Lists cells;
    Polyhedra polyhedra;
    ConvexCell cell;
    Lists faces;
    for (int i = 0; i < count(seeds_); ++i) {
      carve(i, cell);
      if (!cell.list_faces(faces)) return std::nullopt;
      std::vector<int> nodes;
      for (const auto& [at, planes] : cell.corners) {
        std::array key{i, planes[0], planes[1], planes[2]};
        std::sort(key.begin(), key.end());
        const auto [entry, fresh] = numbers.emplace(key, count(points));
        if (fresh) {
          points.push_back(at);
          missing.push_back(
              static_cast<int>(std::ranges::count_if(key, [](int label) { return label >= 0; })));
        }
        --missing[entry->second];
        nodes.push_back(entry->second);
      }
      for (int& corner : faces.items) corner = nodes[corner];
      add_polyhedron(faces, cells, polyhedra);
    }
    if (std::ranges::count(missing, 0) < count(missing)) return std::nullopt;
    return Topology(3, std::move(points), std::move(cells), std::move(polyhedra));
  }

 private:
  using Bin = std::array<int, 3>;
  static constexpr int cells_per_thread = 64;

  Bin bin_of(const Point& x) const {
    Bin bin{};
    for (int a = 0; a < 3; ++a)
      bin[a] = std::clamp(static_cast<int>(x[a] / width_), 0, bins_[a] - 1);
    return bin;
  }
  int number(const Bin& bin) const { return (bin[2] * bins_[1] + bin[1]) * bins_[0] + bin[0]; }

  /// Cuts by the seeds in ever wider shells of bins, until the others are too far to matter.
  void carve(int i, ConvexCell& cell) const {
    const Point& seed = seeds_[i];
    const Bin home = bin_of(seed);
    cell.reset(size_);
    double reach = infinity;  // twice the distance to the furthest corner
    for (int shell = 0; (shell - 1) * width_ < reach && shell < std::ranges::max(bins_); ++shell) {
      for_shell(home, shell, [&](int j) {
        if (j != i && (seeds_[j] - seed).norm() < reach)
          cell.cut((seed + seeds_[j]) / 2, seeds_[j] - seed, j);
      });
      reach = 0;
      for (const ConvexCell::Corner& corner : cell.corners)
        reach = std::max(reach, 2 * (corner.at - seed).norm());
    }
  }

  void for_shell(const Bin& home, int shell, FunctionRef<void(int seed)> visit) const {
    const auto low = [&](int a) { return std::max(0, home[a] - shell); };
    const auto high = [&](int a) { return std::min(bins_[a] - 1, home[a] + shell); };
    for (int z = low(2); z <= high(2); ++z) {
      for (int y = low(1); y <= high(1); ++y) {
        for (int x = low(0); x <= high(0); ++x) {
          if (std::max({std::abs(x - home[0]), std::abs(y - home[1]), std::abs(z - home[2])}) <
              shell)
            continue;
          for (const int j : in_bin_[number({x, y, z})]) visit(j);
        }
      }
    }
  }

  std::vector<Point> seeds_;
  Point size_;
  double width_;
  Bin bins_{};
  Lists in_bin_;
};

}  // namespace detail

VHI_INLINE Mesh polyhedron_mesh(int cells, const PolyhedronOptions& options) {
  constexpr double nodes_per_cell = 15;  // six, with more neighbours than a grid's
  detail::require(cells > 0, "the number of cells must be positive, not ", cells);
  detail::require(options.lloyd_iterations >= 0, "lloyd_iterations must not be negative");
  const Point size(options.size[0], options.size[1], options.size[2]);
  detail::check_box(size, 3, cells, nodes_per_cell * cells);
  std::mt19937_64 engine(options.seed);
  const auto uniform = [&] { return static_cast<double>(engine() >> 11) * 0x1p-53; };
  std::vector<Point> seeds(cells);
  for (Point& seed : seeds) {
    for (int a = 0; a < 3; ++a) seed[a] = size[a] * uniform();
  }
  const auto longest = std::ranges::max_element(options.size) - options.size.begin();
  std::sort(seeds.begin(), seeds.end(),
            [&](const Point& a, const Point& b) { return a[longest] < b[longest]; });
  for (int step = 0; step < options.lloyd_iterations; ++step)
    seeds = detail::VoronoiSolids(seeds, size).centroids();

  // A few cells tend to a grid, at whose nodes more than four meet. A little noise parts those.
  constexpr int attempts = 10;
  constexpr double noise = 1e-4;
  for (int attempt = 0; attempt < attempts; ++attempt) {
    for (Point& seed : seeds) {
      for (int a = 0; a < 3; ++a)
        seed[a] += noise / std::cbrt(cells) * (size[a] * uniform() - seed[a]);
    }
    if (auto topology = detail::VoronoiSolids(seeds, size).topology())
      return detail::with_side_names(detail::Access::make<Mesh>(std::move(*topology)));
  }
  detail::fail("rounding keeps the Voronoi cells from fitting together; try another seed");
}

}  // namespace vhi
