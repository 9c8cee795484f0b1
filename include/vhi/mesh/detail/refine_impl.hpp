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

inline Group refined_group(const Group& old, const Mesh& coarse, const EdgeSplitter& edges,
                           const Lists& children, Mesh& fine) {
  if (old.dimension == 0) return old;
  Group group{old.name, old.dimension, {}, old.tag};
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
  for (const CurvedBoundary& boundary : curved) {
    detail::require(static_cast<bool>(boundary.project), "a curved boundary needs a projection");
    for (const int f : detail::select_facets(mesh, boundary.part)) {
      edges.for_pieces(mesh.facet(f), [&](std::span<const int> piece) {
        for (const int node : piece) {
          if (node >= mesh.node_count()) points[node] = boundary.project(points[node]);
        }
      });
    }
  }
  Mesh fine = detail::Access::make<Mesh>(
      detail::Topology(mesh.dimension(), std::move(points), std::move(children.cells)));
  const detail::Lists of_parent = detail::invert(
      fine.cell_count(), mesh.cell_count(), [&](int c) { return std::array{children.parent[c]}; });
  for (const Group& group : mesh.groups())
    fine.add_group(detail::refined_group(group, mesh, edges, of_parent, fine));
  return detail::Access::make<Refinement>(std::move(fine), std::move(children.parent),
                                          std::move(edges.parents));
}

}  // namespace vhi
