#pragma once

#include <memory>
#include <span>

#include "vhi/detail/access.hpp"
#include "vhi/spaces/detail/any_space.hpp"

namespace vhi {
namespace detail {
class LagrangeSpace;
}

/// Isoparametric finite elements of order 1 or 2 on triangles, quadrilaterals, tetrahedra,
/// hexahedra, prisms and pyramids, in any mixture. Order 2 follows the mesh's curved edges.
///
/// In elasticity, linear quadrilaterals and hexahedra do not lock in bending. They and all cells of
/// order 2 do not lock as ν approaches 0.5.
///
/// The nodes are those of the mesh, then for order 2 the middles of `Mesh::edges`, and then the
/// centres of quadrilaterals and hexahedra. A model appends a node in the centre of each triangle
/// of order 2 on which it has a boundary law.
///
/// It is a `DiscreteSpace`. Its members do not check the numbers and spans that they get.
///
/// \include assembly.cpp
class Lagrange {
 public:
  /// Throws unless the order is 1 or 2, and if a cell is a polygon or a polyhedron, or is inverted
  /// at a quadrature point.
  explicit Lagrange(Mesh mesh, int order = 1);

  /// The space's own copy of the mesh.
  const Mesh& mesh() const;
  /// 1 or 2, whatever the order of the mesh.
  int order() const;
  /// The number of nodes, each of which carries a value.
  int size() const;
  /// Where a node lies, for a node from 0 to `size()` − 1.
  Point position(int node) const;
  /// A cell's nodes, in the order that `stiffness`, `load` and `polynomial` use.
  std::span<const int> cell_nodes(int cell) const;
  /// The nodes on one of the mesh's facets.
  std::span<const int> facet_nodes(int facet) const;

  /// Fills a cell's matrix, column by column, with a node's components together. It has
  /// `form.components` rows and columns for each of `cell_nodes`.
  void stiffness(int cell, const Form& form, std::span<double> matrix) const;

  /// Fills ∫ f φᵢ at t = 1, with an entry for each of `cell_nodes`.
  void load(int cell, const VectorField& f, std::span<Point> values) const;

  /// The L² projection on the polynomials of its order. A `Probe` gives the function itself.
  Polynomial polynomial(int cell, const Form& form, std::span<const Point> values) const;

 private:
  friend struct detail::Access;

  std::shared_ptr<const detail::LagrangeSpace> data_;
};

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/spaces/detail/lagrange_impl.hpp"
#endif
