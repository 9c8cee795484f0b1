#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "vhi/core/detail/finite_value.hpp"
#include "vhi/models/detail/physics/medium.hpp"
#include "vhi/spaces/detail/elimination.hpp"

namespace vhi::detail {

/// One call of `fix`.
struct Support {
  std::string name;
  Selected part;
  std::array<bool, 3> holds;
  VectorField value;
};

/// Appends the nodes that a space of higher order has on some sorted edges, and in what they
/// enclose.
inline void add_nodes_between(const AnySpace& space, std::span<const std::array<int, 2>> edges,
                              std::vector<int>& nodes) {
  if (const MappedSpace* mapped = space.mapped()) {
    mapped->add_nodes_between(edges, nodes);
    return;
  }
  constexpr double rounding = 1e-9;
  const Topology& topology = topology_of(space.mesh());
  for (int c = 0; c < topology.cells.size(); ++c) {
    bool enclosed = true;
    topology.for_edges(c, [&](int a, int b) {
      const bool chosen =
          std::ranges::binary_search(edges, std::array{std::min(a, b), std::max(a, b)});
      enclosed = enclosed && chosen;
      const Point edge = topology.points[b] - topology.points[a];
      for (const int node : chosen ? space.cell_nodes(c) : std::span<const int>()) {
        const Point arm = space.position(node) - topology.points[a];
        if (cross(edge, arm).norm() <= rounding * edge.dot(edge) && arm.dot(edge - arm) > 0)
          nodes.push_back(node);
      }
    });
    if (enclosed) nodes.insert(nodes.end(), space.cell_nodes(c).begin(), space.cell_nodes(c).end());
  }
}

inline std::vector<int> nodes_of(const AnySpace& space, const Selected& part) {
  std::vector<int> nodes = part.nodes;
  const auto append = [&](std::span<const int> more) {
    for (const int node : more) nodes.push_back(node);
  };
  for (const int f : part.facets) append(space.facet_nodes(f));
  for (const int c : part.cells) append(space.cell_nodes(c));
  if (!part.edges.empty() && space.order() > 1) add_nodes_between(space, part.edges, nodes);
  sort_unique(nodes);
  return nodes;
}

/// Flags the unknowns of the supports, of the nodes that no cell uses, and across an axis of
/// revolution.
inline std::vector<char> fixed_unknowns(const Medium& medium,
                                        const std::vector<Support>& supports) {
  const int m = medium.components;
  const Lists& cells_at = topology_of(medium.mesh()).cells_at;
  std::vector<char> fixed(medium.size(), 0);
  for (int node = 0; node < cells_at.size(); ++node) {
    if (cells_at[node].empty()) std::fill_n(fixed.begin() + node * m, m, 1);
  }
  if (medium.space->revolved) {
    const double axis = axis_tolerance(medium.mesh());
    for (int node = 0; node < medium.space->size(); ++node) {
      if (medium.space->position(node).x() <= axis) fixed[node * m] = 1;
    }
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

/// A node on the axis stays there.
inline void check_axis(const AnySpace& space, const Vector& values) {
  const double axis = axis_tolerance(space.mesh());
  for (int node = 0; node < space.size(); ++node) {
    if (space.position(node).x() <= axis && std::abs(values[2 * node]) > axis)
      fail("the node on the axis at ", describe(space.position(node)),
           " cannot move radially, but ", values[2 * node], " is prescribed");
  }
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
  if (medium.space->revolved) check_axis(*medium.space, prescribed.values);
  return prescribed;
}

}  // namespace vhi::detail
