#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "vhi/mesh/detail/edge_table.hpp"
#include "vhi/spaces/detail/reference_cell.hpp"

namespace vhi::detail {

/// The nodes of Lagrange elements of order 2, in the order of their reference cells. A cell's nodes
/// in the centres of triangles come last.
struct LagrangeNodes {
  std::vector<Point> positions;
  Lists of_cell;
  Lists of_facet;
  std::vector<std::uint8_t>
      centred_sides;  ///< For each cell, a bit for each triangle with a centre.
};

/// Numbers and places those nodes.
class LagrangeNumbering {
 public:
  using References = FunctionRef<const ReferenceCell&(int cell)>;

  /// The facets `centred` are triangles that get a node in their centre.
  static LagrangeNodes make(const Mesh& mesh, References reference,
                            const std::vector<int>& centred) {
    LagrangeNumbering numbering(mesh);
    for (int c = 0; c < mesh.cell_count(); ++c) numbering.add_cell(c, reference(c));
    numbering.add_centres(centred);
    for (int f = 0; f < mesh.facet_count(); ++f) numbering.add_facet(f);
    return std::move(numbering.nodes_);
  }

 private:
  explicit LagrangeNumbering(const Mesh& mesh)
      : mesh_(mesh), topology_(topology_of(mesh)), edges_(topology_) {
    nodes_.positions = mesh.points();
    edges_.for_each([&](int a, int b) { nodes_.positions.push_back(mesh.midpoint(a, b)); });
    nodes_.centred_sides.assign(mesh.cell_count(), 0);
  }

  int middle(int a, int b) const { return mesh_.node_count() + edges_.number(a, b); }

  /// The node in the centre of a face, where the edges' curves put it.
  int face_centre(std::span<const int> ring) {
    const auto [entry, fresh] = centres_.emplace(facet_key(ring), count(nodes_.positions));
    if (!fresh) return entry->second;
    Point x = Shape{3, mesh_.points(), ring}.vertex_mean();
    const double share = ring.size() == 3 ? 4.0 / 9 : 0.5;
    for (int k = 0, a = ring.back(); k < count(ring); a = ring[k++])
      x += share * topology_.bends.of(a, ring[k]);
    nodes_.positions.push_back(x);
    return entry->second;
  }

  int cell_centre(int cell) {
    Point x = topology_.shape(cell).vertex_mean();
    const double share = mesh_.dimension() == 2 ? 0.5 : 0.25;
    topology_.for_edges(cell, [&](int a, int b) { x += share * topology_.bends.of(a, b); });
    nodes_.positions.push_back(x);
    return count(nodes_.positions) - 1;
  }

  void add_cell(int cell, const ReferenceCell& reference) {
    const auto v = mesh_.cell(cell);
    list_.assign(v.begin(), v.end());
    for (int i = count(v); i < reference.size(); ++i) {
      const auto of = reference.parents[i];
      if (of.size() == 2) {
        list_.push_back(middle(v[of[0]], v[of[1]]));
      } else if (of.size() == v.size()) {
        list_.push_back(cell_centre(cell));
      } else {
        list_.push_back(face_centre(std::array{v[of[0]], v[of[1]], v[of[2]], v[of[3]]}));
      }
    }
    nodes_.of_cell.add(list_);
  }

  void add_centres(const std::vector<int>& facets) {
    if (facets.empty()) return;
    for (const int f : facets) face_centre(mesh_.facet(f));
    const Lists plain = std::exchange(nodes_.of_cell, {});
    for (int c = 0; c < plain.size(); ++c) {
      list_.assign(plain[c].begin(), plain[c].end());
      for (int side = 0; side < topology_.side_count(c); ++side) {
        const Ring ring = topology_.corners({c, side});
        if (ring.size() != 3 || !centres_.contains(facet_key(ring))) continue;
        list_.push_back(face_centre(ring));
        nodes_.centred_sides[c] |= 1U << side;
      }
      nodes_.of_cell.add(list_);
    }
  }

  void add_facet(int f) {
    const auto ring = mesh_.facet(f);
    if (mesh_.dimension() == 2) {
      nodes_.of_facet.add(std::array{ring[0], middle(ring[0], ring[1]), ring[1]});
      return;
    }
    list_.assign(ring.begin(), ring.end());
    for (int k = 0; k < count(ring); ++k)
      list_.push_back(middle(ring[k], ring[(k + 1) % count(ring)]));
    if (centres_.contains(facet_key(ring))) list_.push_back(face_centre(ring));
    nodes_.of_facet.add(list_);
  }

  const Mesh& mesh_;
  const Topology& topology_;
  EdgeTable edges_;
  std::map<FacetKey, int> centres_;
  LagrangeNodes nodes_;
  std::vector<int> list_;
};

}  // namespace vhi::detail
