#pragma once

#include <span>

#include "vhi/spaces/detail/rule.hpp"
#include "vhi/spaces/space.hpp"

namespace vhi {

/// Continuous, piecewise linear finite elements on triangles or tetrahedra.
///
/// It is a `DiscreteSpace`. Its members do not check the numbers and spans that they get.
///
/// \dontinclude quick_start.cpp
/// \skip vhi::Mesh mesh
/// \until vhi::P1
class P1 {
 public:
  /// Throws if the mesh has any other cell.
  explicit P1(Mesh mesh);

  /// The space's own copy of the mesh.
  const Mesh& mesh() const { return mesh_; }
  /// Always 1.
  int order() const { return 1; }
  /// The number of nodes, each of which carries a value.
  int size() const { return mesh_.node_count(); }
  /// Where a node lies, for a node from 0 to `size()` − 1.
  const Point& position(int node) const { return mesh_.point(node); }
  /// A cell's nodes, in the order that `stiffness`, `load` and `polynomial` use.
  std::span<const int> cell_nodes(int cell) const { return mesh_.cell(cell); }
  /// The nodes on one of the mesh's facets.
  std::span<const int> facet_nodes(int facet) const { return mesh_.facet(facet); }

  /// Fills a cell's matrix, column by column, with a node's components together. It has
  /// `form.components` rows and columns for each of `cell_nodes`.
  void stiffness(int cell, const Form& form, std::span<double> matrix) const;

  /// Fills ∫ f φᵢ at t = 1, with an entry for each of `cell_nodes`.
  void load(int cell, const VectorField& f, std::span<Point> values) const;

  /// The affine function with these values at the cell's nodes.
  Polynomial polynomial(int cell, const Form& /*form*/, std::span<const Point> values) const;

 private:
  Mesh mesh_;
  detail::Rule rule_;
};

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/spaces/detail/p1_impl.hpp"
#endif
