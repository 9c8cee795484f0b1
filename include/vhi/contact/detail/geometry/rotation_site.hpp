#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "vhi/contact/detail/geometry/traces.hpp"

namespace vhi::detail {

/// A few nodes of a piece that lie far apart, and of which no component is prescribed.
inline std::vector<int> spread_nodes(const Mesh& mesh, std::span<const int> piece,
                                     const std::vector<char>& fixed) {
  constexpr int wanted = 8;  // a site ties all its nodes together, so it should be narrow
  const int d = mesh.dimension();
  std::vector<int> candidates;
  for (const int node : piece) {
    if (node < mesh.node_count() && std::count(&fixed[node * d], &fixed[node * d] + d, 0) == d)
      candidates.push_back(node);
  }
  std::vector<int> chosen;
  std::vector<double> distance(candidates.size(), infinity);
  while (count(chosen) < std::min(wanted, count(candidates))) {
    chosen.push_back(candidates[std::ranges::max_element(distance) - distance.begin()]);
    for (int k = 0; k < count(candidates); ++k)
      distance[k] =
          std::min(distance[k], (mesh.point(candidates[k]) - mesh.point(chosen.back())).norm());
  }
  return chosen;
}

/// The component of Σ r × u over some nodes along an axis. It exerts a couple and no force.
inline Site rotation_site(const Mesh& mesh, const std::vector<int>& nodes, const Point& axis) {
  const int d = mesh.dimension();
  const Point centre = Shape{d, mesh.points(), nodes}.vertex_mean();
  double radius = 0;
  for (const int node : nodes) radius = std::max(radius, (mesh.point(node) - centre).norm());
  Site site{.map = Matrix(1, d * count(nodes)), .weight = std::pow(radius, d - 1)};
  for (int e = 0; e < site.map.size(); ++e) {
    site.unknowns.push_back(nodes[e / d] * d + e % d);
    site.map(e) = cross(axis, mesh.point(nodes[e / d]) - centre)[e % d] / radius;
  }
  return site;
}

}  // namespace vhi::detail
