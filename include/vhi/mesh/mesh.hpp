#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "vhi/mesh/topology.hpp"

namespace vhi {

/// A named part of a mesh.
struct Group {
  std::string name{};
  int dimension = 0;
  /// Nodes, facets or cells, according to the dimension. For lines in 3D, two nodes a line.
  std::vector<int> members{};
  int tag = -1;  ///< The group's number in a mesh file, if it has one.
};

using Predicate = std::function<bool(const Point&)>;

/// Simple polygons in 2D or tetrahedra in 3D, with named groups. Copies share points and cells.
///
/// A cell may list its nodes in either sense; it is stored counter-clockwise. A cell that is
/// degenerate, or inverted so that it overlaps a neighbour, is an error. Nodes are never merged,
/// and those that no cell uses are ignored.
class Mesh {
 public:
  Mesh(int dimension, std::vector<Point> points, const std::vector<std::vector<int>>& cells)
      : Mesh(detail::Topology(dimension, std::move(points), flatten(cells))) {}

  /// Internal.
  explicit Mesh(detail::Topology topology)
      : topology_(std::make_shared<const detail::Topology>(std::move(topology))),
        facets_(topology_->facets(true)),
        boundary_size_(detail::count(facets_)) {}

  int dimension() const { return topology_->dimension; }
  int node_count() const { return detail::count(topology_->points); }
  int cell_count() const { return topology_->cells.size(); }
  const std::vector<Point>& points() const { return topology_->points; }
  const Point& point(int node) const { return topology_->points[node]; }
  std::span<const int> cell(int c) const { return topology_->cells[c]; }
  double cell_measure(int c) const { return topology_->shape(c).signed_measure(); }
  Point cell_centre(int c) const { return topology_->shape(c).centroid(); }

  /// The area or the volume.
  double measure() const {
    return detail::parallel_sum(cell_count(), [&](int c) { return cell_measure(c); });
  }
  bool is_simplicial() const {
    return topology_->cells.start.back() == (dimension() + 1) * cell_count();
  }

  /// The boundary's facets are numbered first. Inner facets that a group names follow.
  int boundary_facet_count() const { return boundary_size_; }
  std::span<const int> facet(int f) const {
    return {facets_[f].nodes.data(), static_cast<std::size_t>(dimension())};
  }
  int facet_cell(int f) const { return facets_[f].cell; }
  double facet_measure(int f) const { return topology_->area_vector(facets_[f]).norm(); }
  /// The unit normal that points out of `facet_cell(f)`.
  Point facet_normal(int f) const { return topology_->area_vector(facets_[f]) / facet_measure(f); }
  Point facet_centre(int f) const {
    return detail::Shape{dimension(), points(), facet(f)}.vertex_mean();
  }

  const std::vector<Group>& groups() const { return groups_; }

  /// Names the boundary facets whose centres meet a condition.
  void name_boundary(std::string name, const Predicate& where) {
    add_where({std::move(name), dimension() - 1}, boundary_size_,
              [&](int f) { return where(facet_centre(f)); });
  }

  /// Names the cells whose centroids meet a condition.
  void name_region(std::string name, const Predicate& where) {
    add_where({std::move(name), dimension()}, cell_count(),
              [&](int c) { return where(cell_centre(c)); });
  }

  void add_group(Group group) {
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

  /// The number of the facet with these nodes in any order, for use in a group; -1 if no cell has
  /// such a facet. An inner facet gets a new number.
  int facet_number(std::span<const int> nodes) {
    const auto valid = [&](int node) { return node >= 0 && node < node_count(); };
    if (detail::count(nodes) != dimension() || !std::ranges::all_of(nodes, valid)) return -1;
    const auto key =
        detail::Facet{{nodes[0], nodes[1], dimension() == 3 ? nodes[2] : -1}, 0}.sorted();
    const auto end = facets_.begin() + boundary_size_;
    const auto it =
        std::partition_point(facets_.begin(), end, [&](const auto& f) { return f.sorted() < key; });
    if (it != end && it->sorted() == key) return static_cast<int>(it - facets_.begin());
    if (const auto known = inner_facets_.find(key); known != inner_facets_.end())
      return known->second;
    for (const int c : topology_->cells_at[key[0]]) {
      for (int k = 0; k < detail::count(cell(c)); ++k) {
        if (topology_->facet(c, k).sorted() != key) continue;
        facets_.push_back(topology_->facet(c, k));
        return inner_facets_[key] = detail::count(facets_) - 1;
      }
    }
    return -1;
  }

  /// The mesh with every point moved, and the same groups.
  Mesh transformed(const std::function<Point(const Point&)>& map) const {
    std::vector<Point> moved;
    moved.reserve(points().size());
    for (const Point& x : points()) moved.push_back(map(x));
    Mesh result(detail::Topology(dimension(), std::move(moved), topology_->cells));
    for (Group group : groups_) {
      if (group.dimension == dimension() - 1) {
        for (int& f : group.members) f = result.facet_number(facet(f));
      }
      result.add_group(std::move(group));
    }
    return result;
  }

  /// Internal.
  const detail::Topology& topology() const { return *topology_; }
  std::array<int, 3> facet_key(int f) const { return facets_[f].sorted(); }
  int facet_count() const { return detail::count(facets_); }

 private:
  static detail::Lists flatten(const std::vector<std::vector<int>>& cells) {
    detail::Lists lists;
    for (const auto& cell : cells) lists.add(cell);
    return lists;
  }

  void add_where(Group group, int size, detail::FunctionRef<bool(int)> inside) {
    for (int i = 0; i < size; ++i) {
      if (inside(i)) group.members.push_back(i);
    }
    detail::require(!group.members.empty(), "the condition for group \"", group.name,
                    "\" matches nothing");
    add_group(std::move(group));
  }

  std::shared_ptr<const detail::Topology> topology_;
  std::vector<detail::Facet> facets_;
  int boundary_size_;
  std::map<std::array<int, 3>, int> inner_facets_;
  std::vector<Group> groups_;
};

}  // namespace vhi
