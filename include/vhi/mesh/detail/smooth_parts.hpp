#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "vhi/detail/lists.hpp"
#include "vhi/mesh/mesh.hpp"

namespace vhi::detail {

/// In radians. A slighter kink counts as none.
inline constexpr double least_kink = 0.05;

/// Divides a mesh's boundary into smooth parts. They end at edges beyond the corner angle, and at
/// kinks, such as that of a flat chamfer. A curve turns from each facet to the next, and a kink
/// only once.
class SmoothParts {
 public:
  /// `facets_at` has the boundary facets at each node.
  SmoothParts(const Mesh& mesh, const Lists& facets_at, double least_cosine)
      : mesh_(mesh), facets_at_(facets_at), least_cosine_(least_cosine) {
    for (int f = 0; f < mesh.boundary_facet_count(); ++f) normals_.push_back(mesh.facet_normal(f));
  }

  /// For each boundary facet, one of its part.
  std::vector<int> labels() const {
    DisjointSets parts(count(normals_));
    for (int f = 0; f < count(normals_); ++f) {
      const auto ring = mesh_.facet(f);
      for (int k = 0; k < count(ring); ++k) {
        for (const int g : facets_at_[ring[k]]) {
          const bool borders = count(ring) == 2 || has(g, ring[(k + 1) % count(ring)]);
          if (g < f && borders && is_smooth(f, g)) parts.join(f, g);
        }
      }
    }
    std::vector<int> roots(normals_.size());
    for (int f = 0; f < count(roots); ++f) roots[f] = parts.root(f);
    return roots;
  }

 private:
  bool has(int facet, int node) const { return std::ranges::count(mesh_.facet(facet), node) > 0; }

  bool is_smooth(int f, int g) const {
    constexpr double abrupt = 3;  // times the turn on either side
    if (normals_[f].dot(normals_[g]) < least_cosine_) return false;
    const Point turn = normals_[g] - normals_[f];
    if (turn.norm() <= least_kink) return true;
    const double beside = std::max(turn_beyond(f, g), turn_beyond(g, f));
    return beside < 0 || turn.norm() <= abrupt * beside;
  }

  /// How far the surface turns in the same direction at the corners of f that g does not have.
  /// Negative if it ends there.
  double turn_beyond(int f, int g) const {
    const Point turn = normals_[g] - normals_[f];
    double greatest = -1;
    for (const int node : mesh_.facet(f)) {
      for (const int other : facets_at_[node]) {
        if (has(g, node) || other == f || normals_[other].dot(normals_[f]) < least_cosine_)
          continue;
        greatest =
            std::max(greatest, std::abs(turn.dot(normals_[other] - normals_[f])) / turn.norm());
      }
    }
    return greatest;
  }

  const Mesh& mesh_;
  const Lists& facets_at_;
  double least_cosine_;
  std::vector<Point> normals_;
};

}  // namespace vhi::detail
