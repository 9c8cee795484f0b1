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
  std::string name{};  ///< By which a `Selection` finds it.
  int dimension = 0;   ///< From 0 for nodes up to that of the mesh for cells.
  /// Nodes, facets or cells, according to the dimension. For lines in 3D, two nodes a line.
  std::vector<int> members{};
  int tag = -1;  ///< The group's number in a mesh file, if it has one.
  /// For nodes: the edges between them that belong to the group too, as their two ends. A support
  /// then also holds the nodes that elements of higher order have there.
  std::vector<std::array<int, 2>> edges{};
  std::vector<std::string> aliases{};  ///< Further names, which match in any letter case.
};

/// A condition on a position.
using Predicate = std::function<bool(const Point&)>;

/// Cells of any `CellType` of one dimension, with named groups. Copies share points and cells.
///
/// A cell may list its nodes in either sense; it is stored counter-clockwise. A cell that is
/// degenerate, or inverted so that it overlaps a neighbour, is an error. Nodes are never merged,
/// and those that no cell uses are ignored.
///
/// The nodes are the cells' corners, and the measures and normals are those of the corners. The
/// mid-side nodes of a quadratic mesh are the `midpoint`s of its edges.
///
/// Nodes, cells and facets are numbered from 0. A facet is an edge in 2D and a face in 3D. The
/// members that take such a number do not check it, unless they say so.
///
/// \dontinclude shrink_fit.cpp
/// \skip vhi::Mesh ring
/// \until return mesh;
/// \until }
class Mesh {
 public:
  /// The number of a cell's corners tells its type. That is 3 to 1,000 in 2D, and 4, 5, 6 or 8 in
  /// 3D.
  ///
  /// Throws unless the dimension is 2 or 3, there is a cell, all points are finite and have z = 0
  /// in 2D, and each cell is valid and names only these points. It also throws where a
  /// quadrilateral face meets triangles.
  Mesh(int dimension, std::vector<Point> points, const std::vector<std::vector<int>>& cells);
  /// With stated types, as polyhedra need. It also throws if the cells differ in dimension, if a
  /// type does not fit its corners, if a polyhedron's faces form no closed surface, or if another
  /// cell has faces.
  Mesh(std::vector<Point> points, const std::vector<Cell>& cells);

  /// 2 or 3.
  int dimension() const { return data_->dimension; }
  /// The number of points, with those that no cell uses.
  int node_count() const { return detail::count(data_->points); }
  /// At least 1.
  int cell_count() const { return data_->cells.size(); }
  /// The positions of all nodes.
  const std::vector<Point>& points() const { return data_->points; }
  /// The position of one node.
  const Point& point(int node) const { return data_->points[node]; }
  /// The nodes at a cell's corners.
  std::span<const int> cell(int c) const { return data_->cells[c]; }
  /// A polygon with three or four corners counts as a triangle or a quadrilateral.
  CellType cell_type(int c) const { return data_->type(c); }
  /// A cell's area or volume.
  double cell_measure(int c) const { return data_->measure(c); }
  /// A cell's centroid.
  Point cell_centre(int c) const { return data_->centroid(c); }

  /// The area or the volume.
  double measure() const;
  /// Whether all cells are triangles, or all tetrahedra.
  bool is_simplicial() const {
    return data_->cells.start.back() == (dimension() + 1) * cell_count();
  }

  /// 2 if the middles of all edges are known, and else 1.
  int order() const { return data_->bends.complete ? 2 : 1; }
  /// The middle of the edge between two nodes. On a curved edge it lies off the chord. Throws if
  /// either is no node; whether an edge joins them is not checked.
  Point midpoint(int a, int b) const;
  /// The ends of all edges, the lesser first, in ascending order.
  std::vector<std::array<int, 2>> edges() const;

  /// The boundary's facets are numbered first. Inner facets that a group names follow.
  int boundary_facet_count() const { return boundary_size_; }
  /// The boundary's facets, and the inner ones that `facet_number` has numbered.
  int facet_count() const { return detail::count(facets_); }
  /// The nodes at a facet's corners.
  std::span<const int> facet(int f) const { return facet_corners_[f]; }
  /// The cell that has the facet; for an inner facet, one of the two.
  int facet_cell(int f) const { return facets_[f].cell; }
  /// A facet's length or area.
  double facet_measure(int f) const { return data_->area_vector(facet(f)).norm(); }
  /// The unit normal that points out of `facet_cell(f)`.
  Point facet_normal(int f) const {
    using detail::operator/;
    return data_->area_vector(facet(f)) / facet_measure(f);
  }
  /// The mean of a facet's corners.
  Point facet_centre(int f) const {
    return detail::Shape{dimension(), points(), facet(f)}.vertex_mean();
  }

  /// In the order in which they were added.
  const std::vector<Group>& groups() const { return groups_; }

  /// Names the boundary facets whose centres meet a condition. Throws if none does.
  void name_boundary(std::string name, const Predicate& where);

  /// Names the cells whose centroids meet a condition. Throws if none does.
  void name_region(std::string name, const Predicate& where);

  /// Adds a group. Its members are sorted and repeats dropped, except for lines in 3D. An earlier
  /// group of that name stays. Throws if the dimension, a member or an edge is out of range, if a
  /// line lacks its second node, or if a group with edges is not one of nodes.
  void add_group(Group group);

  /// The number of the facet with these nodes in any order, for use in a group; -1 if no cell has
  /// such a facet. An inner facet gets a new number.
  int facet_number(std::span<const int> nodes);

  /// The mesh with every point and every known midpoint moved, and the same groups. Throws as the
  /// constructor does if the moved cells are not valid.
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
