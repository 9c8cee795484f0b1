#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "vhi/mesh/bisection.hpp"
#include "vhi/mesh/polygon_split.hpp"
#include "vhi/mesh/selection.hpp"

namespace vhi {

/// A curved part of the boundary. New nodes on it are moved by `project`.
struct CurvedBoundary {
  Selection part{};
  std::function<Point(const Point&)> project{};
};

/// A refined mesh. It has all the old groups, and the old nodes keep their numbers.
class Refinement {
 public:
  /// Internal.
  Refinement(Mesh fine, std::vector<int> parents, detail::Lists node_parents)
      : mesh(std::move(fine)),
        parent_cell(std::move(parents)),
        node_parents_(std::move(node_parents)) {}

  Mesh mesh;
  std::vector<int> parent_cell;

  /// Carries nodal values over, with a node's components together. A new node gets the mean of the
  /// nodes that it was made from.
  Vector prolong(const Vector& values, int components = 1) const {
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

 private:
  detail::Lists node_parents_;
};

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

/// Refines the marked cells, and as many others as conformity needs. Triangles and tetrahedra are
/// bisected twice. In any other mesh, polygons are split, and hanging nodes are ordinary vertices.
inline Refinement refine(const Mesh& mesh, const std::vector<int>& marked,
                         const std::vector<CurvedBoundary>& curved = {}) {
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
  Mesh fine(detail::Topology(mesh.dimension(), std::move(points), std::move(children.cells)));
  const detail::Lists of_parent = detail::invert(
      fine.cell_count(), mesh.cell_count(), [&](int c) { return std::array{children.parent[c]}; });
  for (const Group& group : mesh.groups())
    fine.add_group(detail::refined_group(group, mesh, edges, of_parent, fine));
  return {std::move(fine), std::move(children.parent), std::move(edges.parents)};
}

}  // namespace vhi
