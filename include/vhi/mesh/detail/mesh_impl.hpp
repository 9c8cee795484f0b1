#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "vhi/detail/parallel.hpp"
#include "vhi/detail/share.hpp"
#include "vhi/mesh/detail/edge_table.hpp"
#include "vhi/mesh/mesh.hpp"

namespace vhi {

VHI_INLINE Mesh::Mesh(int dimension, std::vector<Point> points,
                      const std::vector<std::vector<int>>& cells)
    : Mesh(detail::Topology(dimension, std::move(points), flatten(cells))) {}

VHI_INLINE Mesh::Mesh(detail::Topology topology)
    : data_(detail::share<const detail::Topology>(std::move(topology))),
      facets_(data_->facets(true)),
      boundary_size_(detail::count(facets_)) {
  for (const detail::Facet& facet : facets_) facet_corners_.add(data_->corners(facet));
  if (dimension() == 3 && !is_simplicial()) check_faces_match();
}

VHI_INLINE Mesh::Mesh(std::vector<Point> points, const std::vector<Cell>& cells)
    : Mesh(topology_from(std::move(points), cells)) {}

VHI_INLINE Mesh::Mesh(const Mesh& old, std::vector<Point> points, detail::Bends bends)
    : Mesh(detail::Topology(old.dimension(), std::move(points), old.data_->cells,
                            old.data_->polyhedra, std::move(bends))) {
  for (Group group : old.groups_) {
    if (group.dimension == dimension() - 1) {
      for (int& f : group.members) f = facet_number(old.facet(f));
    }
    add_group(std::move(group));
  }
}

VHI_INLINE detail::Topology Mesh::topology_from(std::vector<Point> points,
                                                const std::vector<Cell>& cells) {
  const auto dimension_of = [](const Cell& cell) { return cell.type <= CellType::polygon ? 2 : 3; };
  const int dimension = cells.empty() ? 2 : dimension_of(cells.front());
  detail::Lists corners;
  detail::Polyhedra polyhedra;
  for (const Cell& cell : cells) {
    detail::require(dimension_of(cell) == dimension, "cell ", corners.size(), " is a ",
                    to_string(cell.type), " in a mesh of dimension ", dimension);
    if (cell.type == CellType::polyhedron) {
      detail::add_polyhedron(flatten(cell.faces), corners, polyhedra);
      continue;
    }
    detail::require(cell.faces.empty(), "cell ", corners.size(),
                    " has faces, which only a polyhedron takes");
    detail::require(cell.type == CellType::polygon ||
                        detail::count(cell.nodes) == detail::table_of(cell.type).corners,
                    "cell ", corners.size(), " is a ", to_string(cell.type), " with ",
                    cell.nodes.size(), " corners");
    corners.add(cell.nodes);
  }
  return {dimension, std::move(points), std::move(corners), std::move(polyhedra)};
}

/// Two triangles against a quadrilateral would count as boundary, and leave a crack.
VHI_INLINE void Mesh::check_faces_match() const {
  const detail::Lists at_node =
      detail::invert(boundary_size_, node_count(), [&](int f) { return facet(f); });
  for (int f = 0; f < boundary_size_; ++f) {
    for (const int other : at_node[facet(f)[0]]) {
      const auto shared = [&](int node) { return std::ranges::count(facet(other), node) > 0; };
      if (facet(other).size() <= facet(f).size() || !std::ranges::all_of(facet(f), shared))
        continue;
      detail::fail("cells ", facet_cell(f), " and ", facet_cell(other),
                   " meet in faces that do not match, near ", detail::describe(facet_centre(f)),
                   "; a pyramid can join a quadrilateral to triangles");
    }
  }
}

VHI_INLINE Point Mesh::midpoint(int a, int b) const {
  detail::require(std::min(a, b) >= 0 && std::max(a, b) < node_count(),
                  "there is no edge from node ", a, " to ", b);
  return data_->bends.middle(points(), a, b);
}

VHI_INLINE std::vector<std::array<int, 2>> Mesh::edges() const {
  std::vector<std::array<int, 2>> ends;
  detail::EdgeTable(*data_).for_each([&](int a, int b) { ends.push_back({a, b}); });
  return ends;
}

VHI_INLINE double Mesh::measure() const {
  return detail::parallel_sum(cell_count(), [&](int c) { return cell_measure(c); });
}

VHI_INLINE void Mesh::name_boundary(std::string name, const Predicate& where) {
  add_where({std::move(name), dimension() - 1}, boundary_size_,
            [&](int f) { return where(facet_centre(f)); });
}

VHI_INLINE void Mesh::name_region(std::string name, const Predicate& where) {
  add_where({std::move(name), dimension()}, cell_count(),
            [&](int c) { return where(cell_centre(c)); });
}

VHI_INLINE void Mesh::add_group(Group group) {
  using detail::require;
  const int d = group.dimension;
  require(d >= 0 && d <= dimension(), "group \"", group.name, "\" has dimension ", d);
  const int limit = d == dimension()       ? cell_count()
                    : d == dimension() - 1 ? detail::count(facets_)
                                           : node_count();
  for (const int member : group.members) {
    require(member >= 0 && member < limit, "group \"", group.name, "\" has member ", member,
            ", outside 0..", limit - 1);
  }
  for (const auto& [a, b] : group.edges) {
    require(d == 0 && std::min(a, b) >= 0 && std::max(a, b) < limit, "group \"", group.name,
            "\" has an edge that is not between two nodes of a group of nodes");
  }
  if (d == 1 && dimension() == 3) {
    require(group.members.size() % 2 == 0, "group \"", group.name,
            "\" needs two nodes for each line");
  } else {
    if (!std::is_sorted(group.members.begin(), group.members.end()))
      std::sort(group.members.begin(), group.members.end());
    group.members.erase(std::unique(group.members.begin(), group.members.end()),
                        group.members.end());
  }
  groups_.push_back(std::move(group));
}

VHI_INLINE int Mesh::facet_number(std::span<const int> nodes) {
  const auto valid = [&](int node) { return node >= 0 && node < node_count(); };
  if (detail::count(nodes) < dimension() || !std::ranges::all_of(nodes, valid)) return -1;
  const auto key = detail::facet_key(nodes);
  const auto end = facets_.begin() + boundary_size_;
  const auto it = std::partition_point(facets_.begin(), end, [&](const auto& f) {
    return detail::facet_key(data_->corners(f)) < key;
  });
  if (it != end && detail::facet_key(data_->corners(*it)) == key)
    return static_cast<int>(it - facets_.begin());
  if (const auto known = inner_facets_.find(key); known != inner_facets_.end())
    return known->second;
  for (const int c : data_->cells_at[key[0]]) {
    for (int side = 0; side < data_->side_count(c); ++side) {
      const detail::Ring ring = data_->corners({c, side});
      if (detail::facet_key(ring) != key) continue;
      facets_.push_back({c, side});
      facet_corners_.add(ring);
      return inner_facets_[key] = detail::count(facets_) - 1;
    }
  }
  return -1;
}

VHI_INLINE Mesh Mesh::transformed(const std::function<Point(const Point&)>& map) const {
  std::vector<Point> moved;
  moved.reserve(points().size());
  for (const Point& x : points()) moved.push_back(map(x));
  detail::Bends bends;
  bends.complete = order() == 2;
  const auto move_middle = [&](int a, int b) {
    bends.set_middle(moved, a, b, map(midpoint(a, b)));
  };
  if (bends.complete) {
    detail::EdgeTable(*data_).for_each(move_middle);
  } else {
    for (const auto& bend : data_->bends.offsets())
      move_middle(bend.first.first, bend.first.second);
  }
  return {*this, std::move(moved), std::move(bends)};
}

VHI_INLINE Mesh Mesh::quadratic() const {
  detail::Bends bends = data_->bends;
  bends.complete = true;
  return {*this, points(), std::move(bends)};
}

VHI_INLINE detail::Lists Mesh::flatten(const std::vector<std::vector<int>>& cells) {
  detail::Lists lists;
  for (const auto& cell : cells) lists.add(cell);
  return lists;
}

VHI_INLINE void Mesh::add_where(Group group, int size, detail::FunctionRef<bool(int)> inside) {
  for (int i = 0; i < size; ++i) {
    if (inside(i)) group.members.push_back(i);
  }
  detail::require(!group.members.empty(), "the condition for group \"", group.name,
                  "\" matches nothing");
  add_group(std::move(group));
}

}  // namespace vhi
