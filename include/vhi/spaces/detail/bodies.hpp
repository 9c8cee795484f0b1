#pragma once

#include <span>
#include <vector>

#include "vhi/detail/lists.hpp"
#include "vhi/spaces/detail/any_space.hpp"

namespace vhi::detail {

/// The nodes of each connected body.
inline Lists find_bodies(const AnySpace& space) {
  DisjointSets sets(space.size());
  std::vector<int> body(space.size(), -1);
  for (int cell = 0; cell < space.mesh().cell_count(); ++cell) {
    const auto nodes = space.cell_nodes(cell);
    for (const int node : nodes) {
      sets.join(node, nodes[0]);
      body[node] = 0;
    }
  }
  int bodies = 0;
  for (int i = 0; i < space.size(); ++i) {
    if (body[i] == 0) body[i] = sets.root(i) == i ? bodies++ : body[sets.root(i)];
  }
  return invert(space.size(), bodies,
                [&](int i) { return std::span<const int>(&body[i], body[i] < 0 ? 0 : 1); });
}

}  // namespace vhi::detail
