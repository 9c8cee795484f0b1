#pragma once

#include <algorithm>
#include <vector>

#include "vhi/contact/detail/geometry/rotation_site.hpp"
#include "vhi/laws/scalar_law.hpp"
#include "vhi/models/detail/physics/rigid_modes.hpp"

namespace vhi::detail {

/// Holds the rotation of a few nodes at zero, for each piece that has one of the `held` cells.
inline void add_rotation_holds(const Medium& medium, const std::vector<Region>& held,
                               const Prescribed& prescribed, int producer, Sites& sites) {
  const Mesh& mesh = medium.mesh();
  const int d = mesh.dimension();
  std::vector<char> marked(medium.space->size(), 0);
  for (const Region& region : held) {
    for (int k = 0; k < region.size(); ++k) marked[mesh.cell(region[k])[0]] = 1;
  }
  const Lists pieces = find_bodies(*medium.space);
  for (int piece = 0; piece < pieces.size(); ++piece) {
    if (std::ranges::none_of(pieces[piece], [&](int node) { return marked[node] != 0; })) continue;
    const std::vector<int> nodes = spread_nodes(mesh, pieces[piece], prescribed.fixed);
    require(count(nodes) >= d, "a piece whose rotation is held needs ", d, " nodes that are free");
    for (int k = 0; k < (d == 2 ? 1 : 3); ++k) {
      Point axis = Point::Zero();
      axis[d == 2 ? 2 : k] = 1;
      Site site = rotation_site(mesh, nodes, axis);
      site.key = model_key(producer, 3 * piece + k);
      sites.add(bilateral(), site, medium.size());
    }
  }
}

}  // namespace vhi::detail
