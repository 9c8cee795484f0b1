#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "vhi/spaces/detail/any_space.hpp"

namespace vhi::detail {

/// A point of a cell, with its reference coordinates if the cell has any.
struct Place {
  Point x;
  Point reference = Point::Zero();
};

/// A cell's shape functions at the points of a rule.
struct CellSamples {
  int nodes = 0;
  int modes = 0;  ///< Further gradients that belong to no node, and have no values.
  std::vector<Place> places;
  std::vector<double> weights;   ///< With the girth.
  std::vector<double> values;    ///< `nodes` for each point.
  std::vector<Point> gradients;  ///< `nodes + modes` for each point.
  /// The bulk modulus acts point by point up to this multiple of the shear modulus. The rest acts
  /// on the mean of the dilatation, or with `linear_pressure` on its linear part.
  double bulk_limit = infinity;
  bool linear_pressure = false;

  int size() const { return count(weights); }
  double value(int point, int node) const { return values[point * nodes + node]; }
  const Point& gradient(int point, int k) const { return gradients[point * (nodes + modes) + k]; }

  void reset(int node_count, int mode_count) {
    nodes = node_count;
    modes = mode_count;
    places.clear();
    weights.clear();
    values.clear();
    gradients.clear();
  }
};

/// A space of isoparametric elements. Its nodes are those of the mesh, then for order 2 the middles
/// of its edges, and then others.
class MappedSpace : public AnySpace {
 public:
  static constexpr int for_stiffness = 0;
  static constexpr int greatest_degree = 6;

  const MappedSpace* mapped() const final { return this; }

  /// For a rule of some degree on the reference cell. Only that `for_stiffness` has modes.
  virtual void sample(int cell, int degree, CellSamples& samples) const = 0;

  virtual Place locate(int cell, const Point& x) const = 0;
  virtual Place corner(int cell, int k) const = 0;
  virtual Place centre(int cell) const = 0;
  /// How far a place lies outside its cell, as a share of the cell.
  virtual double outside(int cell, const Place& place) const = 0;

  virtual Point interpolate(int cell, const Place& place, std::span<const Point> values) const = 0;
  /// The shape functions of order 1.
  virtual std::array<double, 8> corner_shapes(int cell, const Place& place) const = 0;

  /// Appends the nodes that lie on some sorted edges, or in the faces and cells that those enclose.
  virtual void add_nodes_between(std::span<const std::array<int, 2>> edges,
                                 std::vector<int>& nodes) const = 0;

  /// A bit for each corner of the edge, the face or the cell that has a cell's k-th node in its
  /// middle. A corner has its own bit alone.
  virtual unsigned corners_of(int cell, int k) const = 0;

  /// Whether one of its faces has such a node as `with_facet_centres` adds.
  virtual bool has_centres(int cell) const = 0;

  /// The space with a node in the centre of each triangle of order 2 among some boundary facets, or
  /// null if it has them. Without that node the corners have no weight, and can carry no law.
  virtual std::shared_ptr<const AnySpace> with_facet_centres(
      const std::vector<int>& facets) const = 0;
};

}  // namespace vhi::detail
