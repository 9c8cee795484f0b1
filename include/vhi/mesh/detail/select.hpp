#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "vhi/detail/suggest.hpp"
#include "vhi/mesh/detail/short_sort.hpp"
#include "vhi/mesh/selection.hpp"

namespace vhi::detail {

inline std::string label(const Group& group) {
  return group.name.empty() ? std::to_string(group.tag) : group.name;
}

inline std::string label(const Selection& selection) {
  if (selection.node) return "node at " + describe(*selection.node);
  std::string result;
  for (const auto& name : selection.groups) result += (result.empty() ? "" : "+") + name;
  return result.empty() ? "boundary" : result;
}

/// The groups with this name or else this tag. Of several, those of the preferred dimension.
inline std::vector<const Group*> find_groups(const Mesh& mesh, const std::string& name,
                                             int dimension) {
  std::vector<const Group*> found;
  for (const bool by_tag : {false, true}) {
    for (const Group& group : mesh.groups()) {
      if (by_tag ? group.tag >= 0 && std::to_string(group.tag) == name
                 : !name.empty() && group.name == name)
        found.push_back(&group);
    }
    if (!found.empty()) break;
  }
  const auto is_name = [&](const std::string& alias) {
    return std::ranges::equal(alias, name, {}, to_lower, to_lower);
  };
  for (const Group& group : mesh.groups()) {
    if (std::ranges::any_of(group.aliases, is_name) && std::ranges::count(found, &group) == 0)
      found.push_back(&group);
  }
  if (found.empty()) {
    std::vector<std::string> known;
    for (const Group& group : mesh.groups()) known.push_back(label(group));
    fail("the mesh has no group \"", name, "\"; ", suggest(name, known));
  }
  // Each preference holds unless no group meets it.
  const auto prefer = [&](FunctionRef<bool(const Group&)> wanted) {
    std::vector<const Group*> kept;
    for (const Group* group : found) {
      if (wanted(*group)) kept.push_back(group);
    }
    if (!kept.empty()) found.swap(kept);
  };
  prefer([&](const Group& group) { return group.dimension == dimension; });
  // A set of nodes often shares its name with the cells that touch them.
  prefer([&](const Group& group) {
    return group.dimension != mesh.dimension() || group.aliases.empty();
  });
  require(found.size() == 1 || found[0]->name == name || found[0]->tag < 0 ||
              found[0]->dimension != found[1]->dimension,
          "the number ", name, " means both \"", label(*found[0]), "\" and \"",
          label(*found.back()), "\"; use a name");
  return found;
}

/// What a selection holds, by kind.
struct Selected {
  std::vector<int> nodes{};
  std::vector<int> facets{};
  std::vector<int> cells{};
  std::vector<std::array<int, 2>> edges{};  ///< Between its nodes, the lesser end first; sorted.
};

/// Some cells of a mesh, ascending. The whole domain needs no list.
class Region {
 public:
  Region() = default;
  explicit Region(std::vector<int> cells) : size_(count(cells)), cells_(std::move(cells)) {}
  static Region all(const Mesh& mesh) {
    Region region;
    region.size_ = mesh.cell_count();
    return region;
  }

  int size() const { return size_; }
  int operator[](int k) const { return cells_.empty() ? k : cells_[k]; }

 private:
  int size_ = 0;
  std::vector<int> cells_;
};

/// The node at a point, which may be off by a hundredth of the node's shortest edge.
inline int node_at(const Mesh& mesh, const Point& x) {
  const Lists& cells_at = topology_of(mesh).cells_at;
  int best = mesh.cell(0)[0];
  for (int i = 0; i < mesh.node_count(); ++i) {
    if (!cells_at[i].empty() &&
        (mesh.point(i) - x).squaredNorm() < (mesh.point(best) - x).squaredNorm())
      best = i;
  }
  for (const int c : cells_at[best]) {
    for (const int other : mesh.cell(c)) {
      if (other != best && !((mesh.point(best) - x).norm() <=
                             0.01 * (mesh.point(other) - mesh.point(best)).norm())) {
        fail("there is no node at ", describe(x), "; the nearest is at ",
             describe(mesh.point(best)));
      }
    }
  }
  return best;
}

/// Appends the edges of a group of nodes, or of lines in 3D.
inline void add_edges(const Mesh& mesh, const Group& group,
                      std::vector<std::array<int, 2>>& edges) {
  const auto add = [&](int a, int b) { edges.push_back({std::min(a, b), std::max(a, b)}); };
  for (const auto& [a, b] : group.edges) add(a, b);
  if (group.dimension != 1 || mesh.dimension() != 3) return;
  for (int k = 0; k < count(group.members); k += 2) add(group.members[k], group.members[k + 1]);
}

inline void keep_if(std::vector<int>& list, FunctionRef<bool(int)> condition) {
  int kept = 0;
  for (const int item : list) {
    if (condition(item)) list[kept++] = item;
  }
  list.resize(kept);
}

/// `dimension` is that of the facets or of the cells: what no group means, and what is preferred.
inline Selected select(const Mesh& mesh, const Selection& selection, int dimension) {
  Selected all;
  if (selection.node) return {{node_at(mesh, *selection.node)}, {}, {}};
  const auto list = [&](int d) -> std::vector<int>& {
    return d == mesh.dimension() ? all.cells : d == mesh.dimension() - 1 ? all.facets : all.nodes;
  };
  for (const auto& name : selection.groups) {
    for (const Group* group : find_groups(mesh, name, dimension)) {
      auto& members = list(group->dimension);
      members.insert(members.end(), group->members.begin(), group->members.end());
      add_edges(mesh, *group, all.edges);
    }
  }
  for (auto* members : {&all.nodes, &all.facets, &all.cells}) sort_unique(*members);
  short_sort(all.edges);
  if (selection.groups.empty()) {
    list(dimension).resize(dimension == mesh.dimension() ? mesh.cell_count()
                                                         : mesh.boundary_facet_count());
    std::iota(list(dimension).begin(), list(dimension).end(), 0);
  }
  if (const auto& inside = selection.condition) {
    keep_if(all.nodes, [&](int i) { return inside(mesh.point(i)); });
    std::erase_if(all.edges, [&](const auto& ends) {
      return !inside(mesh.point(ends[0])) || !inside(mesh.point(ends[1]));
    });
    keep_if(all.facets, [&](int f) { return inside(mesh.facet_centre(f)); });
    keep_if(all.cells, [&](int c) { return inside(mesh.cell_centre(c)); });
  }
  require(!all.nodes.empty() || !all.facets.empty() || !all.cells.empty(), "the selection on \"",
          label(selection), "\" matches nothing");
  return all;
}

inline std::vector<int> select_facets(const Mesh& mesh, const Selection& selection) {
  Selected all = select(mesh, selection, mesh.dimension() - 1);
  require(all.nodes.empty() && all.cells.empty(), "\"", label(selection), "\" holds ",
          all.cells.empty() ? "points or lines" : "cells", ", but facets are needed here");
  return std::move(all.facets);
}

/// Visits the ends of each edge of some facets.
inline void for_facet_edges(const Mesh& mesh, const std::vector<int>& facets,
                            FunctionRef<void(int, int)> visit) {
  for (const int f : facets) {
    const auto ring = mesh.facet(f);
    for (int k = 0; k < (mesh.dimension() == 2 ? 1 : count(ring)); ++k)
      visit(ring[k], ring[(k + 1) % count(ring)]);
  }
}

inline Region select_cells(const Mesh& mesh, const Selection& selection) {
  if (selection.groups.empty() && !selection.condition && !selection.node) return Region::all(mesh);
  Selected all = select(mesh, selection, mesh.dimension());
  require(all.nodes.empty() && all.facets.empty(), "\"", label(selection),
          "\" is not a group of cells");
  return Region(std::move(all.cells));
}

/// Where a boundary condition may act on nodes: the boundary facets that a group of nodes spans
/// take the place of their nodes.
inline Selected select_boundary(const Mesh& mesh, const Selection& selection) {
  Selected part = select(mesh, selection, mesh.dimension() - 1);
  require(part.cells.empty(), "\"", label(selection),
          "\" holds cells, but facets or nodes are needed here");
  if (part.nodes.empty()) return part;
  const auto chosen = [&](int node) { return std::ranges::binary_search(part.nodes, node); };
  std::vector<int> on_boundary;
  for (int f = 0; f < mesh.boundary_facet_count(); ++f) {
    if (std::ranges::all_of(mesh.facet(f), chosen)) part.facets.push_back(f);
    for (const int node : mesh.facet(f)) on_boundary.push_back(node);
  }
  sort_unique(part.facets);
  sort_unique(on_boundary);
  for (const int node : part.nodes) {
    if (!std::ranges::binary_search(on_boundary, node))
      fail("\"", label(selection), "\" has a node inside the body, at ",
           describe(mesh.point(node)));
  }
  std::vector<int> spanned;
  for (const int f : part.facets) {
    for (const int node : mesh.facet(f)) spanned.push_back(node);
  }
  sort_unique(spanned);
  keep_if(part.nodes, [&](int node) { return !std::ranges::binary_search(spanned, node); });
  return part;
}

}  // namespace vhi::detail
