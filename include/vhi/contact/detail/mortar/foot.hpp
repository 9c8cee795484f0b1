#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "vhi/contact/detail/mortar/surfaces.hpp"

namespace vhi::detail {

/// The point of a displaced facet that is closest to another.
struct Foot {
  int tile = -1;
  int chart = 0;
  Planar at{};
  double distance = infinity;
  double height = 0;             ///< Of that point over the facet, or over its continuation.
  Point normal = Point::Zero();  ///< Of the displaced facet.
  /// In facets, how far that point lies within the rim of the facet's sheet. Negative beyond it.
  double inset = 1;
};

/// The closest point of a chart's outline, in the metric of its slopes.
inline Planar clamped_to_chart(const Planar& at, int corners, const std::array<Point, 2>& slopes) {
  const auto [s, t] = at;
  if (corners == 2) return {std::clamp(s, 0.0, 1.0), 0};
  if (s >= 0 && t >= 0 && (corners == 4 ? std::max(s, t) : s + t) <= 1) return at;
  const std::array<Planar, 4> ring{
      {{0, 0}, {1, 0}, corners == 4 ? Planar{1, 1} : Planar{0, 1}, {0, 1}}};
  const auto in_space = [&](const Planar& p) {
    return (p[0] - s) * slopes[0] + (p[1] - t) * slopes[1];
  };
  Planar best = ring[0];
  for (int k = 0; k < 4; ++k) {
    const Planar& a = ring[k];
    const Planar& b = ring[(k + 1) % 4];
    const Point edge = in_space(b) - in_space(a);
    const double share = a == b ? 0 : std::clamp(-in_space(a).dot(edge) / edge.dot(edge), 0.0, 1.0);
    const Planar on_edge{a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])};
    if (in_space(on_edge).norm() < in_space(best).norm()) best = on_edge;
  }
  return best;
}

/// The least of a point's coordinates from those edges of a facet that lie on its sheet's rim.
inline double inset_from_rim(const Surfaces& surfaces, const Tile& tile, int chart,
                             const Planar& at, int corners) {
  const auto [s, t] = at;
  const auto on_rim = [&](int k) { return surfaces.sides[tile.sides[k]].rim; };
  if (corners == 2) return std::min(on_rim(0) ? s : 1, on_rim(count(tile.sides) - 1) ? 1 - s : 1);
  const std::array<double, 4> from_edge =
      corners == 4 ? std::array{t, 1 - s, 1 - t, s} : std::array{t, 1 - s - t, s, 1.0};
  double least = 1;
  for (int k = 0; k < (corners > 4 ? 1 : corners); ++k) {
    const int a = corners > 4 ? chart : k;
    if (tile.rim_edges[a] != 0) least = std::min(least, from_edge[k]);
  }
  return least;
}

/// On the displaced surface that a facet stands for, by the Gauss-Newton method.
inline Foot foot_on(const Surfaces& surfaces, int t, const Point& x,
                    FunctionRef<Point(int node)> displacement) {
  constexpr int rounds = 3;  // each looks along the normal at the last foot
  const Tile& tile = surfaces.tiles[t];
  const AnySpace& space = *surfaces.space;
  Patch patch(space, tile.facet);
  const int corners = count(space.mesh().facet(tile.facet));
  Foot best;
  Planar best_free{};
  for (int chart = 0; chart < count(tile.smooth); ++chart) {
    const Chart moved(space.mesh().dimension(), [&](double s, double r) {
      Point y = tile.smooth[chart]({s, r});
      const std::vector<double>& shapes = patch.sketch(chart, s, r).shapes;
      for (int k = 0; k < count(shapes); ++k) y += shapes[k] * displacement(tile.nodes[k]);
      return y;
    });
    Foot foot{t, chart, {0.4, corners == 2 ? 0 : 0.4}};
    Planar free = foot.at;
    for (int round = 0; round <= rounds; ++round) {
      foot.normal = moved.area(foot.at) / moved.area(foot.at).norm();
      if (round == rounds) break;
      // The foot on the tangent plane, by the normal equations.
      const auto [along, across] = moved.slopes(foot.at);
      const Point arm = x - moved(foot.at);
      const double area = cross(along, across).dot(foot.normal);
      free = {foot.at[0] + cross(arm, across).dot(foot.normal) / area,
              foot.at[1] + cross(along, arm).dot(foot.normal) / area};
      foot.at = clamped_to_chart(free, corners, {along, across});
    }
    foot.distance = (x - moved(foot.at)).norm();
    foot.height = (x - moved(foot.at)).dot(foot.normal);
    if (!(foot.distance < best.distance)) continue;
    best = foot;
    best_free = free;
  }
  if (best.tile < 0) return best;
  best.inset = inset_from_rim(surfaces, tile, best.chart, best_free, corners);
  // A facet may also touch the rim with one corner alone.
  for (int k = 0; corners > 2 && k < corners; ++k) {
    const Planar corner = patch.coordinates(k);
    const bool is_foot = (corners <= 4 || k == best.chart) &&
                         std::abs(best.at[0] - corner[0]) + std::abs(best.at[1] - corner[1]) < 1e-9;
    if (is_foot && surfaces.sides[tile.sides[k]].rim)
      best.inset =
          std::min(best.inset, -std::hypot(best_free[0] - corner[0], best_free[1] - corner[1]));
  }
  return best;
}

}  // namespace vhi::detail
