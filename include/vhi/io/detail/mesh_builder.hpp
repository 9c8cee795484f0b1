#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "vhi/core/detail/memory.hpp"
#include "vhi/io/raw_mesh.hpp"
#include "vhi/mesh/detail/select.hpp"

namespace vhi::detail {

inline constexpr std::string_view quadratic_notice =
    "the mesh is quadratic, and elements of order 1 use only its corners; order = 2 follows its "
    "curves";

/// What a reader found: elements of all dimensions, and groups of them.
class RawMesh {
 public:
  std::vector<Point> points;

  /// `code` is a literal. A text that comes again is shown once.
  void note(std::string_view code, std::string_view notice) { notices_.emplace(notice, code); }

  /// Returns the element's number among those of its dimension.
  int add(int dimension, std::span<const int> corners) {
    for (const int node : corners) check_node(node);
    require(elements_[dimension].items.size() < 2'000'000'000, "the mesh has too many cells");
    elements_[dimension].add(corners);
    return elements_[dimension].size() - 1;
  }

  int add_polyhedron(const Lists& faces) {
    for (const int node : faces.items) check_node(node);
    detail::add_polyhedron(faces, elements_[3], polyhedra_);
    return elements_[3].size() - 1;
  }

  /// An element of order 2: its corners, and then a node for each of some edges, which are pairs of
  /// places among the corners. Further nodes, in faces and cells, follow from those.
  int add_quadratic(int dimension, std::span<const int> nodes, int corners,
                    std::span<const std::array<int, 2>> edges) {
    add_middles(dimension, nodes, corners, edges);
    return add(dimension, nodes.first(corners));
  }

  /// Only the mid-side nodes of such an element.
  void add_middles(int dimension, std::span<const int> nodes, int corners,
                   std::span<const std::array<int, 2>> edges) {
    for (int k = 0; k < count(edges); ++k) {
      const Middle edge{nodes[edges[k][0]], nodes[edges[k][1]], nodes[corners + k]};
      check_node(edge[2]);
      if (edge[0] != edge[1]) middles_[dimension].push_back(edge);
    }
  }

  /// The edges of an element in the order of VTK and Abaqus; none for a line.
  static std::span<const std::array<int, 2>> usual_edges(int dimension, int corners) {
    if (dimension < 2) return {};
    const CellTable& table = table_of(type_by_corners(dimension, corners));
    return std::span(table.edges).first(table.edge_count);
  }

  /// The `array` of groups of nodes that may hold mid-side nodes, and that span what lies between.
  static constexpr int node_sets = -1;

  /// `array` tells apart the groups that different data arrays define.
  Group& group(int dimension, int tag, int array = 0) {
    Group& found = groups_[{dimension, array, tag}];
    found.dimension = dimension;
    found.tag = tag;
    return found;
  }

  void note_higher_order() {
    note("higher_order_dropped", "cells of higher order were read by their corners");
  }

  void note_ghosts() {
    note("ghost_cells_dropped", "ghost cells, which belong to another partition, were dropped");
  }

  MeshFile build() && {
    const int dimension = elements_[3].size() > 0 ? 3 : 2;
    require(elements_[dimension].size() > 0,
            "the mesh has no cells of dimension 2 or 3. Gmsh saves only physical groups, "
            "if there are any: put the surface or volume in one");
    require_memory(100.0 * elements_[dimension].size(), "the mesh");
    const std::vector<int> cell_of = drop_repeated(elements_[dimension]);
    if (dimension == 2) flatten(elements_[2]);
    const std::vector<Point> all_points =
        middles_[dimension].empty() ? std::vector<Point>() : points;
    const std::vector<int> node_of = drop_unused(elements_[dimension]);
    Bends bends = find_bends(middles_[dimension], all_points, node_of);
    Mesh mesh =
        Access::make<Mesh>(Topology(dimension, std::move(points), std::move(elements_[dimension]),
                                    std::move(polyhedra_), std::move(bends)));
    for (auto& [key, group] : groups_) {
      if (group.dimension > dimension) continue;
      if (group.dimension == dimension) {
        for (int& cell : group.members) cell = cell_of[cell];
      } else if (std::get<1>(key) == node_sets) {
        attach_nodes(group, node_of, mesh);
      } else {
        attach(group, node_of, mesh);
      }
      if (group.members.empty())
        note("empty_group",
             "group \"" + label(group) + "\" is empty" +
                 (group.aliases.empty()
                      ? "; Gmsh's format 2 loses all groups when saved with -save_all"
                      : ""));
      mesh.add_group(std::move(group));
    }
    MeshFile file{std::move(mesh)};
    for (const auto& [notice, code] : notices_) {
      file.notices.push_back(notice);
      file.notice_codes.emplace_back(code);
    }
    return file;
  }

 private:
  using Middle = std::array<int, 3>;  ///< The ends of an edge, and its mid-side node.

  void check_node(int node) const {
    require(node >= 0 && node < count(points), "an element names node ", node, ", but there are ",
            points.size());
  }

  Bends find_bends(const std::vector<Middle>& middles, const std::vector<Point>& all_points,
                   const std::vector<int>& node_of) {
    Bends bends;
    bends.complete = !middles.empty();
    for (const auto& [a, b, middle] : middles)
      bends.set_middle(points, node_of[a], node_of[b], all_points[middle]);
    if (bends.complete) note("quadratic_mesh", quadratic_notice);
    return bends;
  }

  /// A set of nodes holds the edges whose mid-side nodes it has. In a linear mesh it holds the
  /// edges of the boundary, and of the cells, whose corners it has.
  void attach_nodes(Group& group, const std::vector<int>& node_of, const Mesh& mesh) const {
    std::vector<int> given = std::exchange(group.members, {});
    sort_unique(given);
    for (const int node : given) {
      if (node_of[node] >= 0) group.members.push_back(node_of[node]);
    }
    const auto held = [&](int node) { return std::ranges::binary_search(group.members, node); };
    const auto add = [&](int a, int b) {
      if (held(a) && held(b)) group.edges.push_back({std::min(a, b), std::max(a, b)});
    };
    for (const auto& [a, b, middle] : middles_[mesh.dimension()]) {
      if (std::ranges::binary_search(given, middle)) add(node_of[a], node_of[b]);
    }
    for (int f = 0; mesh.order() == 1 && f < mesh.boundary_facet_count(); ++f) {
      for (int k = 0, a = mesh.facet(f).back(); k < count(mesh.facet(f)); a = mesh.facet(f)[k++])
        add(a, mesh.facet(f)[k]);
    }
    for (int c = 0; mesh.order() == 1 && c < mesh.cell_count(); ++c) {
      if (std::ranges::all_of(mesh.cell(c), held)) topology_of(mesh).for_edges(c, add);
    }
    std::sort(group.edges.begin(), group.edges.end());
    group.edges.erase(std::unique(group.edges.begin(), group.edges.end()), group.edges.end());
  }

  /// Gmsh's format 2 lists a cell once for each of its groups. Returns each old cell's new number.
  std::vector<int> drop_repeated(Lists& cells) {
    const Polyhedra faces = std::exchange(polyhedra_, {});
    std::vector<int> number(cells.size());
    std::size_t slots = 16;
    while (slots < 2 * number.size()) slots *= 2;
    Buffer<int> table(slots, -1);
    Lists kept;
    kept.items.reserve(cells.items.size());
    for (int c = 0; c < cells.size(); ++c) {
      std::uint64_t hash = 0;
      for (const int node : cells[c]) {
        const std::uint64_t mixed = (node + 1ULL) * 0x9E3779B97F4A7C15ULL;
        hash += (mixed ^ mixed >> 29) * 0xBF58476D1CE4E5B9ULL;
      }
      std::size_t slot = hash >> 24 & (slots - 1);
      const auto same = [&](int other) {
        return cells[c].size() <= 1000 && std::ranges::is_permutation(kept[other], cells[c]);
      };
      while (table[slot] >= 0 && !same(table[slot])) slot = (slot + 1) & (slots - 1);
      if (table[slot] < 0) {
        table[slot] = kept.size();
        for (int k = 0; k < faces.face_count(c); ++k)
          polyhedra_.add_face(kept.size(), faces.face(c, k));
        kept.add(cells[c]);
      }
      number[c] = table[slot];
    }
    cells = std::move(kept);
    return number;
  }

  /// Returns each old node's new number, or -1.
  std::vector<int> drop_unused(Lists& cells) {
    std::vector<int> number(points.size(), -1);
    for (const int node : cells.items) number[node] = 0;
    int used = 0;
    for (int i = 0; i < count(number); ++i) {
      if (number[i] < 0) continue;
      points[used] = points[i];
      number[i] = used++;
    }
    points.resize(used);
    for (int& node : cells.items) node = number[node];
    for (int& node : polyhedra_.faces.items) node = number[node];
    return number;
  }

  void flatten(const Lists& cells) {
    const Point first = points[cells.items[0]];
    double extent = 0;
    double depth = 0;
    const auto measure = [&](const Point& x) {
      require(std::isfinite(x.sum()), "a node has a coordinate that is NaN or infinite");
      extent = std::max(extent, (x - first).norm());
      depth = std::max(depth, std::abs(x.z() - first.z()));
    };
    for (const int node : cells.items) measure(points[node]);
    for (const Middle& edge : middles_[2]) measure(points[edge[2]]);
    for (Point& x : points) x.z() = 0;
    require(depth <= 1e-9 * (extent + std::abs(first.z())),
            "the mesh is a surface in space, which cannot be solved on: a 2D mesh must lie in a "
            "plane z = constant, and a 3D mesh needs solid cells");
  }

  /// Turns the members of a group of lower dimension into the mesh's facets or nodes.
  void attach(Group& group, const std::vector<int>& node_of, Mesh& mesh) {
    std::vector<int> members;
    std::vector<int> nodes;
    for (const int element : group.members) {
      nodes.clear();
      for (const int node : elements_[group.dimension][element]) nodes.push_back(node_of[node]);
      if (group.dimension == mesh.dimension() - 1) nodes = {mesh.facet_number(nodes)};
      if (std::ranges::min(nodes) < 0) {
        note("loose_elements_dropped",
             "group \"" + label(group) +
                 "\" has elements that belong to no cell; they were dropped");
      } else {
        members.insert(members.end(), nodes.begin(), nodes.end());
      }
    }
    group.members = std::move(members);
  }

  std::array<Lists, 4> elements_;
  std::array<std::vector<Middle>, 4> middles_;
  Polyhedra polyhedra_;
  std::map<std::tuple<int, int, int>, Group> groups_;
  std::map<std::string, std::string_view> notices_;  ///< With their codes.
};

}  // namespace vhi::detail
