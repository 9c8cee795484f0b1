#pragma once

#include <cmath>
#include <optional>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "vhi/contact/detail/geometry/surface.hpp"
#include "vhi/contact/detail/obstacle/level_set.hpp"

namespace vhi::detail {

/// Corrects the points between the corners of curved facets, from what the obstacle tells of the
/// true surface.
class MidsideCorrection {
 public:
  MidsideCorrection(const Mesh& mesh, LevelSet obstacle)
      : mesh_(mesh), level_(std::move(obstacle)) {
    level_.pose = level_.pose.at_rest();
  }

  /// Where the facets run parallel to the obstacle at rest, as a ball does in its socket, their
  /// corners tell the distance. What the points in between differ by is the facets' own error,
  /// which a stiff body would feel as waviness.
  void level(std::span<SurfacePoint> points) const {
    std::vector<std::pair<SurfacePoint*, Point>> moves;
    std::set<int> facets;
    for (SurfacePoint& point : points) {
      if (const std::optional<Point> move = onto_parallel(point)) {
        moves.emplace_back(&point, *move);
        facets.insert(point.facet);
      }
    }
    if (count(facets) < fewest_facets) return;
    for (const auto& [point, move] : moves) point->trace.position += move;
  }

 private:
  /// One or two may lie evenly about the lowest point by chance.
  static constexpr int fewest_facets = 3;
  static constexpr double step = 1e-4;  ///< Of a facet, for the gradient.
  static constexpr double even =
      1e-5;  ///< Of a facet: the corners' distances agree. Files round their coordinates.
  static constexpr double most_miss = 0.25;  ///< Of the height of the point above its chord.

  double distance(const Point& x, double spacing) const {
    return level_(x) / level_.gradient(x, step * spacing).norm();
  }

  std::optional<Point> onto_parallel(const SurfacePoint& point) const {
    if (point.facet < 0) return std::nullopt;
    const auto corners = mesh_.facet(point.facet);
    if (count(corners) > count(point.corner_shapes)) return std::nullopt;
    const Point& x = point.trace.position;
    const double spacing = point.trace.spacing;
    Point chord = Point::Zero();
    for (int k = 0; k < count(corners); ++k)
      chord += point.corner_shapes[k] * mesh_.point(corners[k]);
    const double height = std::abs(mesh_.facet_normal(point.facet).dot(x - chord));
    if (height <= even * spacing) return std::nullopt;

    double common = 0;
    const double first = distance(mesh_.point(corners[0]), spacing);
    for (int k = 0; k < count(corners); ++k) {
      const double own = distance(mesh_.point(corners[k]), spacing);
      if (!(std::abs(own - first) <= even * spacing)) return std::nullopt;
      common += point.corner_shapes[k] * own;
    }
    const Point slope = level_.gradient(x, step * spacing);
    const Point outward = slope / slope.norm();
    double miss = common - distance(x, spacing);
    miss += common - distance(x + miss * outward, spacing);
    if (!(std::abs(miss) <= most_miss * height && std::abs(common) < spacing)) return std::nullopt;
    return miss * outward;
  }

  const Mesh& mesh_;
  LevelSet level_;
};

}  // namespace vhi::detail
