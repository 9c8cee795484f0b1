#pragma once

#include <array>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "vhi/core/field.hpp"
#include "vhi/detail/function_ref.hpp"
#include "vhi/mesh/cell.hpp"
#include "vhi/mesh/detail/topology.hpp"

namespace vhi {

/// A named part of a mesh.
struct Group {
  std::string name{};
  int dimension = 0;
  /// Nodes, facets or cells, according to the dimension. For lines in 3D, two nodes a line.
  std::vector<int> members{};
  int tag = -1;  ///< The group's number in a mesh file, if it has one.
  /// For nodes: the edges between them that belong to the group too, as their two ends. A support
  /// then also holds the nodes that elements of higher order have there.
  std::vector<std::array<int, 2>> edges{};
  std::vector<std::string> aliases{};  ///< Further names, which match in any letter case.
};

using Predicate = std::function<bool(const Point&)>;

/// Cells of any `CellType` of one dimension, with named groups. Copies share points and cells.
///
/// A cell may list its nodes in either sense; it is stored counter-clockwise. A cell that is
/// degenerate, or inverted so that it overlaps a neighbour, is an error. Nodes are never merged,
/// and those that no cell uses are ignored.
///
/// The nodes are the cells' corners, and the measures and normals are those of the corners. The
/// mid-side nodes of a quadratic mesh are the `midpoint`s of its edges.
class Mesh {
 public:
  /// The number of a cell's corners tells its type.
  Mesh(int dimension, std::vector<Point> points, const std::vector<std::vector<int>>& cells);
  /// With stated types, as polyhedra need.
  Mesh(std::vector<Point> points, const std::vector<Cell>& cells);

  int dimension() const { return data_->dimension; }
  int node_count() const { return detail::count(data_->points); }
  int cell_count() const { return data_->cells.size(); }
  const std::vector<Point>& points() const { return data_->points; }
  const Point& point(int node) const { return data_->points[node]; }
  std::span<const int> cell(int c) const { return data_->cells[c]; }
  CellType cell_type(int c) const { return data_->type(c); }
  double cell_measure(int c) const { return data_->measure(c); }
  Point cell_centre(int c) const { return data_->centroid(c); }

  /// The area or the volume.
  double measure() const;
  bool is_simplicial() const {
    return data_->cells.start.back() == (dimension() + 1) * cell_count();
  }

  /// 2 if the middles of all edges are known, and else 1.
  int order() const { return data_->bends.complete ? 2 : 1; }
  /// The middle of the edge between two nodes. On a curved edge it lies off the chord.
  Point midpoint(int a, int b) const;
  /// The ends of all edges, the lesser first, in ascending order.
  std::vector<std::array<int, 2>> edges() const;

  /// The boundary's facets are numbered first. Inner facets that a group names follow.
  int boundary_facet_count() const { return boundary_size_; }
  int facet_count() const { return detail::count(facets_); }
  std::span<const int> facet(int f) const { return facet_corners_[f]; }
  int facet_cell(int f) const { return facets_[f].cell; }
  double facet_measure(int f) const { return data_->area_vector(facet(f)).norm(); }
  /// The unit normal that points out of `facet_cell(f)`.
  Point facet_normal(int f) const { return data_->area_vector(facet(f)) / facet_measure(f); }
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

  /// The mesh with every point and every known midpoint moved, and the same groups.
  Mesh transformed(const std::function<Point(const Point&)>& map) const;

  /// The mesh as one of order 2, so that `transformed` bends its edges.
  Mesh quadratic() const;

 private:
  friend struct detail::Access;

  explicit Mesh(detail::Topology topology);
  /// The same cells and groups in another place.
  Mesh(const Mesh& old, std::vector<Point> points, detail::Bends bends);

  static detail::Lists flatten(const std::vector<std::vector<int>>& cells);

  static detail::Topology topology_from(std::vector<Point> points, const std::vector<Cell>& cells);

  void check_faces_match() const;

  void add_where(Group group, int size, detail::FunctionRef<bool(int)> inside);

  std::shared_ptr<const detail::Topology> data_;
  std::vector<detail::Facet> facets_;
  detail::Lists facet_corners_;
  int boundary_size_;
  std::map<detail::FacetKey, int> inner_facets_;
  std::vector<Group> groups_;
};

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/mesh/detail/mesh_impl.hpp"
#endif
