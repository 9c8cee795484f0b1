#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "vhi/core/field.hpp"
#include "vhi/detail/function_ref.hpp"
#include "vhi/mesh/detail/topology.hpp"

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
  Mesh(int dimension, std::vector<Point> points, const std::vector<std::vector<int>>& cells);

  int dimension() const { return data_->dimension; }
  int node_count() const { return detail::count(data_->points); }
  int cell_count() const { return data_->cells.size(); }
  const std::vector<Point>& points() const { return data_->points; }
  const Point& point(int node) const { return data_->points[node]; }
  std::span<const int> cell(int c) const { return data_->cells[c]; }
  double cell_measure(int c) const { return data_->shape(c).signed_measure(); }
  Point cell_centre(int c) const { return data_->shape(c).centroid(); }

  /// The area or the volume.
  double measure() const;
  bool is_simplicial() const {
    return data_->cells.start.back() == (dimension() + 1) * cell_count();
  }

  /// The boundary's facets are numbered first. Inner facets that a group names follow.
  int boundary_facet_count() const { return boundary_size_; }
  int facet_count() const { return detail::count(facets_); }
  std::span<const int> facet(int f) const {
    return {facets_[f].nodes.data(), static_cast<std::size_t>(dimension())};
  }
  int facet_cell(int f) const { return facets_[f].cell; }
  double facet_measure(int f) const { return data_->area_vector(facets_[f]).norm(); }
  /// The unit normal that points out of `facet_cell(f)`.
  Point facet_normal(int f) const { return data_->area_vector(facets_[f]) / facet_measure(f); }
  Point facet_centre(int f) const {
    return detail::Shape{dimension(), points(), facet(f)}.vertex_mean();
  }

  const std::vector<Group>& groups() const { return groups_; }

  /// Names the boundary facets whose centres meet a condition.
  void name_boundary(std::string name, const Predicate& where);

  /// Names the cells whose centroids meet a condition.
  void name_region(std::string name, const Predicate& where);

  void add_group(Group group);

  /// The number of the facet with these nodes in any order, for use in a group; -1 if no cell has
  /// such a facet. An inner facet gets a new number.
  int facet_number(std::span<const int> nodes);

  /// The mesh with every point moved, and the same groups.
  Mesh transformed(const std::function<Point(const Point&)>& map) const;

 private:
  friend struct detail::Access;

  explicit Mesh(detail::Topology topology);

  static detail::Lists flatten(const std::vector<std::vector<int>>& cells);

  void add_where(Group group, int size, detail::FunctionRef<bool(int)> inside);

  std::shared_ptr<const detail::Topology> data_;
  std::vector<detail::Facet> facets_;
  int boundary_size_;
  std::map<std::array<int, 3>, int> inner_facets_;
  std::vector<Group> groups_;
};

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/mesh/detail/mesh_impl.hpp"
#endif
