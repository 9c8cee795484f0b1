#pragma once

#include <utility>
#include <vector>

#include "vhi/mesh/curves.hpp"
#include "vhi/mesh/selection.hpp"

namespace vhi {

/// A refined mesh. It has all the old groups, and the old nodes keep their numbers.
class Refinement {
 public:
  Mesh mesh;                     ///< The new nodes follow the old ones.
  std::vector<int> parent_cell;  ///< For each cell, the old one that it comes from.

  /// Carries nodal values over, with a node's components together. A new node gets the mean of the
  /// nodes that it was made from. Throws unless `components` is positive and there are that many
  /// values for each old node.
  Vector prolong(const Vector& values, int components = 1) const;

 private:
  friend struct detail::Access;

  Refinement(Mesh fine, std::vector<int> parents, detail::Lists node_parents)
      : mesh(std::move(fine)),
        parent_cell(std::move(parents)),
        node_parents_(std::move(node_parents)) {}

  detail::Lists node_parents_;
};

/// Refines the marked cells, and as many others as conformity needs. Triangles and tetrahedra are
/// bisected twice. In any other 2D mesh, polygons are split, and hanging nodes are ordinary
/// vertices. New nodes follow the mid-side nodes, and then the `curved` parts. Other 3D cells are
/// refused. It also throws if a marked cell does not exist, or if a curved part selects no facets
/// or has no projection.
Refinement refine(const Mesh& mesh, const std::vector<int>& marked,
                  const std::vector<CurvedBoundary>& curved = {});

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/mesh/detail/refine_impl.hpp"
#endif
