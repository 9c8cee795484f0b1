#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <utility>
#include <vector>

#include "vhi/mesh/detail/bisection.hpp"
#include "vhi/mesh/detail/polygon_split.hpp"
#include "vhi/mesh/detail/select.hpp"
#include "vhi/mesh/refine.hpp"

namespace vhi {

namespace detail {

/// A group of nodes grows along its edges, and over the facets and cells that those span.
inline Group refined_nodes(Group group, const Mesh& coarse, const EdgeSplitter& edges,
                           const Lists& children, const Mesh& fine) {
  std::vector<std::array<int, 2>> old;
  add_edges(coarse, group, old);
  if (old.empty()) return group;
  std::sort(old.begin(), old.end());
  group.edges.clear();
  const auto add = [&](int a, int b) {
    group.members.insert(group.members.end(), {a, b});
    group.edges.push_back({std::min(a, b), std::max(a, b)});
  };
  const auto add_piece = [&](std::span<const int> piece) {
    for (int k = 0; k < count(piece); ++k) add(piece[k], piece[(k + 1) % count(piece)]);
  };
  bool spanned = true;
  const auto test = [&](int a, int b) {
    spanned =
        spanned && std::ranges::binary_search(old, std::array{std::min(a, b), std::max(a, b)});
  };
  for (const auto& ends : old) edges.for_pieces(ends, add_piece);
  for (int f = 0; f < coarse.boundary_facet_count(); ++f) {
    spanned = true;
    for_facet_edges(coarse, {f}, test);
    if (spanned) edges.for_pieces(coarse.facet(f), add_piece);
  }
  for (int c = 0; c < coarse.cell_count(); ++c) {
    spanned = true;
    topology_of(coarse).for_edges(c, test);
    for (int k = 0; spanned && k < count(children[c]); ++k)
      topology_of(fine).for_edges(children[c][k], add);
  }
  std::sort(group.edges.begin(), group.edges.end());
  group.edges.erase(std::unique(group.edges.begin(), group.edges.end()), group.edges.end());
  return group;
}

/// The bends of the edges that are left whole.
inline Bends lasting_bends(const EdgeSplitter& edges) {
  Bends bends;
  bends.complete = edges.bends.complete;
  for (const auto& [ends, offset] : edges.bends.offsets()) {
    if (edges.find(ends.first, ends.second) < 0) bends.set(ends.first, ends.second, offset);
  }
  return bends;
}

inline Group refined_group(const Group& old, const Mesh& coarse, const EdgeSplitter& edges,
                           const Lists& children, Mesh& fine) {
  if (old.dimension == 0) return refined_nodes(old, coarse, edges, children, fine);
  Group group{old.name, old.dimension, {}, old.tag, {}, old.aliases};
  const auto append = [&](std::span<const int> list) {
    group.members.insert(group.members.end(), list.begin(), list.end());
  };
  if (old.dimension == coarse.dimension()) {
    for (const int cell : old.members) append(children[cell]);
  } else if (old.dimension == coarse.dimension() - 1) {
    for (const int f : old.members)
      edges.for_pieces(coarse.facet(f), [&](std::span<const int> piece) {
        group.members.push_back(fine.facet_number(piece));
      });
  } else {
    for (int k = 0; k < count(old.members); k += 2)
      edges.for_pieces(std::span(old.members).subspan(k, 2), append);
  }
  return group;
}

}  // namespace detail

VHI_INLINE Vector Refinement::prolong(const Vector& values, int components) const {
  const int old_nodes = mesh.node_count() - node_parents_.size();
  detail::require(components > 0 && values.size() == old_nodes * components, "there are ",
                  values.size(), " values for ", old_nodes, " nodes");
  Vector result = Vector::Zero(mesh.node_count() * components);
  std::copy_n(values.data(), values.size(), result.data());
  for (int e = old_nodes * components; e < result.size(); ++e) {
    const auto parents = node_parents_[e / components - old_nodes];
    for (const int parent : parents)
      result[e] += result[parent * components + e % components] / detail::count(parents);
  }
  return result;
}

VHI_INLINE Refinement refine(const Mesh& mesh, const std::vector<int>& marked,
                             const std::vector<CurvedBoundary>& curved) {
  detail::require(mesh.dimension() == 2 || mesh.is_simplicial(),
                  "in 3D only a mesh of tetrahedra can be refined");
  std::vector<char> flags(mesh.cell_count(), 0);
  for (const int cell : marked) {
    detail::require(cell >= 0 && cell < mesh.cell_count(), "there is no cell ", cell, " to refine");
    flags[cell] = 1;
  }
  detail::EdgeSplitter edges(mesh);
  detail::Children children = mesh.is_simplicial()
                                  ? detail::bisect(mesh, flags, edges)
                                  : detail::PolygonSplitter(mesh, flags, edges).split();

  std::vector<Point> points = edges.points;
  detail::Bends bends = detail::lasting_bends(edges);
  for (const CurvedBoundary& boundary : curved) {
    detail::require(static_cast<bool>(boundary.project), "a curved boundary needs a projection");
    for (const int f : detail::select_facets(mesh, boundary.part)) {
      edges.for_pieces(mesh.facet(f), [&](std::span<const int> piece) {
        for (const int node : piece) {
          if (node >= mesh.node_count()) points[node] = boundary.project(points[node]);
        }
        for (int k = 0, a = piece.back(); k < detail::count(piece); a = piece[k++]) {
          if (bends.knows(a, piece[k]))
            bends.set_middle(points, a, piece[k],
                             boundary.project(bends.middle(points, a, piece[k])));
        }
      });
    }
  }
  Mesh fine = detail::Access::make<Mesh>(detail::Topology(
      mesh.dimension(), std::move(points), std::move(children.cells), {}, std::move(bends)));
  const detail::Lists of_parent = detail::invert(
      fine.cell_count(), mesh.cell_count(), [&](int c) { return std::array{children.parent[c]}; });
  for (const Group& group : mesh.groups())
    fine.add_group(detail::refined_group(group, mesh, edges, of_parent, fine));
  return detail::Access::make<Refinement>(std::move(fine), std::move(children.parent),
                                          std::move(edges.parents));
}

}  // namespace vhi
