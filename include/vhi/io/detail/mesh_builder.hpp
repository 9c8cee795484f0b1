#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "vhi/core/detail/memory.hpp"
#include "vhi/io/raw_mesh.hpp"
#include "vhi/mesh/detail/select.hpp"

namespace vhi::detail {

/// What a reader found: elements of all dimensions, and groups of them.
class RawMesh {
 public:
  std::vector<Point> points;
  std::set<std::string> notices;

  /// Returns the element's number among those of its dimension.
  int add(int dimension, std::span<const int> corners) {
    for (const int node : corners)
      require(node >= 0 && node < count(points), "an element names node ", node, ", but there are ",
              points.size());
    require(elements_[dimension].items.size() < 2'000'000'000, "the mesh has too many cells");
    elements_[dimension].add(corners);
    return elements_[dimension].size() - 1;
  }

  /// `array` tells apart the groups that different data arrays define.
  Group& group(int dimension, int tag, int array = 0) {
    Group& found = groups_[{dimension, array, tag}];
    found.dimension = dimension;
    found.tag = tag;
    return found;
  }

  void note_higher_order() { notices.insert("cells of higher order were read by their corners"); }

  void note_ghosts() {
    notices.insert("ghost cells, which belong to another partition, were dropped");
  }

  [[noreturn]] static void refuse(const char* cells) {
    fail("the mesh has ", cells,
         ", which cannot be solved on; use tetrahedra in 3D, and triangles or polygons in 2D");
  }

  MeshFile build() && {
    const int dimension = elements_[3].size() > 0 ? 3 : 2;
    require(elements_[dimension].size() > 0,
            "the mesh has no triangles, polygons or tetrahedra. Gmsh saves only physical groups, "
            "if there are any: put the surface or volume in one");
    require_memory(100.0 * elements_[dimension].size(), "the mesh");
    const std::vector<int> cell_of = drop_repeated(elements_[dimension]);
    const std::vector<int> node_of = drop_unused(elements_[dimension]);
    if (dimension == 2) flatten();
    Mesh mesh =
        Access::make<Mesh>(Topology(dimension, std::move(points), std::move(elements_[dimension])));
    for (auto& [key, group] : groups_) {
      if (group.dimension > dimension) continue;
      if (group.dimension == dimension) {
        for (int& cell : group.members) cell = cell_of[cell];
      } else {
        attach(group, node_of, mesh);
      }
      if (group.members.empty())
        notices.insert("group \"" + label(group) +
                       "\" is empty; Gmsh's format 2 loses all groups when saved with -save_all");
      mesh.add_group(std::move(group));
    }
    return {std::move(mesh), {notices.begin(), notices.end()}};
  }

 private:
  /// Gmsh's format 2 lists a cell once for each of its groups. Returns each old cell's new number.
  static std::vector<int> drop_repeated(Lists& cells) {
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
    return number;
  }

  void flatten() {
    const Point first = points[0];
    double extent = 0;
    double depth = 0;
    for (Point& x : points) {
      require(std::isfinite(x.sum()), "a node has a coordinate that is NaN or infinite");
      extent = std::max(extent, (x - first).norm());
      depth = std::max(depth, std::abs(std::exchange(x.z(), 0.0) - first.z()));
    }
    require(depth <= 1e-9 * (extent + std::abs(first.z())),
            "the mesh is a surface in space, which cannot be solved on: a 2D mesh must lie in a "
            "plane z = constant, and a 3D mesh needs tetrahedra");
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
        notices.insert("group \"" + label(group) +
                       "\" has elements that belong to no cell; they were dropped");
      } else {
        members.insert(members.end(), nodes.begin(), nodes.end());
      }
    }
    group.members = std::move(members);
  }

  std::array<Lists, 4> elements_;
  std::map<std::tuple<int, int, int>, Group> groups_;
};

}  // namespace vhi::detail
