#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <concepts>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "vhi/detail/access.hpp"
#include "vhi/detail/lists.hpp"
#include "vhi/mesh/detail/geometry.hpp"

namespace vhi {
class Mesh;
}

namespace vhi::detail {

/// An edge in 2D or a triangle in 3D, ordered so that its normal points out of `cell`.
struct Facet {
  std::array<int, 3> nodes;  ///< The third is -1 in 2D.
  int cell;
  int neighbour = -1;  ///< The cell on the other side, if it is known.

  std::array<int, 3> sorted() const {
    auto [a, b, c] = nodes;
    if (b < a) std::swap(a, b);
    if (c < 0) return {a, b, c};
    return {std::min(a, c), std::max(a, std::min(b, c)), std::max(b, c)};
  }
  /// Two cells that lie on either side of a facet see it with opposite parity.
  bool parity() const {
    const auto [a, b, c] = nodes;
    return c < 0 ? a < b : ((a < b) != (b < c)) != (a < c);
  }
};

/// The sorted nodes of a facet.
inline std::array<int, 3> facet_key(std::span<const int> nodes) {
  assert(nodes.size() == 2 || nodes.size() == 3);
  return Facet{{nodes[0], nodes[1], nodes.size() == 3 ? nodes[2] : -1}, 0}.sorted();
}

/// The points and cells of a mesh: checked, positively oriented, and never changed again.
class Topology {
 public:
  Topology(int space_dimension, std::vector<Point> coordinates, Lists cell_nodes);

  Shape shape(int cell) const { return {dimension, points, cells[cell]}; }

  Facet facet(int cell, int k) const {
    const auto v = cells[cell];
    if (dimension == 2) return {{v[k], v[k + 1 == count(v) ? 0 : k + 1], -1}, cell};
    static constexpr std::array<std::array<int, 3>, 4> faces{
        {{1, 2, 3}, {0, 3, 2}, {0, 1, 3}, {0, 2, 1}}};
    return {{v[faces[k][0]], v[faces[k][1]], v[faces[k][2]]}, cell};
  }

  /// The outward normal, with the facet's measure as its length.
  Point area_vector(const Facet& f) const {
    const Point edge = points[f.nodes[1]] - points[f.nodes[0]];
    if (dimension == 2) return {edge.y(), -edge.x(), 0};
    return cross(edge, points[f.nodes[2]] - points[f.nodes[0]]) / 2;
  }

  /// Each facet once, in the order of their sorted nodes. Throws if cells overlap at one.
  std::vector<Facet> facets(bool boundary_only) const;

  int dimension;
  std::vector<Point> points;
  Lists cells;
  Lists cells_at;  ///< For each node.

 private:
  struct Keyed {
    std::int64_t key;
    Facet facet;
  };

  /// The facets whose smallest node this is, with equal ones side by side.
  void facets_from(int node, std::vector<Keyed>& star) const;

  void check_and_orient(int c);
};

template <std::same_as<Mesh> AnyMesh>
const Topology& topology_of(const AnyMesh& mesh) {
  return Access::data(mesh);
}

}  // namespace vhi::detail

#ifndef VHI_COMPILED
#include "vhi/mesh/detail/topology_impl.hpp"
#endif
