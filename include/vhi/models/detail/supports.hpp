#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <string>
#include <vector>

#include "vhi/core/detail/finite_value.hpp"
#include "vhi/models/detail/medium.hpp"
#include "vhi/spaces/detail/elimination.hpp"

namespace vhi::detail {

/// One call of `fix`.
struct Support {
  std::string name;
  Selected part;
  std::array<bool, 3> holds;
  VectorField value;
};

inline std::vector<int> nodes_of(const AnySpace& space, const Selected& part) {
  std::vector<int> nodes = part.nodes;
  const auto append = [&](std::span<const int> more) {
    for (const int node : more) nodes.push_back(node);
  };
  for (const int f : part.facets) append(space.facet_nodes(f));
  for (const int c : part.cells) append(space.cell_nodes(c));
  sort_unique(nodes);
  return nodes;
}

/// Flags the unknowns of the supports, and of the nodes that no cell uses.
inline std::vector<char> fixed_unknowns(const Medium& medium,
                                        const std::vector<Support>& supports) {
  const int m = medium.components;
  const Lists& cells_at = topology_of(medium.mesh()).cells_at;
  std::vector<char> fixed(medium.size(), 0);
  for (int node = 0; node < cells_at.size(); ++node) {
    if (cells_at[node].empty()) std::fill_n(fixed.begin() + node * m, m, 1);
  }
  for (const Support& support : supports) {
    for (const int node : nodes_of(*medium.space, support.part)) {
      for (int a = 0; a < m; ++a) {
        if (support.holds[a]) fixed[node * m + a] = 1;
      }
    }
  }
  return fixed;
}

inline Prescribed prescribe(const Medium& medium, const std::vector<Support>& supports,
                            double time) {
  const int m = medium.components;
  Prescribed prescribed{fixed_unknowns(medium, supports), zeros(medium.size())};
  for (const Support& support : supports) {
    for (const int node : nodes_of(*medium.space, support.part)) {
      const Point value =
          finite_value(support.value, medium.space->position(node), time, "the prescribed value");
      for (int a = 0; a < m; ++a) {
        if (support.holds[a]) prescribed.values[node * m + a] = value[a];
      }
    }
  }
  return prescribed;
}

}  // namespace vhi::detail
